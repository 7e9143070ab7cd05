//! The yearly statements, as CSV and as a workbook.

use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatBorder, Workbook, Worksheet, XlsxError,
};

use super::File;
use crate::currency::Currency;
use crate::error::{Error, Result};
use crate::finance::{Finance, Statement, Statements};
use crate::text;

/// A smaller amount is rounding error, and is written as zero.
const NEGLIGIBLE_DOLLARS: f64 = 1e-6;

const WORKBOOK: &str = "statements.xlsx";
const DOLLARS: &str = "#,##0;-#,##0;0";

pub(super) fn files(
    name: &str,
    finance: &Finance,
    statements: Option<&Statements>,
    currency: Currency,
) -> Result<Vec<File<'static>>> {
    let Some(all) = statements else { return Ok(Vec::new()) };
    let tables = all
        .statements
        .iter()
        .map(|one| (format!("{}.csv", one.name), csv(&all.years, one).into_bytes().into()));
    let workbook = workbook(name, finance, all, currency).map_err(Error::internal)?;
    Ok(tables.chain([(WORKBOOK.to_owned(), workbook.into())]).collect())
}

/// A row a year, in cents. The headings are fixed words, so nothing needs quoting.
fn csv(years: &[i64], statement: &Statement) -> String {
    let headings: Vec<&str> = statement.lines.iter().map(|line| line.name).collect();
    let rows = years.iter().enumerate().map(|(index, year)| {
        let cells = statement
            .lines
            .iter()
            .map(|line| format!(",{}", text::number(line.amounts[index], 2).replace(',', "")));
        format!("{year}{}\n", cells.collect::<String>())
    });
    format!("year,{}\n{}", headings.join(","), rows.collect::<String>())
}

fn workbook(
    name: &str,
    finance: &Finance,
    all: &Statements,
    currency: Currency,
) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // With a fixed date, the same results give the same bytes.
    workbook.set_properties(
        &DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?),
    );
    summary(workbook.add_worksheet(), name, finance, all.hydrogen_per_kg, currency)?;
    let (bold, amount) = (Format::new().set_bold(), Format::new().set_num_format(DOLLARS));
    let [total_name, total] =
        [&bold, &amount].map(|format| format.clone().set_bold().set_border_top(FormatBorder::Thin));
    let heading = match currency.sign().as_str() {
        "$" => "Dollars of the day, by year".to_owned(),
        sign => format!("Money of the day, {sign}, by year"),
    };
    for statement in &all.statements {
        let sheet =
            workbook.add_worksheet().set_name(text::label(&statement.name.replace('-', " ")))?;
        sheet.write_string_with_format(0, 0, &heading, &bold)?;
        sheet.write_row_with_format(0, 1, all.years.iter().map(|&year| year as f64), &bold)?;
        for (line, row) in statement.lines.iter().zip(1..) {
            let formats =
                if line.is_total { [&total_name, &total] } else { [&Format::new(), &amount] };
            sheet.write_string_with_format(row, 0, text::label(line.name), formats[0])?;
            sheet.write_row_with_format(
                row,
                1,
                line.amounts
                    .iter()
                    .map(|&amount| if amount.abs() < NEGLIGIBLE_DOLLARS { 0.0 } else { amount }),
                formats[1],
            )?;
        }
        sheet
            .set_column_width(0, 28)?
            .set_column_range_width(1, all.years.len() as u16, 14)?
            .set_freeze_panes(1, 1)?;
    }
    workbook.save_to_buffer()
}

/// Users' names are written as strings, so that none can become a formula.
fn summary(
    sheet: &mut Worksheet,
    name: &str,
    finance: &Finance,
    hydrogen_per_kg: f64,
    currency: Currency,
) -> Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    sheet.set_name("Summary")?.set_column_width(0, 44)?.set_column_range_width(1, 2, 16)?;
    sheet.write_string_with_format(0, 0, text::excerpt(name, 200), &bold)?;

    let measures = [
        ("Net present value, $", "npv", finance.npv, DOLLARS),
        ("Internal rate of return", "irr", finance.irr, "0.0%"),
        ("Payback, years", "payback_years", finance.payback_years, "0.0"),
        ("Levelised cost of hydrogen, $/kg", "lcoh_per_kg", finance.lcoh_per_kg, "0.000"),
        (
            "Levelised cost of fuel cell power, $/kWh",
            "lcoe_per_kwh",
            finance.lcoe_per_kwh,
            "0.0000",
        ),
        ("Hydrogen price in these statements, $/kg", "", Some(hydrogen_per_kg), "0.000"),
        ("Discount rate", "", finance.discount_rate, "0.0#%"),
        ("Tax rate", "", finance.tax_rate, "0.0#%"),
        ("Capital, $", "", finance.capital, DOLLARS),
    ];
    let mut row = 1;
    for (label, key, value, format) in measures {
        row += 1;
        sheet.write_string(row, 0, currency.label(label))?;
        match value {
            Some(value) => sheet.write_number_with_format(
                row,
                1,
                value,
                &Format::new().set_num_format(format),
            )?,
            None => sheet.write_string(
                row,
                1,
                format!("None: {}", finance.reasons.get(key).map_or("", String::as_str)),
            )?,
        };
    }

    let amount = Format::new().set_num_format("0.0000");
    for (title, unit, parts) in [
        ("Hydrogen", "$/kg", &finance.lcoh_parts),
        ("Fuel cell power", "$/kWh", &finance.lcoe_parts),
    ] {
        if !parts.is_empty() {
            row += 2;
            sheet.write_row_with_format(row, 0, [title, &currency.label(unit), "Group"], &bold)?;
        }
        for part in parts {
            row += 1;
            sheet.write_string(row, 0, text::excerpt(&text::label(&part.name), 200))?;
            sheet
                .write_number_with_format(row, 1, part.amount, &amount)?
                .write_string(row, 2, &part.group)?;
        }
    }
    Ok(())
}
