//! Parquet files.

use std::io::Cursor;
use std::thread;

use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use polars::prelude::{AnyValue, ArrowDataType, ArrowField, ParquetReader, SerReader, TimeUnit};

use super::sheet::{MOST_STEPS, MOST_UNPACKED_MB, Sheet, guarded};
use crate::error::Diagnostic;

const KIND: &str = "a Parquet file";

/// Polars works on a rayon pool of its own. A thread of a study that waited for that pool would start
/// other cases meanwhile, each of which may wait likewise, until its stack overflowed. So Polars is
/// called from a plain thread, which the caller waits for without working.
pub(super) fn read(sheet: &mut Sheet, bytes: &[u8]) -> Result<(), Diagnostic> {
    let name = sheet.name.clone();
    let failure = |cause: &str| Diagnostic::new(format!("`{name}` could not be read: {cause}"));
    thread::scope(|scope| {
        let reader =
            thread::Builder::new().spawn_scoped(scope, || read_on_this_thread(sheet, bytes));
        let reader = reader.map_err(|cause| failure(&cause.to_string()))?;
        reader.join().map_err(|_| failure("its reader stopped"))?
    })
}

fn read_on_this_thread(sheet: &mut Sheet, bytes: &[u8]) -> Result<(), Diagnostic> {
    *sheet = guarded(sheet, KIND, || {
        let damaged = |cause| sheet.damaged(KIND, cause);
        let mut reader = ParquetReader::new(Cursor::new(bytes));
        let schema = reader.schema().map_err(damaged)?;
        let metadata = reader.get_metadata().map_err(damaged)?;
        let groups = metadata.row_groups.iter();
        let (rows, unpacked) = groups.fold((0_usize, 0_usize), |(rows, size), group| {
            (rows.saturating_add(group.num_rows()), size.saturating_add(group.total_byte_size()))
        });
        let in_memory = rows.saturating_mul(schema.len() * 8);
        if rows.max(metadata.num_rows) > MOST_STEPS
            || unpacked.max(in_memory) as u64 > MOST_UNPACKED_MB << 20
        {
            return Err(sheet.too_large());
        }
        let fields: Vec<_> =
            schema.iter_values().filter(|field| !field.dtype.is_nested()).collect();
        let unread = |field: &&&ArrowField| {
            matches!(field.dtype, ArrowDataType::Decimal(..) | ArrowDataType::Float16)
                || format!("{field:?}").contains("pandas.period")
        };
        if let Some(field) = fields.iter().find(unread) {
            return Err(Diagnostic::new(format!(
                "`{}` in `{}` is of a type that is not read",
                field.name, sheet.name
            ))
            .help("save decimals as 64-bit floats, and periods as time stamps"));
        }
        let names: Vec<String> = fields.iter().map(|field| field.name.to_string()).collect();
        let frame = reader.with_columns(Some(names.clone())).finish().map_err(damaged)?;
        let zones = fields.iter().map(|field| match &field.dtype {
            ArrowDataType::Timestamp(_, zone) => zone.as_deref(),
            _ => None,
        });
        let mut columns: Vec<_> = frame
            .columns()
            .iter()
            .map(|c| c.as_materialized_series().rechunk())
            .zip(zones)
            .collect();
        let mut cells = Sheet::named(&sheet.name);
        cells.push(0, &names)?;
        let mut columns: Vec<_> =
            columns.iter_mut().map(|(series, zone)| (series.iter(), *zone)).collect();
        for row in 1..=frame.height() {
            let next = columns
                .iter_mut()
                .map(|(values, zone)| values.next().map(|value| show(&value, *zone)));
            cells.push(row, next.map(Option::unwrap_or_default))?;
        }
        Ok(cells)
    })?;
    Ok(())
}

fn show(value: &AnyValue, zone: Option<&str>) -> String {
    let moment = |seconds: i64| {
        DateTime::<Utc>::from_timestamp(seconds, 0).unwrap_or(DateTime::<Utc>::MIN_UTC)
    };
    match *value {
        AnyValue::Null => String::new(),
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
            (None, Some(whole)) if !value.is_boolean() => whole.to_string(),
            _ => String::new(),
        },
    }
}
