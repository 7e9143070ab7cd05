//! The revision of the model, which tells rows that a correction may have changed from current ones.

use serde::{Deserialize, Serialize};

/// Which model gave a row. It rises whenever a correction changes results, even if the version of
/// hph and the format of its files do not. A file that names none is of [`Revision::FIRST`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub(super) struct Revision(u32);

impl Revision {
    pub const FIRST: Self = Self(0);
    pub const CURRENT: Self = Self(1);
}
