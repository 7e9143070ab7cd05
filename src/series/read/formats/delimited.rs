//! CSV and its kin.

use crate::error::Diagnostic;
use crate::series::read::number;
use crate::series::read::sheet::{MOST_STEPS, Sheet, damaged, past_limit};

/// Lines looked at to find the delimiter, spread through the file.
const SAMPLE: usize = 200;
/// A line is held whole while it is split, with a place for each of its cells.
const MOST_LINE_MB: usize = 4;

pub(super) fn read(sheet: &mut Sheet, text: &str) -> Result<(), Diagnostic> {
    let (name, text) = (sheet.name.clone(), text.trim_end_matches('\0'));
    if text.lines().any(|line| line.len() > MOST_LINE_MB << 20) {
        return Err(past_limit(&name, &format!("{MOST_LINE_MB} MB in one line")));
    }

    let declared = text.lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep="));
    let declared = declared.and_then(|rest| rest.bytes().next()).filter(u8::is_ascii);
    let delimiter = declared.unwrap_or_else(|| sniff(text));
    sheet.delimiter = Some(delimiter);
    let lines = text.lines().zip(1..).skip(usize::from(declared.is_some()));
    if delimiter == b' ' {
        return lines
            .into_iter()
            .try_for_each(|(line, at)| sheet.push(at, line.split_whitespace()));
    }
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let unreadable = |cause| damaged(&name, "delimited text", cause);
    while reader.read_record(&mut record).map_err(unreadable)? {
        // The reader places a record at the blank lines before it.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte()));
        let blanks = text.as_bytes()[byte as usize..].iter().take_while(|&&b| b == b'\n').count();
        let line = line as usize + blanks;
        if record.iter().any(|cell| cell.len() > 200 && cell.matches('\n').count() > 20) {
            return Err(Diagnostic::new("a quotation mark is never closed")
                .at(format!("{name}:{line}"))
                .help("close it or remove it"));
        }
        if declared.is_none() || byte > 0 {
            sheet.push(line, record.iter().map(unwrap_formula))?;
        }
    }
    Ok(())
}

/// Exporters write `="0123"` to keep a spreadsheet from changing a cell.
fn unwrap_formula(cell: &str) -> &str {
    let cell = cell.trim();
    let quoted = cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"');
    quoted.and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

/// The delimiter that most data lines hold, outside quotes. A NUL stands for a single column.
fn sniff(text: &str) -> u8 {
    let is_data = |line: &&str| {
        line.bytes().filter(u8::is_ascii_digit).count()
            > line.bytes().filter(u8::is_ascii_alphabetic).count() / 3
    };
    let lines = || text.lines().filter(is_data).take(MOST_STEPS);
    let sample: Vec<&str> = lines().step_by(lines().count() / SAMPLE + 1).collect();
    let holds = |line: &str, mark: u8| {
        line.split('"').step_by(2).any(|part| part.as_bytes().contains(&mark))
    };
    let common = |mark: u8| {
        sample.iter().filter(|line| holds(line.trim_matches(' '), mark)).count() * 2 > sample.len()
    };
    if let Some(mark) = [b'\t', b';', b'|'].into_iter().find(|&mark| common(mark)) {
        return mark;
    }
    let numbers =
        sample.iter().filter(|line| number::is_number(line.trim().trim_matches('"'))).count();
    let heading = text.lines().take_while(|line| !number::is_number(line.trim())).last();
    let two_headings = heading.is_some_and(|line| holds(line, b',') && !line.contains(", "));
    if numbers * 10 >= sample.len() * 9 && !(common(b',') && (two_headings || numbered(lines()))) {
        0
    } else if !common(b',') && common(b' ') {
        b' '
    } else {
        b','
    }
}

/// Whether what comes before the first comma counts the lines.
fn numbered<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let firsts =
        lines.take(SAMPLE).filter_map(|line| line.split(',').next()?.trim().parse::<i32>().ok());
    let firsts: Vec<i64> = firsts.map(i64::from).collect();
    firsts.windows(2).filter(|pair| (pair[1] - pair[0]).abs() == 1).count() * 10 >= firsts.len() * 9
}
