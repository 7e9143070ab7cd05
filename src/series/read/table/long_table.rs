//! Long tables, which hold several meters, nodes or channels in one column of values.

use std::collections::HashMap;

use super::blocks::{self, BLOCK};
use super::filter::distinct;
use super::headings::has_any;
use super::{Kind, Layout};
use crate::error::Diagnostic;
use crate::series::keys::Filter;
use crate::series::read::time::Stamps;
use crate::series::unit::Unit;
use crate::text;

/// A clock change repeats at most one row in 25, so more than one in this many shows a long table.
const ROWS_PER_REPEAT: usize = 10;
/// The number of pairs of rows that are compared to find the column that tells them apart.
const SAMPLE: usize = 500;
/// A whole year has at least this many values.
const HOURS_IN_A_YEAR: usize = 8760;

const IMPORT_WORDS: &[&str] = &[
    "consumption", "import", "imported", "delivered", "offtake", "afname", "levering", "bezug",
    "verbrauch", "consommation", "consumo", "forbrug",
];
const EXPORT_WORDS: &[&str] = &[
    "surplus", "generation", "export", "exported", "received", "injection", "injectie",
    "teruglevering", "einspeisung", "production", "excedente", "produktion",
];

/// Two places in a layout's rows that have the same time.
pub(crate) type Pair = (usize, usize);

/// What tells apart the rows that share a time.
pub(crate) struct Split {
    /// The name that `where` takes.
    name: String,
    /// Each value, and where its first row is.
    choices: Vec<(String, String)>,
    /// Other columns that would serve too.
    others: Vec<String>,
}

impl Split {
    /// The split of a table in which many rows share a time.
    pub fn of_dated(layout: &Layout, stamps: &Stamps, values: &[usize]) -> Option<Self> {
        let mut first_at = HashMap::new();
        let mut pairs = Vec::new();
        for row in stamps.rows.iter().filter(|row| row.index % stamps.each_row == 0) {
            let place = row.index / stamps.each_row;
            let first =
                *first_at.entry((layout.channel(place), row.at, row.offset)).or_insert(place);
            pairs.extend((first != place).then_some((first, place)));
        }
        let is_long = pairs.len() * ROWS_PER_REPEAT > layout.rows.len();
        let pairs: Vec<Pair> = pairs.iter().copied().step_by(pairs.len() / SAMPLE + 1).collect();
        is_long.then(|| Self::between(layout, &pairs, &[&stamps.columns[..], values].concat()))?
    }

    /// The split of a table without dates that holds several whole years, side by side or in turn.
    pub fn of_undated(layout: &Layout) -> Option<Self> {
        let rows = layout.rows.len();
        let is_split = |&column: &usize| {
            let cells: Vec<&str> = layout.column(column).collect();
            let count = distinct(cells.iter().copied()).len();
            let each = rows / count;
            let in_turn = || cells.chunks(each).all(|run| run.iter().all(|cell| *cell == run[0]));
            let side_by_side = || cells.chunks(count).all(|round| round == &cells[..count]);
            count > 1 && each >= HOURS_IN_A_YEAR && (in_turn() || side_by_side())
        };
        let may_be_several = rows >= 2 * HOURS_IN_A_YEAR && layout.channels.is_empty();
        let column = layout.columns(Kind::Text).filter(|_| may_be_several).find(is_split)?;
        Some(Self::by_column(layout, column, Vec::new()))
    }

    /// The column that best tells each pair apart, or else the blocks. `taken` are not labels.
    pub fn between(layout: &Layout, pairs: &[Pair], taken: &[usize]) -> Option<Self> {
        let cell = |place: usize, column| layout.sheet.cell(layout.rows[place], column);
        let told_apart =
            |column| pairs.iter().filter(|&&(a, b)| cell(a, column) != cell(b, column)).count();
        let by_columns = |kind, is_label: &dyn Fn(usize) -> bool| {
            let mut columns: Vec<(usize, usize)> = layout
                .columns(kind)
                .filter(|column| !taken.contains(column) && is_label(*column))
                .map(|column| (column, told_apart(column)))
                .filter(|&(_, told)| told * ROWS_PER_REPEAT > pairs.len())
                .collect();
            columns.sort_by_key(|&(_, told)| std::cmp::Reverse(told));
            let (&(best, _), others) = columns.split_first()?;
            let others = others.iter().map(|&(column, _)| layout.key_for(column)).collect();
            Some(Self::by_column(layout, best, others))
        };

        let is_identifier = |column: usize| {
            let is_whole = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
            let few =
                || distinct(layout.column(column)).len() * ROWS_PER_REPEAT <= layout.rows.len();
            layout.columns(Kind::Number).count() > 1
                && Unit::in_heading(&layout.headings[column]).is_none()
                && layout.column(column).all(is_whole)
                && few()
        };
        by_columns(Kind::Text, &|_| true)
            .or_else(|| by_columns(Kind::Number, &is_identifier))
            .or_else(|| Self::by_blocks(layout))
    }

    fn by_column(layout: &Layout, column: usize, others: Vec<String>) -> Self {
        let choices = distinct(layout.column(column));
        let choices = choices.into_iter().map(|value| (value.to_owned(), String::new())).collect();
        Self { name: layout.key_for(column), choices, others }
    }

    fn by_blocks(layout: &Layout) -> Option<Self> {
        let blocks = blocks::of(layout);
        let mut seen = std::collections::HashSet::new();
        let firsts = blocks.iter().filter(|block| seen.insert(&block.label));
        let choices: Vec<_> = firsts
            .map(|block| (block.label.clone(), layout.sheet.place(layout.rows[block.rows.start])))
            .collect();
        (choices.len() > 1).then(|| Self { name: BLOCK.to_owned(), choices, others: Vec::new() })
    }

    /// The rows of a building's load, if one channel is what it took and the rest what it gave back.
    pub fn imports(&self, file: &str) -> Option<(Filter, Diagnostic)> {
        let values = self.choices.iter().map(|(value, _)| value.as_str());
        let not_exports: Vec<&str> = values.filter(|value| !has_any(value, EXPORT_WORDS)).collect();
        let [import] = not_exports[..] else { return None };

        let shown = text::pasteable(import);
        let note = format!("of the channels in `{file}`, the rows of `{shown}` are read");
        let help = format!("set {} to confirm that", self.example(import));
        let warning = Diagnostic::new(note).help(help);
        has_any(import, IMPORT_WORDS).then(|| (Filter::of(&self.name, import), warning))
    }

    /// `where = { zone = "WEST" }`.
    fn example(&self, value: &str) -> String {
        let is_bare = self.name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        let name = if is_bare { self.name.clone() } else { text::quoted(&self.name) };
        format!("`where = {{ {name} = {} }}`", text::quoted(value))
    }

    /// How to pick one channel, with the choices.
    pub fn help(&self) -> String {
        let shown = self.choices.iter().map(|(value, place)| {
            let value = text::pasteable(value);
            if place.is_empty() {
                format!("`{value}`")
            } else {
                format!("`{value}` (from {place})")
            }
        });
        let others = match self.others.is_empty() {
            true => String::new(),
            false => format!(". The rows also differ in {}", text::names(&self.others, "and")),
        };
        format!(
            "pick rows as in {} (`--where NAME=VALUE`), or list several values to sum them. `{}` is \
             {}{others}",
            self.example(&self.choices[0].0),
            self.name,
            text::list(shown, "or"),
        )
    }

    pub fn question(&self, file: &str) -> Diagnostic {
        let problem =
            format!("`{file}` holds several meters, channels or blocks for the same times");
        Diagnostic::new(problem).help(self.help())
    }
}
