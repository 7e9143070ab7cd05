//! The values that a key takes: lists, ranges and bounds.

use serde_json::Value;

use super::definition::Vary;
use crate::error::Diagnostic;
use crate::source::Override;
use crate::text;

/// A larger count is shown with an exponent, because an `f64` soon stops holding all its digits.
const LARGEST_PLAIN_COUNT: f64 = 1e15;
/// A value of a range within this share of a step of the end, or of zero, misses it only by
/// rounding.
const STEP_TOLERANCE: f64 = 1e-9;

/// The most cases of one run.
pub(super) const MOST_CASES: f64 = 2e6;
/// The most cases of a run that is shared among machines, one of which must still hold the
/// table.
pub(super) const MOST_SHARED_CASES: f64 = 2e7;

/// What a case does with one key.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Number(f64),
    Other(Box<Value>),
    Removed,
    Unchanged,
}

impl Cell {
    fn of(value: Option<Value>) -> Self {
        match value.filter(|value| value != "") {
            Some(value) => value.as_f64().map_or_else(|| Self::Other(value.into()), Self::Number),
            None => Self::Removed,
        }
    }

    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub fn value(&self) -> Option<Value> {
        match self {
            Self::Number(number) => Some((*number).into()),
            Self::Other(value) => Some((**value).clone()),
            Self::Removed | Self::Unchanged => None,
        }
    }

    /// The value, written as `--set` would take it.
    pub fn typed(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Other(value) => match (value.as_str(), toml::Value::try_from(value)) {
                (None, Ok(table)) => table.to_string(),
                (text, _) => text.unwrap_or_default().to_owned(),
            },
            Self::Removed | Self::Unchanged => String::new(),
        }
    }

    /// The value, written for a chart or a sentence.
    pub fn shown(&self) -> String {
        match self {
            Self::Number(number) => text::figure(*number),
            Self::Removed => "none".to_owned(),
            _ => text::printable(&self.typed()),
        }
    }
}

/// To some significant digits, so that a value can be typed again.
pub(super) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse::<f64>().unwrap_or(value) + 0.0
}

/// The finite numbers of `1:2:3`.
pub(super) fn numbers(text: &str, separators: &[char]) -> Option<Vec<f64>> {
    text.split(separators)
        .map(|part| part.trim().replace('_', "").parse().ok().filter(|x: &f64| x.is_finite()))
        .collect()
}

/// At the commas that are outside brackets and quotes.
fn split(text: &str) -> Vec<&str> {
    let (mut depth, mut quote) = (0, None);
    let is_comma = |letter: char| {
        match (letter, quote) {
            (_, Some(open)) => quote = Some(open).filter(|_| letter != open),
            ('"', _) => quote = Some(letter),
            ('[' | '{', _) => depth += 1,
            (']' | '}', _) => depth -= 1,
            _ => return letter == ',' && depth == 0,
        }
        false
    };
    text.split(is_comma).collect()
}

pub(super) fn too_many(count: f64, most: f64) -> Diagnostic {
    let size =
        if count < LARGEST_PLAIN_COUNT { text::number(count, 0) } else { format!("{count:.1e}") };
    Diagnostic::new(format!(
        "the study has {size} cases, and the limit is {}",
        text::number(most, 0)
    ))
    .help(match count <= MOST_SHARED_CASES {
        true => "use fewer values, or share a sweep or Monte Carlo among machines with --shard",
        false => "use fewer values, or a coarser step",
    })
}

impl Vary {
    /// A list, or `LOW:HIGH:STEP`.
    pub(super) fn cells(&self) -> Result<Vec<Cell>, Diagnostic> {
        let cells = match &self.values {
            Value::Array(items) => items.iter().map(|item| Cell::of(Some(item.clone()))).collect(),
            Value::String(text) if text.is_empty() => Vec::new(),
            Value::String(text) => match numbers(text, &[':']).as_deref() {
                Some(&[low, high, step]) => self.range(low, high, step)?,
                Some([_, _, ..]) => {
                    return Err(self.fault("has no range", "write LOW:HIGH:STEP, or a list A,B,C"));
                }
                _ => split(text)
                    .into_iter()
                    .map(|item| Cell::of(Override::typed(&self.key, item).value))
                    .collect(),
            },
            value => vec![Cell::of(Some(value.clone()))],
        };
        if cells.is_empty() {
            return Err(self.fault("has no values", "write LOW:HIGH:STEP, or a list A,B,C"));
        }
        Ok(cells)
    }

    fn range(&self, low: f64, high: f64, step: f64) -> Result<Vec<Cell>, Diagnostic> {
        let steps = ((high - low) / step + STEP_TOLERANCE).floor();
        if step == 0.0 || steps < 0.0 {
            return Err(self.fault(
                "has an empty range",
                format!("steps of {step} do not lead from {low} to {high}"),
            ));
        } else if steps >= MOST_CASES {
            return Err(too_many(steps + 1.0, MOST_CASES).at(&self.origin));
        }
        let value = |index: usize| {
            Some(low + index as f64 * step).filter(|x| x.abs() > STEP_TOLERANCE * step.abs())
        };
        Ok((0..=steps as usize)
            .map(|index| Cell::Number(rounded(value(index).unwrap_or(0.0), 12)))
            .collect())
    }

    /// `LOW:HIGH`, `LOW,HIGH` or `[LOW, HIGH]`, in the order given.
    pub(super) fn pair(&self) -> Option<[f64; 2]> {
        let numbers = match &self.values {
            Value::Array(items) => items.iter().map(Value::as_f64).collect(),
            values => numbers(values.as_str()?.trim_matches(['[', ']']), &[':', ',']),
        };
        numbers?.try_into().ok()
    }

    pub(super) fn bounds(&self) -> Result<[f64; 2], Diagnostic> {
        match self.pair() {
            Some([low, high]) if low < high => Ok([low, high]),
            Some(_) => {
                Err(self.fault("has an empty range", "the first bound must be below the second"))
            }
            None => Err(self.fault("needs two bounds", "write LOW:HIGH")),
        }
    }
}

#[test]
fn a_range_takes_in_its_end_and_has_no_rounding_noise() {
    let typed = |values: &str| {
        Vary::typed("a.b", values).cells().unwrap().iter().map(Cell::typed).collect::<Vec<_>>()
    };
    assert_eq!(typed("-0.3:0.3:0.1"), ["-0.3", "-0.2", "-0.1", "0", "0.1", "0.2", "0.3"]);
    assert_eq!(typed("10:1:-4"), ["10", "6", "2"]);
    assert_eq!(
        typed("a.json,[1, 2],{ x = 1, y = 2 },"),
        ["a.json", "[1, 2]", "{ x = 1, y = 2 }", ""]
    );
}
