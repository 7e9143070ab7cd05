//! A study's progress bar, which is drawn only on a terminal.

use std::path::Path;
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressStyle};

use super::console;
use crate::error::Result;
use crate::report::{self, Folder};
use crate::sensitivity::Watcher;
use crate::source::locked;
use crate::text;

pub(super) struct Progress<'a> {
    bar: ProgressBar,
    path: Option<&'a Path>,
    /// Held from the first case on, so that two studies do not share it.
    folder: Mutex<Option<Folder>>,
}

impl<'a> Progress<'a> {
    pub fn new(path: Option<&'a Path>) -> Self {
        Self { bar: ProgressBar::no_length(), path, folder: Mutex::default() }
    }

    /// Clears the bar, and gives the folder for the results.
    pub fn finish(self) -> Option<Folder> {
        self.bar.finish_and_clear();
        locked(&self.folder).take()
    }
}

impl Watcher for Progress<'_> {
    fn ready(&self) -> Result<()> {
        *locked(&self.folder) = self.path.map(report::sensitivity::folder).transpose()?;
        Ok(())
    }

    fn expect(&self, cases: Option<usize>) {
        let template = match cases {
            Some(_) => "{wide_bar} {human_pos} of {human_len} cases, {eta} left",
            None => "{spinner} {human_pos} cases tried, in {elapsed}",
        };
        self.bar.set_style(
            ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar()),
        );
        self.bar.set_length(cases.unwrap_or(0) as u64);
        self.bar.enable_steady_tick(std::time::Duration::from_millis(200));
    }

    fn finished(&self, is_new: bool) {
        self.bar.inc(1);
        if !is_new {
            self.bar.reset_eta();
        }
    }

    fn resumed(&self, cases: usize) {
        console::note(format_args!("Carrying on from {}.", text::count(cases, "finished case")));
    }
}
