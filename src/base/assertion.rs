//! Tests of a position between two bytes, such as a regex's `\b` and `$`.

/// What must hold at a position. The numbers are those that images store.
///
/// A byte that is part of no valid UTF-8 character is in no class, and neither is an edge of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, bytemuck::CheckedBitPattern, bytemuck::NoUninit)]
#[repr(u32)]
pub(crate) enum Test {
    TextStart = 0,
    TextEnd = 1,
    /// At the text's start, or after LF or CR.
    LineStart = 2,
    /// At the text's end, or before LF or CR.
    LineEnd = 3,
    /// A character of the class ends here.
    After = 4,
    NotAfter = 5,
    /// A character of the class starts here.
    Before = 6,
    NotBefore = 7,
    /// `After` or `Before`, but not both: `\b`.
    Edge = 8,
    /// Both or neither: `\B`. If the class goes beyond ASCII, it also fails beside a byte of no valid character.
    NoEdge = 9,
}

impl Test {
    pub(crate) fn from_number(number: u32) -> Option<Self> {
        use Test::*;
        [TextStart, TextEnd, LineStart, LineEnd, After, NotAfter, Before, NotBefore, Edge, NoEdge]
            .into_iter()
            .find(|&test| test as u32 == number)
    }
}

/// A test, with the class of characters that it speaks of.
#[cfg(feature = "compiler")]
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Assertion {
    pub(crate) test: Test,
    /// Sorted, disjoint, inclusive ranges. Empty for the edges of texts and lines.
    pub(crate) class: std::sync::Arc<[(char, char)]>,
}
