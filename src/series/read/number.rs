//! Numbers as people write them: with either decimal mark, and with thousands grouped.

use crate::series::keys::Decimal;

const MISSING: [&str; 13] =
    ["", "nan", "na", "n/a", "#n/a", "n.a.", "n/e", "null", "none", "missing", "-", "--", "?"];

pub(super) fn is_missing(cell: &str) -> bool {
    cell.len() < 8 && MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, Decimal::Point).is_some() || parse(cell, Decimal::Comma).is_some()
}

/// The cell's value, if it is a finite number under that decimal mark.
pub(super) fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    if let (Ok(value), false) = (cell.parse::<f64>(), cell.contains(other)) {
        return value.is_finite().then_some(value);
    }
    let bare = |text| str::trim_matches(text, |c: char| "$€£".contains(c) || c.is_whitespace());
    let cell = bare(cell);
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negative = bracketed.or(cell.strip_prefix(['-', '−', '–'])).or(cell.strip_suffix('-'));
    let size = bare(negative.or(cell.strip_prefix('+')).unwrap_or(cell));
    if !size.starts_with(|c: char| c.is_ascii_digit() || c == mark) {
        return None;
    }
    let (whole, fraction) = size.split_once(mark).unwrap_or((size, "0"));
    let groups: Vec<&str> =
        whole.split([other, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
    if let [first, middle @ .., last] = &groups[..] {
        // Indian grouping has pairs before the last three digits.
        let width = |n: usize| middle.iter().all(|group| group.len() == n);
        let grouped = last.len() == 3 && (width(3) || (width(2) && other == ','));
        if !grouped || !(1..=3).contains(&first.len()) || first.starts_with('0') {
            return None;
        }
    }
    let value: f64 = format!("{}.{fraction}", groups.concat()).parse().ok()?;
    value.is_finite().then_some(if negative.is_some() { -value } else { value })
}

/// The decimal mark of some cells, or a cell that could be read either way.
pub(super) fn decimal_mark<'a>(
    cells: impl Iterator<Item = &'a str>,
    delimiter: Option<u8>,
) -> Result<Decimal, &'a str> {
    let (mut doubtful, mut hundreds, mut only_small_groups) = (None, false, true);
    for cell in cells {
        match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
            (Some(_), None) => return Ok(Decimal::Point),
            (None, Some(_)) => return Ok(Decimal::Comma),
            (Some(point), Some(comma)) if point != comma => {
                doubtful = Some(cell);
                only_small_groups &= point.abs().min(comma.abs()) < 100.0;
            }
            (Some(plain), _) => hundreds |= plain.abs() >= 100.0,
            (None, None) => {}
        }
    }
    let Some(cell) = doubtful else { return Ok(Decimal::Point) };
    // 987 beside 1,034 is a whole number that has passed a thousand.
    let grouped = hundreds && only_small_groups;
    match (cell.contains(','), delimiter, grouped) {
        (false, None | Some(b','), _) | (true, _, true) => Ok(Decimal::Point),
        (false, Some(b';'), true) | (true, Some(b';'), false) => Ok(Decimal::Comma),
        (false, Some(b';'), false) | (false, _, true) | (true, _, false) => Err(cell),
        (false, _, false) => Ok(Decimal::Point),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_and_signs_are_read() {
        assert_eq!(parse("1,234.5", Decimal::Point), Some(1234.5));
        assert_eq!(parse("−1.234,5", Decimal::Comma), Some(-1234.5));
        assert_eq!(parse("($1 234)", Decimal::Point), Some(-1234.0));
        assert_eq!(parse("5,94E-05", Decimal::Comma), Some(5.94e-5));
        for unfit in ["0,139", "12,34", "inf", "NaN", "01.01.2010", "1e999"] {
            assert_eq!(parse(unfit, Decimal::Point), None, "{unfit}");
        }
    }

    #[test]
    fn three_digits_after_a_comma_are_doubtful_until_another_cell_settles_them() {
        let mark = |cells: &[&'static str]| decimal_mark(cells.iter().copied(), Some(b'\t'));
        assert_eq!(mark(&["1,234", "401,961"]), Err("401,961"));
        assert_eq!(mark(&["1,234", "0,139"]), Ok(Decimal::Comma));
        assert_eq!(mark(&["1,234", "987"]), Ok(Decimal::Point));
    }
}
