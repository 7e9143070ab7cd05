//! Finding and filling the gaps in a reading.

use std::ops::Range;

use super::reading::Reading;
use crate::error::Diagnostic;
use crate::text;

/// A longer gap could hide a whole working day's peak.
pub(super) const FILL_HOURS: f64 = 6.0;

/// The unbroken runs of steps in `range` for which `holds` is true.
pub(crate) fn runs(range: Range<usize>, holds: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for step in range.filter(|&step| holds(step)) {
        match runs.last_mut() {
            Some(run) if run.end == step => run.end += 1,
            _ => runs.push(step..step + 1),
        }
    }
    runs
}

impl Reading {
    pub fn gaps(&self) -> Vec<Range<usize>> {
        runs(0..self.values.len(), |step| self.values[step].is_nan())
    }

    pub fn show_gap(&self, gap: &Range<usize>) -> String {
        format!("{} to {}", self.show(gap.start), self.show(gap.end))
    }

    /// Draws a straight line across each gap, and warns. Refuses a gap longer than `most_hours`.
    pub(super) fn fill(&mut self, most_hours: f64) -> Result<(), Diagnostic> {
        let gaps = self.gaps();
        let hours = |steps: usize| steps as f64 * self.step_minutes as f64 / 60.0;
        let dates = |gaps: &[Range<usize>]| {
            let more = (gaps.len() > 5).then(|| format!("{} more", gaps.len() - 5));
            text::list(gaps.iter().take(5).map(|gap| self.show_gap(gap)).chain(more), "and")
        };
        let too_long =
            |gap: &&Range<usize>| hours(gap.len()) > most_hours || gap.len() == self.values.len();
        let long: Vec<_> = gaps.iter().filter(too_long).cloned().collect();
        if let Some(longest) = long.iter().map(Range::len).max() {
            let problem = format!("`{}` has no values from {}", self.name, dates(&long));
            return Err(Diagnostic::new(problem).help(format!(
                "gaps of up to {most_hours} hours are filled; supply the values, or set \
                 `fill_gaps_hours` to {} to bridge this gap with a straight line",
                hours(longest).ceil()
            )));
        }
        if gaps.is_empty() {
            return Ok(());
        }
        let warning = Diagnostic::new(format!(
            "filled {} in `{}` ({} h in all) with a straight line: {}",
            text::count(gaps.len(), "gap"),
            self.name,
            text::figure(hours(gaps.iter().map(Range::len).sum())),
            dates(&gaps),
        ));
        self.warnings.push(warning.help("a peak inside a gap is missed"));
        for gap in gaps {
            let before = gap.start.checked_sub(1).map(|step| self.values[step]);
            let after = self.values.get(gap.end).copied();
            let (from, to) = (before.or(after).unwrap_or(0.0), after.or(before).unwrap_or(0.0));
            let slope = (to - from) / (gap.len() + 1) as f64;
            for (index, value) in self.values[gap].iter_mut().enumerate() {
                *value = from + slope * (index + 1) as f64;
            }
        }
        Ok(())
    }
}
