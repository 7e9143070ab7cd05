//! Results go to standard output, and all else to standard error. Either may be closed.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use clap::builder::styling::AnsiColor;

use crate::error::{Diagnostic, Error, Result};

pub(super) fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Diagnostic::io("write to", "standard output".as_ref(), &cause).into())
        }
        _ => Ok(()),
    }
}

pub(super) fn note(text: impl Display) {
    writeln!(anstream::stderr(), "{text}").ok();
}

fn labelled(label: &str, colour: AnsiColor, text: impl Display) {
    let style = colour.on_default().bold();
    note(format_args!("{style}{label}:{style:#} {text}"));
}

pub(super) fn warnings(warnings: &[impl Display]) {
    warnings.iter().for_each(|warning| labelled("warning", AnsiColor::Yellow, warning));
}

pub(super) fn errors(error: &Error) {
    for (index, fault) in error.diagnostics().iter().enumerate() {
        if index > 0 {
            note("");
        }
        labelled("error", AnsiColor::Red, fault);
    }
}
