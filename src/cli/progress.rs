//! Signs of progress, which are drawn only on a terminal.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::console;
use crate::error::Result;
use crate::report::{self, Folder};
use crate::source::locked;
use crate::study::Watcher;
use crate::text;

const TICK: Duration = Duration::from_millis(200);

/// Shows a spinner while some work goes on.
pub(super) fn waiting<T>(work: impl FnOnce() -> T) -> T {
    let template = "{spinner} Dispatching for {elapsed}; a linear program can take minutes";
    let bar = ProgressBar::new_spinner().with_style(
        ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_spinner()),
    );
    let (done, waiter) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut pause = Duration::from_secs(1);
            while waiter.recv_timeout(pause) == Err(mpsc::RecvTimeoutError::Timeout) {
                bar.tick();
                pause = TICK;
            }
            bar.finish_and_clear();
        });
        let _until_it_ends = done;
        work()
    })
}

pub(super) struct Progress<'a> {
    bar: ProgressBar,
    path: Option<&'a Path>,
    /// Held from the first case on, so that two studies do not share it.
    folder: Mutex<Option<Folder>>,
    /// How many finished cases were run again.
    outdated: AtomicUsize,
}

impl<'a> Progress<'a> {
    pub fn new(path: Option<&'a Path>) -> Self {
        Self {
            bar: ProgressBar::no_length(),
            path,
            folder: Mutex::default(),
            outdated: AtomicUsize::new(0),
        }
    }

    /// Clears the bar, and gives the folder for the results.
    pub fn finish(self) -> Option<Folder> {
        self.bar.finish_and_clear();
        let outdated = self.outdated.into_inner();
        if outdated > 0 {
            let cases = text::count(outdated, "finished case");
            console::note(format_args!(
                "Ran {cases} again, which corrections to the model may have changed."
            ));
        }
        locked(&self.folder).take()
    }
}

impl Watcher for Progress<'_> {
    fn ready(&self) -> Result<()> {
        *locked(&self.folder) = self.path.map(report::study::folder).transpose()?;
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
        self.bar.enable_steady_tick(TICK);
    }

    fn finished(&self, is_new: bool) {
        self.bar.inc(1);
        if !is_new {
            self.bar.reset_eta();
        }
    }

    fn set_aside(&self, path: &Path) {
        console::warnings(&[format!(
            "the folder held this shard of another study, which is now `{}`",
            path.display()
        )]);
    }

    fn resumed(&self, cases: usize, of_other_revisions: usize) {
        console::note(format_args!("Carrying on from {}.", text::count(cases, "finished case")));
        if of_other_revisions > 0 {
            console::note(format_args!(
                "Another revision of the model gave {} of them; any that may differ today will be run again.",
                text::number(of_other_revisions as f64, 0)
            ));
        }
    }

    fn outdated(&self) {
        self.outdated.fetch_add(1, Ordering::Relaxed);
    }
}
