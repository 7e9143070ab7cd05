//! The headings of a table's columns, and finding a column by its heading.

use super::{Kind, Layout};
use crate::error::Diagnostic;
use crate::series::keys::Column;
use crate::series::read::number;
use crate::series::read::sheet::Sheet;
use crate::series::unit::{Unit, words};
use crate::text::{self, fold};

/// The headings, which may take two rows.
pub(super) struct Headings {
    /// One for each column; empty where there is none.
    pub cells: Vec<String>,
    pub first_row: Option<usize>,
}

impl Headings {
    /// The row's cells. Those that cannot stand alone, being only a unit or the same as another, are
    /// joined to the cells above them.
    pub fn in_row(sheet: &Sheet, row: Option<usize>, width: usize) -> Self {
        let Some(row) = row else {
            return Self { cells: vec![String::new(); width], first_row: None };
        };
        let own = |column| sheet.cell(row, column).trim_start_matches(['#', ' ']);
        let above = |column| row.checked_sub(1).map_or("", |above| sheet.cell(above, column));
        let is_label = |text: &str| !text.is_empty() && !number::is_number(text);

        let last = sheet.width(row) - 1;
        let only_units = Unit::is_one(own(last)) && is_label(above(last));
        let is_twin = |&column: &usize| {
            !own(column).is_empty() && (0..=last).any(|c| c != column && own(c) == own(column))
        };
        let twins: Vec<usize> = (0..=last).filter(is_twin).collect();
        let above_tells_twins = !twins.is_empty() && twins.iter().all(|&c| is_label(above(c)));

        let heading = |column| match (own(column), above(column)) {
            ("", above) if only_units => above.to_owned(),
            (own, "") => own.to_owned(),
            (own, above) if only_units || (above_tells_twins && twins.contains(&column)) => {
                format!("{above} ({own})")
            }
            (own, _) => own.to_owned(),
        };
        let first_row = row - usize::from(only_units || above_tells_twins);
        Self { cells: (0..width).map(heading).collect(), first_row: Some(first_row) }
    }
}

/// The words of a heading in lower case, however it joins them.
pub(crate) fn words_of(heading: &str) -> Vec<String> {
    let letters: Vec<char> = heading.chars().collect();
    let mut spaced = String::with_capacity(heading.len());
    for (index, &letter) in letters.iter().enumerate() {
        spaced.push(letter);
        let is_hump =
            letter.is_lowercase() && letters.get(index + 1).is_some_and(|c| c.is_uppercase());
        spaced.extend(is_hump.then_some(' '));
    }
    words(&spaced).iter().flat_map(|word| word.split('/')).map(str::to_owned).collect()
}

pub(crate) fn has_any(text: &str, any: &[&str]) -> bool {
    words_of(text).iter().any(|word| any.contains(&word.as_str()))
}

impl Layout<'_> {
    /// Whether the column's heading holds any of the words.
    pub fn heading_has(&self, column: usize, any: &[&str]) -> bool {
        has_any(&self.headings[column], any)
    }

    /// The heading, or `column 2`.
    pub fn name(&self, column: usize) -> String {
        match self.headings[column].as_str() {
            "" => format!("column {}", column + 1),
            heading => text::excerpt(heading, text::LONGEST_NAME),
        }
    }

    /// What a key must say to name the column: its whole heading, or else its number.
    pub fn key_for(&self, column: usize) -> String {
        let heading = &self.headings[column];
        let is_plain = !heading.is_empty()
            && heading.chars().count() <= text::LONGEST_NAME
            && !heading.contains('`')
            && self.headings.iter().filter(|other| fold(other) == fold(heading)).count() == 1;
        if is_plain { heading.clone() } else { (column + 1).to_string() }
    }

    /// The column that the key `key` names. If there is none, those of the `offered` kinds are listed.
    pub fn named(&self, key: &str, column: &Column, offered: &[Kind]) -> Result<usize, Diagnostic> {
        let file = &self.sheet.name;
        let all = 0..self.headings.len();
        let wanted = match column {
            Column::Number(number) if all.contains(&number.wrapping_sub(1)) => {
                return Ok(number - 1);
            }
            Column::Number(number) => format!("column {number}"),
            Column::Heading(heading) => heading.trim().to_owned(),
        };
        let folded = fold(&wanted);
        // Each bracket may begin a unit or a remark that the key leaves out.
        let without_brackets = |heading: &str| {
            heading.match_indices(['(', '[']).any(|(at, _)| fold(&heading[..at]) == folded)
        };
        let tests: [&dyn Fn(usize) -> bool; 4] = [
            &|c| self.headings[c] == wanted,
            &|c| fold(&text::printable(&self.headings[c])) == folded,
            &|c| without_brackets(&self.headings[c]),
            &|c| folded.trim_start_matches("column ").parse() == Ok(c + 1),
        ];
        for test in tests {
            match all.clone().filter(|&c| test(c)).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(only),
                ref several => {
                    let numbers = text::list(several.iter().map(|c| (c + 1).to_string()), "or");
                    let problem = format!("`{file}` has several columns headed `{wanted}`");
                    return Err(Diagnostic::new(problem)
                        .help(format!("name it in `{key}` by its number: {numbers}")));
                }
            }
        }

        let offered = all.filter(|&column| offered.contains(&self.kinds[column]));
        let names: Vec<String> = offered.map(|column| self.key_for(column)).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let shown = text::excerpt(&wanted, text::LONGEST_NAME);
        Err(Diagnostic::new(format!("`{file}` has no column `{shown}`"))
            .help(text::suggest(&wanted, &names)))
    }

    /// The columns that a key lists, none of them twice.
    pub fn all_named(
        &self,
        key: &str,
        columns: &[Column],
        offered: &[Kind],
    ) -> Result<Vec<usize>, Diagnostic> {
        let mut found = Vec::new();
        for column in columns {
            let column = self.named(key, column, offered)?;
            if found.contains(&column) {
                let problem = format!("`{key}` names `{}` twice", self.name(column));
                return Err(Diagnostic::new(problem).help("list each column once"));
            }
            found.push(column);
        }
        Ok(found)
    }
}
