//! Errors and warnings. Each says what is wrong, where, and how to mend it.

use std::fmt;
use std::path::Path;

use crate::text;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// One fault or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// The file and line, or the override, that it comes from.
    pub location: Option<String>,
    /// How to mend it.
    pub help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(message: impl AsRef<str>) -> Self {
        Self { message: text::printable(message.as_ref()), location: None, help: None }
    }

    /// Gives the location, unless a more exact one is already known.
    pub(crate) fn at(mut self, location: impl fmt::Display) -> Self {
        self.location.get_or_insert_with(|| text::printable(&location.to_string()));
        self
    }

    pub(crate) fn help(mut self, help: impl AsRef<str>) -> Self {
        self.help = Some(text::printable(help.as_ref()));
        self
    }

    /// Adds lines beneath the help.
    pub(crate) fn listing(mut self, lines: impl Iterator<Item = String>) -> Self {
        let lines = lines.map(|line| format!("\n    {}", text::printable(&line)));
        self.help.get_or_insert_default().extend(lines);
        self
    }

    pub(crate) fn io(action: &str, path: &Path, cause: &std::io::Error) -> Self {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Self::new(format!("cannot {action} `{}`: {}", path.display(), cause.to_lowercase()))
    }

    /// The whole diagnostic as one line, for results files.
    pub(crate) fn one_line(&self) -> String {
        let location = self.location.as_ref().map(|at| format!(" ({at})")).unwrap_or_default();
        let help = self.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
        format!("{}{location}{help}", self.message)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(location) = &self.location {
            write!(f, "\n  --> {location}")?;
        }
        if let Some(help) = &self.help {
            write!(f, "\n  help: {help}")?;
        }
        Ok(())
    }
}

/// Why a job could not be done: every fault that was found.
#[derive(Clone, Debug)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
    internal: bool,
}

impl Error {
    /// The faults, in the order of their discovery.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether the input is at fault, rather than hph or its solver.
    pub fn is_bad_input(&self) -> bool {
        !self.internal
    }

    pub(crate) fn internal(message: impl fmt::Display) -> Self {
        let diagnostic = Diagnostic::new(message.to_string())
            .help("this is a fault in hph, not in the input; please report it with the scenario");
        Self { diagnostics: vec![diagnostic], internal: true }
    }

    /// A job that was done, with an outcome that a script must not take for success.
    pub(crate) fn failure(message: impl AsRef<str>) -> Self {
        Self { diagnostics: vec![Diagnostic::new(message)], internal: true }
    }

    /// Fails if there are any faults.
    pub(crate) fn unless_empty(diagnostics: Vec<Diagnostic>) -> Result<()> {
        if diagnostics.is_empty() { Ok(()) } else { Err(diagnostics.into()) }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        vec![diagnostic].into()
    }
}

impl From<Vec<Diagnostic>> for Error {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics, internal: false }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let faults: Vec<String> = self.diagnostics.iter().map(ToString::to_string).collect();
        f.write_str(&faults.join("\n\n"))
    }
}

impl std::error::Error for Error {}

/// For a front end that [contains](contain) every panic, such as a reader's on a damaged file.
pub(crate) fn silence_panics() {
    std::panic::set_hook(Box::new(|_| {}));
}

/// Turns a panic into its message.
pub(crate) fn contain<T>(job: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(job)).map_err(|payload| {
        let text = payload.downcast_ref::<&str>().map(|text| (*text).to_owned());
        text.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_default()
    })
}
