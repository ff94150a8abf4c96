//! Small types that the compiler and the runtime both speak of.

mod byte_set;
pub(crate) mod limits;

pub(crate) use byte_set::ByteSet;

/// The DNA strand that a match lies on. Matches of other patterns are `Forward`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The pattern as written: `+`.
    #[default]
    Forward,
    /// Its reverse complement: `-`.
    Reverse,
}

/// What must hold of the text around an occurrence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Conditions(pub(crate) u8);

impl Conditions {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const WORD: Self = Self(1);
    pub(crate) const LINE_START: Self = Self(2);
    pub(crate) const LINE_END: Self = Self(4);

    /// Whether any condition of `other` is among these.
    pub(crate) fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOr for Conditions {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
