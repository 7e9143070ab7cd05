//! From a study as it was typed to the one that is run: first its chosen case, then its overrides.

use crate::document;
use crate::error::{Diagnostic, Result};
use crate::examples::Kind;
use crate::source::{Override, Source};
use crate::text;

/// Fails if the file is of some other kind, such as a scenario.
pub(super) fn require_cost_study(source: &Source) -> Result<(), Diagnostic> {
    if source.kind() == Kind::Study {
        return Ok(());
    }
    let help = "a study has [plant], [network], [pathway] or [distributed_generation]; for a scenario, use `hph run`";
    Err(Diagnostic::new(format!("`{}` is not a cost study", source.stem)).help(help))
}

/// The names of the file's `[cases]`.
pub(super) fn names(source: &Source) -> Vec<&str> {
    let cases = source.document.get(&document::split("cases")).and_then(|cases| cases.as_object());
    cases.into_iter().flatten().map(|(name, _)| name.as_str()).collect()
}

/// The file with its case laid over it, and then the overrides. An override may choose the case.
pub(super) fn resolve(typed: &Source, overrides: &[Override]) -> Result<Source> {
    typed.document.check_format()?;
    let mut source = typed.clone();
    let (choices, changes): (Vec<_>, Vec<_>) =
        overrides.iter().partition(|change| change.key == "case");
    for choice in choices {
        source.apply(choice)?;
    }

    if let Some(case) = source.document.get(&document::split("case")).and_then(|case| case.as_str())
    {
        let table = ["cases", case].map(str::to_owned);
        if !typed.document.get(&table).is_some_and(|case| case.is_object()) {
            let fault =
                Diagnostic::new(format!("the study has no case `{}`", text::excerpt(case, 60)))
                    .at(source.document.place("case"))
                    .help(text::suggest(case, &names(typed)));
            return Err(fault.into());
        }
        source.overlay(&typed.document, &table, &[])?;
    }
    source.document.set(&document::split("cases"), None, "");

    for change in changes {
        source.apply(change)?;
    }
    Ok(source)
}
