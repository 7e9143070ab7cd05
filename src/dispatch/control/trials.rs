//! A short list of values to try, kept on the stack because a search makes millions of them.

use crate::plant::Interval;

const MOST_TRIALS: usize = 32;

/// Values within a range, each once.
pub(super) struct Trials {
    values: [f64; MOST_TRIALS],
    count: usize,
}

impl Trials {
    /// The range's two ends, and then those of these values that lie between them.
    pub fn of(range: Interval, values: impl IntoIterator<Item = f64>) -> Self {
        let mut trials = Self { values: [range.least; MOST_TRIALS], count: 1 };
        if range.most > range.least {
            trials.add(range.most);
            let is_within = |value: &f64| *value > range.least && *value < range.most;
            values.into_iter().filter(is_within).for_each(|value| trials.add(value));
        }
        trials
    }

    fn add(&mut self, value: f64) {
        if self.count < MOST_TRIALS && !self.all().contains(&value) {
            self.values[self.count] = value;
            self.count += 1;
        }
    }

    pub fn all(&self) -> &[f64] {
        &self.values[..self.count]
    }

    /// All but the range's ends.
    pub fn inner(&self) -> &[f64] {
        self.all().get(2..).unwrap_or_default()
    }
}
