//! Small types that the compiler and the runtime both speak of.

mod alignment;
mod byte_set;
pub(crate) mod limits;
pub(crate) mod utf8;

pub(crate) use alignment::{CACHE_LINE, aligned_start};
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

/// What a match knows. The less it is, the more states the compiler can merge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Report {
    /// Its pattern, label and span.
    #[default]
    Patterns,
    /// Its label and span. Patterns with one label count as one, numbered in the order that labels first appear.
    Labels,
    /// Only where it ends.
    Ends,
}

/// A pattern number, a strand and conditions in one number, which sorts in that order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(crate) struct Key(u32);

impl Key {
    pub(crate) const MARKS: u8 = 15;
    pub(crate) const REVERSE: u8 = 8;

    pub(crate) fn new(pattern: u32, marks: u8) -> Self {
        Self(pattern << 4 | u32::from(marks))
    }

    pub(crate) fn pattern(self) -> u32 {
        self.0 >> 4
    }

    pub(crate) fn marks(self) -> u8 {
        self.0 as u8 & Self::MARKS
    }

    pub(crate) fn strand(self) -> Strand {
        if self.marks() & Self::REVERSE == 0 { Strand::Forward } else { Strand::Reverse }
    }

    pub(crate) fn conditions(self) -> Conditions {
        Conditions(self.marks() & !Self::REVERSE)
    }

    pub(crate) fn without_conditions(self) -> Self {
        Self::new(self.pattern(), self.marks() & Self::REVERSE)
    }
}

/// A number of bytes, shown as people read it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size(pub(crate) u64);

impl std::fmt::Display for Size {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.0.max(1).ilog(1024) {
            0 => write!(out, "{} B", self.0),
            power => {
                let unit = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"][power as usize - 1];
                write!(out, "{:.1} {unit}", self.0 as f64 / 1024f64.powi(power as i32))
            }
        }
    }
}
