//! Reading the user's own schedule.

use super::files::Input;
use crate::dispatch::Given;
use crate::error::Diagnostic;
use crate::series::{self, Calendar, Column, OneOrMore, Quantity, Request, SeriesFile, Sheet};
use crate::site::Site;
use crate::text;

pub(super) fn read(
    input: &Input,
    calendar: &Calendar,
    site: &Site,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Given, Diagnostic> {
    let request = Request { keys: &SeriesFile::default(), quantity: None, calendar };
    let sheet = Sheet::open(&input.name, &input.bytes, request)?;
    if !Given::setpoint_columns().any(|column| sheet.has_heading(column)) {
        let wanted = text::names(Given::setpoint_columns(), "or");
        return Err(Diagnostic::new(format!("`{}` has no column for any device", input.name))
            .help(format!("head a column {wanted}")));
    }

    let mut given = Given { name: input.name.clone(), ..Given::default() };
    let known = Given::known_columns(site);
    for column in known.iter().filter(|column| sheet.has_heading(column)) {
        // A level is read as if it were a rate, since it is not a sum over its step.
        let (quantity, unit) = match column.ends_with("_kg_per_h") || column.ends_with("_kg") {
            true => (Quantity::Hydrogen, "kg/h"),
            false => (Quantity::Electricity, "kW"),
        };
        let keys = SeriesFile {
            column: Some(OneOrMore::One(Column::Heading(column.to_owned()))),
            unit: Some(unit.to_owned()),
            cumulative: Some(false),
            fill_gaps_hours: Some(0.0),
            ..SeriesFile::default()
        };
        let mut notes = Vec::new();
        let aligned = || {
            let reading = series::read(&sheet, &keys, quantity, calendar)?;
            series::align(&reading, &keys, &site.timeline, &mut notes)
                .map_err(|fault| fault.help("give a row for every step of the run"))
        };
        given.columns.insert(
            column.clone(),
            series::read_in_step(&sheet, &keys, &site.timeline).map_or_else(aligned, Ok)?,
        );
        if given.columns.len() == 1 {
            warnings.append(&mut notes);
        }
    }

    for column in known.iter().filter(|column| !given.columns.contains_key(*column)) {
        if let Some(heading) =
            sheet.misspelling_of(column).filter(|heading| !given.columns.contains_key(&heading[..]))
        {
            return Err(Diagnostic::new(format!("`{}` has a column `{heading}`", input.name))
                .help(format!("did you mean `{column}`?")));
        }
    }
    given.check(site)?;
    Ok(given)
}
