//! How a file is read, as text.

use super::terminal::or_dash;
use crate::series::{Inspection, Stamps};
use crate::text::{self, number};

/// The lines that say how a file's times were read.
fn times(inspection: &Inspection) -> Vec<(&'static str, String)> {
    let end = if inspection.stamps == Some(Stamps::End) { "end" } else { "start" };
    let column = inspection.time_column.as_ref().map_or_else(
        || "none; the rows are taken in order".to_owned(),
        |column| format!("{column}, at the {end} of each interval"),
    );
    let first = inspection.first_stamp_written.as_ref().zip(inspection.first_stamp_read.as_ref());
    let first =
        first.map(|(written, read)| ("First", format!("`{written}` is the interval from {read}")));
    let lines = [("Time", column), ("Zone", inspection.zone.clone())].into_iter().chain(first);
    lines.map(|(name, line)| (name, text::printable(&line))).collect()
}

pub(crate) fn terminal(inspection: &Inspection) -> String {
    let days = text::figure(inspection.days);
    let span = inspection.start.as_ref().zip(inspection.end.as_ref());
    let mut gaps: Vec<String> =
        inspection.gaps.iter().take(10).map(|gap| format!("\n{:9}{gap}", "")).collect();
    gaps.extend(
        inspection
            .gaps
            .get(10)
            .map(|_| format!("\n{:9}and {} more", "", inspection.gaps.len() - 10)),
    );
    let missing = format!(
        "{}, of {} in all",
        number(inspection.gaps.len() as f64, 0),
        text::count(inspection.missing_steps, "step")
    );

    let mut lines = vec![("Column", text::printable(&inspection.column))];
    lines.extend(inspection.rows_picked.iter().map(|rows| ("Rows", text::printable(rows))));
    lines.push(("Unit", inspection.unit.clone()));
    lines.extend(times(inspection));
    lines.extend([
        (
            "Steps",
            format!(
                "{} of {} minutes",
                number(inspection.steps as f64, 0),
                inspection.step_minutes
            ),
        ),
        (
            "Span",
            span.map_or(format!("{days} days, of no stated year"), |(start, end)| {
                format!("{start} to {end}, {days} days")
            }),
        ),
        ("Gaps", if gaps.is_empty() { "none".to_owned() } else { missing + &gaps.concat() }),
    ]);

    for (key, value) in &inspection.figures {
        let (figure, unit) = key.split_once('_').unwrap_or_default();
        let name = [("total", "Total"), ("mean", "Mean"), ("peak", "Peak")]
            .iter()
            .find(|&&(prefix, _)| prefix == figure)
            .map_or("Least", |&(_, name)| name);
        let unit = unit.replace("_per_", "/").replace("per_", "$/").replace("kw", "kW");
        lines.push((
            name,
            format!(
                "{} {unit}",
                or_dash(value.as_f64(), |value| if value.abs() < 1.0 {
                    text::figure(value)
                } else {
                    number(value, 3)
                })
            ),
        ));
    }

    lines.iter().map(|(name, value)| format!("{name:9}{value}\n")).collect()
}
