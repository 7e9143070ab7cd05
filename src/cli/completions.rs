use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Arguments, console};
use crate::error::Result;

/// Print a script that completes hph's commands and flags in a shell
#[derive(Args)]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "hph", &mut script);
        console::print(&String::from_utf8_lossy(&script))
    }
}
