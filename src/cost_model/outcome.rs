//! What each kind of study works out, before it becomes a public result.

use crate::finance::Appraisal;

pub(super) struct Outcome {
    pub appraisal: Appraisal,
    pub breakeven_oil_per_barrel: Option<f64>,
    pub figures: Vec<Figure>,
    pub rows: Vec<Row>,
    pub inputs: Vec<Input>,
}

/// A number, with its key in the summary and its words in a report.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub key: &'static str,
    pub label: &'static str,
    pub value: f64,
}

/// The figures of one kind of station in a network, or of one year.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub name: String,
    pub figures: Vec<Figure>,
}

/// A copy of the study of a network's station, to be saved at `path` among the results.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub station: String,
    pub path: String,
    pub text: String,
}

/// A list of figures, in the order in which a report shows them.
#[derive(Default)]
pub(super) struct Figures(Vec<Figure>);

impl Figures {
    /// Adds a figure, unless it has no finite value.
    pub fn add(&mut self, key: &'static str, label: &'static str, value: impl Into<Option<f64>>) {
        if let Some(value) = value.into().filter(|value| value.is_finite()) {
            self.0.push(Figure { key, label, value });
        }
    }
}

impl Row {
    pub(super) fn new(name: String, figures: Figures) -> Self {
        Self { name, figures: figures.0 }
    }
}

impl Outcome {
    pub fn new(appraisal: Appraisal, figures: Figures) -> Self {
        Self {
            appraisal,
            breakeven_oil_per_barrel: None,
            figures: figures.0,
            rows: Vec::new(),
            inputs: Vec::new(),
        }
    }
}
