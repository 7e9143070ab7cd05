use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::console;
use crate::equipment::LIBRARY;
use crate::error::{Diagnostic, Result};
use crate::examples::{EXAMPLES, Example, Kind};
use crate::text;

/// Write an example, with its data, as a starting point; alone, list the examples
#[derive(Args)]
pub(super) struct New {
    /// The name of a scenario, a cost study or a tariff
    example: Option<String>,
    /// The folder to write it in; by default, one named after the example
    dir: Option<PathBuf>,
}

impl New {
    pub fn execute(self) -> Result<()> {
        let Some(name) = self.example else {
            let [scenarios, studies, questions, tariffs] =
                [Kind::Scenario, Kind::Study, Kind::Sensitivity, Kind::Tariff].map(listing);
            let library: String = LIBRARY
                .iter()
                .map(|(name, entry)| {
                    line(name, &entry.about)
                        + &line(
                            "",
                            &format!(
                                "  {}; {} of {}",
                                entry.source,
                                entry.currency(),
                                entry.dollar_year
                            ),
                        )
                })
                .collect();
            return console::print(&format!(
                "Scenarios\n{scenarios}\nCost studies\n{studies}\nSweeps and other studies\n{questions}\nTariffs\n{tariffs}\nEquipment prices, for `cost = {{ library = NAME }}`\n{library}"
            ));
        };
        let example = EXAMPLES.iter().find(|example| example.name == name).ok_or_else(|| {
            Diagnostic::new(format!("there is no example `{name}`")).help(text::suggest(
                &name,
                &EXAMPLES.iter().map(|example| example.name).collect::<Vec<_>>(),
            ))
        })?;
        let folder = self.dir.unwrap_or(name.into());
        let files: Vec<(PathBuf, String)> =
            example.files().into_iter().map(|(name, text)| (folder.join(name), text)).collect();
        let missing: Vec<_> = files
            .iter()
            .filter(|(path, text)| fs::read(path).ok().is_none_or(|held| held != text.as_bytes()))
            .collect();
        if let Some((path, _)) = missing.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
            return Err(Diagnostic::new(format!("`{}` already exists", path.display()))
                .help("nothing was written; name another folder")
                .into());
        }
        for (path, text) in missing {
            create(&folder, path, text).map_err(|cause| {
                Diagnostic::io("write", path, &cause).help("name another folder")
            })?;
        }
        let paths: String = files.iter().map(|(path, _)| format!("{}\n", path.display())).collect();
        console::print(&paths)?;
        if example.kind != Kind::Tariff {
            let command = match example.kind {
                Kind::Study => "cost",
                Kind::Sensitivity if example.text.contains("[tornado]") => "tornado",
                Kind::Sensitivity => "sweep",
                _ => "run",
            };
            console::note(format_args!("Edit it, then: hph {command} {}", files[0].0.display()));
        }
        Ok(())
    }
}

fn line(name: &str, about: &str) -> String {
    format!("  {name:<29}{about}\n")
}

fn listing(kind: Kind) -> String {
    let about = |example: &Example| line(example.name, example.about());
    EXAMPLES.iter().filter(|example| example.kind == kind).map(about).collect()
}

fn create(folder: &Path, path: &Path, text: &str) -> std::io::Result<()> {
    fs::create_dir_all(folder)?;
    fs::File::create_new(path)?
        .write_all(text.as_bytes())
        .inspect_err(|_| drop(fs::remove_file(path)))
}
