//! What an occurrence carries beside its span: its pattern, its strand, and what must hold around it.

/// The DNA strand that a match lies on. Matches of other patterns are `Forward`.
///
/// ```
/// let matcher = fossick::Matcher::open("artifacts/restriction-sites.fsk")?;
/// assert_eq!(matcher.find("GGTCTC").unwrap().strand(), fossick::Strand::Forward);
/// assert_eq!(matcher.find("GAGACC").unwrap().strand(), fossick::Strand::Reverse);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The pattern as written: `+`.
    #[default]
    Forward,
    /// Its reverse complement: `-`.
    Reverse,
}

/// The number of what must hold at the two edges of an occurrence.
///
/// The numbers below `FIRST_CUSTOM` are sums of the three flags. The others are listed in the image.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Conditions(pub(crate) u8);

impl Conditions {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const WORD: Self = Self(1);
    pub(crate) const LINE_START: Self = Self(2);
    pub(crate) const LINE_END: Self = Self(4);
    pub(crate) const FIRST_CUSTOM: usize = 8;
    pub(crate) const COUNT: usize = 32;

    /// The compiler keeps this number for `boundary prose`.
    #[cfg(feature = "compiler")]
    pub(crate) const PROSE: Self = Self(Self::FIRST_CUSTOM as u8);

    /// Whether they are known to fail at an edge between two ASCII word characters, however the text spells those.
    #[cfg(feature = "compiler")]
    pub(crate) fn is_whole_word(self) -> bool {
        self.has(Self::WORD) || self == Self::PROSE
    }

    pub(crate) fn is_custom(self) -> bool {
        usize::from(self.0) >= Self::FIRST_CUSTOM
    }

    /// Whether any of the flags is among these.
    pub(crate) fn has(self, flags: Self) -> bool {
        !self.is_custom() && self.0 & flags.0 != 0
    }

    /// Whether they may depend on the text after the occurrence.
    pub(crate) fn look_ahead(self) -> bool {
        self.is_custom() || self.has(Self::WORD | Self::LINE_END)
    }
}

/// For flags.
impl std::ops::BitOr for Conditions {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Some of the numbers that `Conditions` can have, a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(crate) struct ConditionSet(pub(crate) u32);

impl ConditionSet {
    #[inline]
    pub(crate) fn insert(&mut self, conditions: Conditions) {
        self.0 |= 1 << conditions.0;
    }

    #[inline]
    pub(crate) fn contains(self, conditions: Conditions) -> bool {
        self.0 >> conditions.0 & 1 != 0
    }

    /// Whether it has any but `Conditions::NONE`.
    #[inline]
    pub(crate) fn needs_tests(self) -> bool {
        self.0 > 1
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Conditions> {
        (0..Conditions::COUNT as u8).map(Conditions).filter(move |&conditions| self.contains(conditions))
    }
}

impl FromIterator<Conditions> for ConditionSet {
    fn from_iter<I: IntoIterator<Item = Conditions>>(members: I) -> Self {
        let mut set = Self::default();
        members.into_iter().for_each(|conditions| set.insert(conditions));
        set
    }
}

/// A pattern number, a strand and conditions in one number, which sorts in that order.
///
/// Once an occurrence's conditions are tested, their place holds its number of mismatches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(crate) struct Key(u32);

impl Key {
    const CONDITIONS: u32 = Conditions::COUNT as u32 - 1;
    const REVERSE: u32 = Conditions::COUNT as u32;
    const PATTERN_SHIFT: u32 = Self::REVERSE.ilog2() + 1;
    /// How many pattern numbers a key has room for.
    pub(crate) const NUMBERS: usize = 1 << (u32::BITS - Self::PATTERN_SHIFT);

    #[inline]
    pub(crate) fn new(pattern: u32, strand: Strand, conditions: Conditions) -> Self {
        let reverse = if strand == Strand::Reverse { Self::REVERSE } else { 0 };
        Self(pattern << Self::PATTERN_SHIFT | reverse | u32::from(conditions.0))
    }

    /// On the forward strand, and without conditions.
    #[cfg(feature = "compiler")]
    pub(crate) fn plain(pattern: u32) -> Self {
        Self::new(pattern, Strand::Forward, Conditions::NONE)
    }

    #[inline]
    pub(crate) fn pattern(self) -> u32 {
        self.0 >> Self::PATTERN_SHIFT
    }

    #[inline]
    pub(crate) fn strand(self) -> Strand {
        if self.0 & Self::REVERSE == 0 { Strand::Forward } else { Strand::Reverse }
    }

    #[inline]
    pub(crate) fn conditions(self) -> Conditions {
        Conditions((self.0 & Self::CONDITIONS) as u8)
    }

    #[inline]
    pub(crate) fn with_conditions(self, conditions: Conditions) -> Self {
        Self(self.0 & !Self::CONDITIONS | u32::from(conditions.0))
    }

    #[inline]
    pub(crate) fn without_conditions(self) -> Self {
        self.with_conditions(Conditions::NONE)
    }

    #[inline]
    pub(crate) fn with_mismatches(self, mismatches: u32) -> Self {
        Self(self.0 & !Self::CONDITIONS | mismatches)
    }

    #[inline]
    pub(crate) fn mismatches(self) -> u32 {
        self.0 & Self::CONDITIONS
    }
}
