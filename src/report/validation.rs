//! Published figures beside computed ones, for the terminal and for the manual.

use super::terminal::aligned;
use crate::text::{self, number};
use crate::validation::{Basis, Compared, Validated, Validation};

/// A published zero is taken to be this large, so that its logarithm is finite.
const LEAST_MAGNITUDE: f64 = 1e-9;

/// The published value, and the computed one to at least five figures.
fn values(figure: &Compared) -> [String; 2] {
    let decimals =
        figure.published.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let digits = figure.published.abs().max(LEAST_MAGNITUDE).log10().floor() + 1.0;
    let more = decimals.max((5.0 - digits).clamp(0.0, 7.0) as usize);
    [
        number(figure.published, decimals),
        figure.computed.map_or("-".to_owned(), |value| number(value, more)),
    ]
}

fn verdict(figure: &Compared) -> &'static str {
    match (figure.passed, figure.basis) {
        (Some(false), _) => "FAILED",
        (_, Basis::Stated) => "ok",
        (_, Basis::Assumed) => "ok, assumed",
        (_, Basis::NotReproduced) => "not reproduced",
    }
}

fn described(figure: &Compared) -> String {
    let parts = [&figure.source, &figure.case, &figure.figure].map(String::as_str);
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; ")
}

struct Tally {
    passed: usize,
    total: usize,
}

impl Validated {
    /// Counts the figures of this basis, and those of them that passed.
    fn tally(&self, basis: Basis) -> Tally {
        let figures = || self.figures.iter().filter(|figure| figure.basis == basis);
        Tally {
            passed: figures().filter(|figure| figure.passed == Some(true)).count(),
            total: figures().count(),
        }
    }

    /// Each reason of this basis, with its figures.
    fn reasons(&self, basis: Basis) -> Vec<(&str, Vec<&Compared>)> {
        let mut reasons: Vec<(&str, Vec<&Compared>)> = Vec::new();
        for figure in self.figures.iter().filter(|figure| figure.basis == basis) {
            let reason = figure.reason.as_deref().unwrap_or_default();
            match reasons.iter_mut().find(|(known, _)| *known == reason) {
                Some((_, figures)) => figures.push(figure),
                None => reasons.push((reason, vec![figure])),
            }
        }
        reasons
    }
}

/// `Table 3-9 and Table 3-10`.
fn sources(figures: &[&Compared]) -> String {
    let mut sources: Vec<&str> = figures.iter().map(|figure| figure.source.as_str()).collect();
    sources.dedup();
    text::list(sources, "and")
}

/// With `all`, every figure and reason; otherwise the headline figures and any that failed.
pub(crate) fn terminal(validation: &Validation, all: bool) -> String {
    let mut out = String::new();
    for study in &validation.studies {
        let [stated, assumed, missed] =
            [Basis::Stated, Basis::Assumed, Basis::NotReproduced].map(|basis| study.tally(basis));
        out += &format!(
            "{}\n  stated inputs: {} of {} agree; assumed inputs: {} of {}; not reproduced: {}\n",
            study.title, stated.passed, stated.total, assumed.passed, assumed.total, missed.total
        );

        let shown = study
            .figures
            .iter()
            .filter(|figure| all || figure.is_headline || figure.passed == Some(false));
        let rows = shown.map(|figure| {
            let within =
                figure.tolerance_percent.map(|percent| format!("{percent} %")).unwrap_or_default();
            let [published, computed] = values(figure);
            vec![
                format!("  {}", described(figure)),
                published,
                computed,
                within,
                verdict(figure).to_owned(),
            ]
        });
        let headings = ["", "published", "computed", "within", ""].map(str::to_owned).to_vec();
        out += &aligned(&[headings].into_iter().chain(rows).collect::<Vec<_>>(), &[0, 4]);

        for (basis, word) in [(Basis::Assumed, "Assumed"), (Basis::NotReproduced, "Not reproduced")]
            .into_iter()
            .filter(|_| all)
        {
            for (reason, figures) in study.reasons(basis) {
                out += &format!(
                    "  {word}, {} in {}: {reason}\n",
                    text::count(figures.len(), "figure"),
                    sources(&figures)
                );
            }
        }
        out.push('\n');
    }

    let verdict = if validation.failed == 0 {
        "No figure is out of tolerance."
    } else {
        "Some figures are out of tolerance."
    };
    out + verdict + if all { "\n" } else { " `--all` lists every figure and reason.\n" }
}

#[test]
fn every_figure_is_in_tolerance_and_the_manual_says_what_each_rests_on() {
    let validation = crate::validation::validate(None, &[]).unwrap();
    assert!(validation.failed == 0, "{}", terminal(&validation, false));
    let mut page = "\n| Study | Agree, from stated inputs | Agree, from assumed inputs | Not reproduced |\n|---|--:|--:|--:|\n".to_owned();
    for study in &validation.studies {
        let [stated, assumed, missed] = [Basis::Stated, Basis::Assumed, Basis::NotReproduced]
            .map(|basis| study.tally(basis).total);
        page += &format!("| {} | {stated} | {assumed} | {missed} |\n", study.title);
    }
    for study in &validation.studies {
        page += &format!(
            "\n### {}\n\n| Figure | Published | Computed | Inputs |\n|---|--:|--:|---|\n",
            study.title
        );
        for figure in study.figures.iter().filter(|figure| figure.is_headline) {
            let basis = if figure.basis == Basis::Stated { "stated" } else { "assumed" };
            page +=
                &format!("| {} | {} | {basis} |\n", described(figure), values(figure).join(" | "));
        }
        page += "\n| Figures | In | What they rest on |\n|--:|---|---|\n";
        for (reason, figures) in study.reasons(Basis::Assumed) {
            page += &format!("| {} | {} | {reason} |\n", figures.len(), sources(&figures));
        }
        page += "\n| Not reproduced | Published | Computed | Why |\n|---|--:|--:|---|\n";
        for (reason, figures) in study.reasons(Basis::NotReproduced) {
            let more = Some(figures.len() - 1)
                .filter(|&more| more > 0)
                .map(|more| format!(", and {more} more"));
            page += &format!(
                "| {}{} | {} | {reason} |\n",
                described(figures[0]),
                more.unwrap_or_default(),
                values(figures[0]).join(" | ")
            );
        }
    }
    crate::document::reference::keep_generated("validation", &page);
}
