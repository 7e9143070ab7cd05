//! Parquet files.

use std::io::Cursor;
use std::thread;

use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use polars::prelude::{AnyValue, ArrowDataType, ArrowField, ParquetReader, SerReader, TimeUnit};

use crate::error::Diagnostic;
use crate::series::read::sheet::{
    MOST_STEPS, MOST_UNPACKED_MB, Sheet, damaged, guarded, too_large,
};

const KIND: &str = "a Parquet file";
/// The file is decoded in slices of this many cells, so that it is never in memory twice over.
const CELLS_IN_A_SLICE: usize = 4_000_000;

/// Polars works on a rayon pool of its own. A thread of a study that waited for that pool would start
/// other cases meanwhile, each of which may wait likewise, until its stack overflowed. So Polars is
/// called from a plain thread, which the caller waits for without working.
pub(super) fn read(name: &str, bytes: &[u8]) -> Result<Sheet, Diagnostic> {
    let failure = |cause: &str| Diagnostic::new(format!("`{name}` could not be read: {cause}"));
    let read = || guarded(name, KIND, || Sheet::fill(name, |sheet| fill(sheet, bytes)));
    thread::scope(|scope| {
        let reader = thread::Builder::new().spawn_scoped(scope, read);
        let reader = reader.map_err(|cause| failure(&cause.to_string()))?;
        reader.join().map_err(|_| failure("its reader stopped"))?
    })
}

fn fill(sheet: &mut Sheet, bytes: &[u8]) -> Result<(), Diagnostic> {
    let name = sheet.name.clone();
    let unreadable = |cause| damaged(&name, KIND, cause);
    let mut reader = ParquetReader::new(Cursor::new(bytes));
    let schema = reader.schema().map_err(unreadable)?;
    let metadata = reader.get_metadata().map_err(unreadable)?;
    let groups = metadata.row_groups.iter();
    let (rows, unpacked) = groups.fold((0_usize, 0_usize), |(rows, size), group| {
        (rows.saturating_add(group.num_rows()), size.saturating_add(group.total_byte_size()))
    });
    let in_memory = rows.saturating_mul(schema.len() * size_of::<f64>());
    if rows.max(metadata.num_rows) > MOST_STEPS
        || unpacked.max(in_memory) as u64 > MOST_UNPACKED_MB << 20
    {
        return Err(too_large(&name));
    }

    let fields: Vec<_> = schema.iter_values().filter(|field| !field.dtype.is_nested()).collect();
    let is_unread = |field: &&&ArrowField| {
        matches!(field.dtype, ArrowDataType::Decimal(..) | ArrowDataType::Float16)
            || format!("{field:?}").contains("pandas.period")
    };
    if let Some(field) = fields.iter().find(is_unread) {
        let problem = format!("`{}` in `{name}` is of a type that is not read", field.name);
        return Err(Diagnostic::new(problem)
            .help("save decimals as 64-bit floats, and periods as time stamps"));
    }
    let names: Vec<String> = fields.iter().map(|field| field.name.to_string()).collect();
    sheet.push(0, &names)?;

    let slice_rows = (CELLS_IN_A_SLICE / names.len().max(1)).max(1);
    for first_row in (0..rows).step_by(slice_rows) {
        let frame = ParquetReader::new(Cursor::new(bytes))
            .with_columns(Some(names.clone()))
            .with_slice(Some((first_row, slice_rows)))
            .finish()
            .map_err(unreadable)?;
        let columns: Vec<_> =
            frame.columns().iter().map(|c| c.as_materialized_series().rechunk()).collect();
        let mut columns: Vec<_> = columns.iter().map(|series| series.iter()).collect();
        for row in first_row..first_row + frame.height() {
            let cells = columns.iter_mut().zip(&fields).map(|(values, field)| {
                values.next().map(|value| show(&value, zone_of(field))).unwrap_or_default()
            });
            sheet.push(row + 1, cells)?;
        }
    }
    Ok(())
}

fn zone_of(field: &ArrowField) -> Option<&str> {
    match &field.dtype {
        ArrowDataType::Timestamp(_, zone) => zone.as_deref(),
        _ => None,
    }
}

fn show(value: &AnyValue, zone: Option<&str>) -> String {
    let moment = |seconds: i64| {
        DateTime::<Utc>::from_timestamp(seconds, 0).unwrap_or(DateTime::<Utc>::MIN_UTC)
    };
    match *value {
        AnyValue::Null => String::new(),
        AnyValue::Boolean(flag) => flag.to_string(),
        AnyValue::Float64(number) => number.to_string(),
        AnyValue::Float32(number) => number.to_string(),
        AnyValue::Date(days) => moment(i64::from(days) * 86_400).date_naive().to_string(),
        AnyValue::Time(nanoseconds) => moment(nanoseconds / 1_000_000_000).time().to_string(),
        AnyValue::Datetime(count, unit, _) | AnyValue::DatetimeOwned(count, unit, _) => {
            let at = moment(
                count
                    / match unit {
                        TimeUnit::Milliseconds => 1_000,
                        TimeUnit::Microseconds => 1_000_000,
                        TimeUnit::Nanoseconds => 1_000_000_000,
                    },
            );
            match zone.map(|zone| (zone.parse::<Tz>(), zone.parse::<chrono::FixedOffset>())) {
                None => at.naive_utc().to_string(),
                Some((Ok(zone), _)) => at.with_timezone(&zone).to_rfc3339(),
                Some((_, Ok(offset))) => at.with_timezone(&offset).to_rfc3339(),
                Some(_) => at.to_rfc3339(),
            }
        }
        _ => match (value.get_str(), value.extract::<i64>()) {
            (Some(text), _) => text.to_owned(),
            (None, Some(whole)) => whole.to_string(),
            _ => String::new(),
        },
    }
}
