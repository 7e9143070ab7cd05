//! The currency that labels a scenario's money. Nothing is ever converted.

use crate::error::Diagnostic;
use crate::text;

/// The currencies that have a sign of their own. Any other is written by its code.
const SIGNS: [(&str, &str); 5] =
    [("USD", "$"), ("EUR", "€"), ("GBP", "£"), ("JPY", "¥"), ("INR", "₹")];
/// A longer code is cut short, so that tables keep their shape.
const LONGEST_CODE: usize = 8;

/// A currency by its code, such as `EUR`. With no code it is the US dollar.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Currency<'a> {
    code: Option<&'a str>,
}

impl<'a> Currency<'a> {
    pub const DOLLAR: Self = Self { code: None };

    pub fn of(code: Option<&'a str>) -> Self {
        Self { code: code.map(str::trim).filter(|code| !code.is_empty()) }
    }

    /// `€`, or `CHF`.
    pub fn sign(self) -> String {
        let code = self.code.unwrap_or("USD");
        let known = SIGNS.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(code));
        known.map_or_else(|| text::excerpt(code, LONGEST_CODE), |(_, sign)| sign.to_owned())
    }

    /// What stands before an amount: a sign, or a code and a space.
    fn prefix(self) -> String {
        let sign = self.sign();
        if sign.ends_with(char::is_alphanumeric) { sign + " " } else { sign }
    }

    /// `-€1,250`, or `-CHF 1,250`.
    pub fn money(self, value: f64, decimals: usize) -> String {
        self.amounts_in(&text::money(value, decimals))
    }

    /// One of hph's own headings, in which `$` stands for the currency: `Bill ($)` as `Bill (€)`.
    pub fn label(self, heading: &str) -> String {
        heading.replace('$', &self.sign())
    }

    /// A sentence whose amounts were written in dollars, with this currency's sign before them.
    /// What is quoted between backticks is the user's own text, and stays as it is.
    pub fn amounts_in(self, sentence: &str) -> String {
        let (mut written, mut is_quoted) = (String::new(), false);
        let mut letters = sentence.chars().peekable();
        while let Some(letter) = letters.next() {
            is_quoted ^= letter == '`';
            let opens_amount =
                letters.peek().is_some_and(|&next| next.is_ascii_digit() || next == '-');
            if letter == '$' && opens_amount && !is_quoted {
                written += &self.prefix();
            } else {
                written.push(letter);
            }
        }
        written
    }

    pub fn warnings(self, mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
        for warning in &mut warnings {
            warning.message = self.amounts_in(&warning.message);
        }
        warnings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_has_a_sign_or_else_a_code() {
        let shown = |code| Currency::of(code).money(-1250.4, 0);
        let codes = [None, Some("eur"), Some("CHF"), Some("A$")];
        assert_eq!(codes.map(shown), ["-$1,250", "-€1,250", "-CHF 1,250", "-A$1,250"]);
    }

    #[test]
    fn what_a_user_wrote_keeps_its_dollar_signs() {
        let sentence = Currency::of(Some("GBP")).amounts_in("`$5 plan` is $40, in $/MWh");
        assert_eq!(sentence, "`$5 plan` is £40, in $/MWh");
    }
}
