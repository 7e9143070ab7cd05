//! The range that a quantity may take.

/// Both ends are included.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bounds {
    pub least: f64,
    pub most: f64,
}

impl Bounds {
    pub fn exactly(value: f64) -> Self {
        Self { least: value, most: value }
    }

    pub fn width(self) -> f64 {
        self.most - self.least
    }
}
