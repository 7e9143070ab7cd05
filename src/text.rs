//! Numbers, lists and users' text, as people read them.

/// A name of up to this many characters is shown whole, so that it can be pasted.
pub(crate) const LONGEST_NAME: usize = 200;

/// Replaces control characters, which could drive a terminal or break a page.
pub(crate) fn printable(text: &str) -> String {
    let unfit = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars().map(|c| if unfit(c) { ' ' } else { c }).collect()
}

/// The start of a text that may be of any length.
pub(crate) fn excerpt(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// `1234567.8` with no decimals is `1,234,568`.
pub(crate) fn number(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let mut out = String::new();
    if value < 0.0 && digits.bytes().any(|digit| matches!(digit, b'1'..=b'9')) {
        out.push('-');
    }
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out + fraction
}

/// A number with enough decimals for four significant figures, and no trailing zeros.
pub(crate) fn figure(value: f64) -> String {
    let decimals = (3.0 - value.abs().log10().floor()).clamp(0.0, 9.0) as usize;
    let text = number(value, decimals);
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

/// `-$1,250`.
pub(crate) fn money(value: f64, decimals: usize) -> String {
    let digits = number(value, decimals);
    digits.strip_prefix('-').map_or_else(|| format!("${digits}"), |size| format!("-${size}"))
}

/// `0.186` as `18.6 %`.
pub(crate) fn percent(fraction: f64) -> String {
    format!("{} %", number(fraction * 100.0, 1))
}

/// A key or a name as a label: `fuel_cell` as `Fuel cell`.
pub(crate) fn label(name: &str) -> String {
    let mut letters = name.chars().map(|c| if c == '_' { ' ' } else { c });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// `1 gap`, `2 gaps`.
pub(crate) fn count(n: usize, noun: &str) -> String {
    format!("{} {noun}{}", number(n as f64, 0), if n == 1 { "" } else { "s" })
}

/// `a, b and c`, with the tail of a long list counted instead.
pub(crate) fn list<S: AsRef<str>>(items: impl IntoIterator<Item = S>, joint: &str) -> String {
    const MOST: usize = 40;
    let mut items: Vec<String> = items.into_iter().map(|s| s.as_ref().to_owned()).collect();
    if items.len() > MOST {
        let rest = items.split_off(MOST - 1).len();
        items.push(format!("{rest} more"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {joint} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// A list of names, each in backticks.
pub(crate) fn names<S: AsRef<str>>(items: impl IntoIterator<Item = S>, joint: &str) -> String {
    list(items.into_iter().map(|name| format!("`{}`", excerpt(name.as_ref(), LONGEST_NAME))), joint)
}

/// A name with plain single spaces, as a user would type it.
pub(crate) fn pasteable(name: &str) -> String {
    excerpt(&name.split_whitespace().collect::<Vec<_>>().join(" "), LONGEST_NAME)
}

/// The same as a string of TOML.
pub(crate) fn quoted(name: &str) -> String {
    serde_json::Value::from(pasteable(name)).to_string()
}

/// The text in lower case, with single spaces.
pub(crate) fn fold(text: &str) -> String {
    text.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Whether the text is the pattern, but for case and spacing. A `*` in the pattern is any text.
pub(crate) fn matches(pattern: &str, text: &str) -> bool {
    let (pattern, text) = (fold(pattern), fold(text));
    let mut pieces = pattern.split('*');
    let Some(mut rest) = pieces.next().and_then(|first| text.strip_prefix(first)) else {
        return false;
    };
    let Some(last) = pieces.next_back() else { return rest.is_empty() };
    for piece in pieces {
        let Some((_, after)) = rest.split_once(piece) else { return false };
        rest = after;
    }
    rest.ends_with(last)
}

/// Help for a word that is not one of those known: the nearest, or else all of them.
pub(crate) fn suggest(word: &str, known: &[&str]) -> String {
    let word = excerpt(word, 60).to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let stem = word.len() > 3 && candidate.starts_with(&word);
        strsim::normalized_damerau_levenshtein(&word, &candidate) + if stem { 0.5 } else { 0.0 }
    };
    let nearest = known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest {
        Some(nearest) if likeness(nearest) >= 0.6 => format!("did you mean `{nearest}`?"),
        Some(_) => format!("choose from {}", names(known, "and")),
        None => "there is none to choose from".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn money_has_separators_and_no_negative_zero() {
        assert_eq!(money(-1_234_567.8, 0), "-$1,234,568");
        assert_eq!(money(-0.004, 2), "$0.00");
        assert_eq!(money(999.999, 2), "$1,000.00");
    }

    #[test]
    fn a_star_in_a_pattern_stands_for_any_text() {
        let fits = |pattern| matches(pattern, "Afname  Nacht");
        assert_eq!(["afname nacht", "Afname*", "*nacht", "A*e*t"].map(fits), [true; 4]);
        assert_eq!(["Afname", "Injectie*", "*Dag", "Afname Nacht*t"].map(fits), [false; 4]);
    }

    #[test]
    fn a_figure_keeps_four_digits() {
        assert_eq!([0.0, 0.02131, 4.5, 1595.4].map(figure), ["0", "0.02131", "4.5", "1,595"]);
    }

    #[test]
    fn a_near_miss_is_suggested_and_a_far_one_gets_the_list() {
        let known = ["capacity_kw", "efficiency"];
        assert_eq!(suggest("capacity_kW", &known), "did you mean `capacity_kw`?");
        assert_eq!(suggest("colour", &known), "choose from `capacity_kw` and `efficiency`");
    }
}
