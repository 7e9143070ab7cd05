//! Reading the user's own schedule.

use super::files::Input;
use crate::dispatch::Given;
use crate::error::Diagnostic;
use crate::series::{self, Calendar, Column, Quantity, SeriesFile, Sheet};
use crate::site::Site;
use crate::text;

pub(super) fn read(
    input: &Input,
    calendar: &Calendar,
    site: &Site,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Given, Diagnostic> {
    let sheet = Sheet::open(&input.name, &input.bytes, None)?;
    if !Given::COLUMNS[..6].iter().any(|column| sheet.has_heading(column.0)) {
        let wanted = text::names(Given::COLUMNS[..6].iter().map(|column| column.0), "or");
        return Err(Diagnostic::new(format!("`{}` has no column for any device", input.name))
            .help(format!("head a column {wanted}")));
    }
    let mut given = Given { name: input.name.clone(), ..Given::default() };
    for (column, quantity) in
        Given::COLUMNS.into_iter().filter(|column| sheet.has_heading(column.0))
    {
        let keys = SeriesFile {
            column: Some(Column::Heading(column.to_owned())),
            unit: Some(if quantity == Quantity::Hydrogen { "kg/h" } else { "kW" }.to_owned()),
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
            column,
            series::read_in_step(&sheet, &keys, &site.timeline).map_or_else(aligned, Ok)?,
        );
        if given.columns.len() == 1 {
            warnings.append(&mut notes);
        }
    }
    for (column, _) in Given::COLUMNS.iter().filter(|column| !given.columns.contains_key(column.0))
    {
        if let Some(heading) =
            sheet.misspelling_of(column).filter(|heading| !given.columns.contains_key(&heading[..]))
        {
            return Err(Diagnostic::new(format!("`{}` has a column `{heading}`", input.name))
                .help(format!("did you mean `{column}`?")));
        }
    }
    match given.contradiction(site) {
        Some(step) => Err(Diagnostic::new(format!(
            "`electrolyser_kw` and `electrolyser_kg_per_h` disagree at {}",
            site.timeline.show(step)
        ))
        .at(&input.name)
        .help("remove the column that you did not edit")),
        None => Ok(given),
    }
}
