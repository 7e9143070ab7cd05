use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::console;
use crate::error::{Diagnostic, Result};
use crate::scenario::{EXAMPLES, Example};
use crate::text;

/// Write an example, with its data, as a starting point; alone, list the examples
#[derive(Args)]
pub(super) struct New {
    /// The name of a scenario or a tariff
    example: Option<String>,
    /// The folder to write it in; by default, one named after the example
    dir: Option<PathBuf>,
}

impl New {
    pub fn execute(self) -> Result<()> {
        let Some(name) = self.example else {
            return console::print(&format!(
                "Scenarios\n{}\nTariffs\n{}",
                listing(true),
                listing(false)
            ));
        };
        let example = EXAMPLES.iter().find(|example| example.name == name).ok_or_else(|| {
            Diagnostic::new(format!("there is no example `{name}`"))
                .help(text::suggest(&name, &EXAMPLES.map(|example| example.name)))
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
        let paths: String = files.iter().map(|file| format!("{}\n", file.0.display())).collect();
        console::print(&paths)?;
        if example.is_scenario {
            console::note(format_args!("Edit it, then: hph run {}", files[0].0.display()));
        }
        Ok(())
    }
}

fn listing(scenarios: bool) -> String {
    let line = |example: &Example| format!("  {:<14}{}\n", example.name, example.about());
    EXAMPLES.iter().filter(|example| example.is_scenario == scenarios).map(line).collect()
}

fn create(folder: &Path, path: &Path, text: &str) -> std::io::Result<()> {
    fs::create_dir_all(folder)?;
    fs::File::create_new(path)?
        .write_all(text.as_bytes())
        .inspect_err(|_| drop(fs::remove_file(path)))
}
