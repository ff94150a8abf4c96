use std::path::Path;

use super::attributes::Attributes;

/// What a source holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SourceKind {
    /// Rules in the spec language.
    Spec,
    /// A pattern on each line.
    List,
    /// Rows with a `pattern` column, and perhaps `label`, `replacement` and `weight`.
    Table,
    /// Named DNA patterns.
    Fasta,
    /// Entries in the form of the PROSITE database.
    PrositeDat,
}

impl SourceKind {
    pub(super) fn of(name: &Path) -> Self {
        match name.extension().map(|extension| extension.to_string_lossy().to_ascii_lowercase()).as_deref() {
            Some("pat") => Self::Spec,
            Some("csv" | "tsv") => Self::Table,
            Some("fa" | "fasta" | "fna") => Self::Fasta,
            _ => Self::List,
        }
    }
}

/// How a list's line or a table's cell is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// Each character stands for itself.
    #[default]
    Literal,
    /// IUPAC nucleotide codes.
    Dna,
    /// PROSITE's notation for protein motifs.
    Prosite,
    /// Bytes in hexadecimal, with wildcards and gaps.
    Hex,
}

/// How a source is read, and what attributes all its patterns get.
///
/// ```
/// use fossick::{PatternSet, SourceOptions, Syntax};
///
/// let options = SourceOptions::new().syntax(Syntax::Dna).both_strands(true);
/// PatternSet::new().add_pattern("BsaI", "GGTCTC", &options)?;
/// # Ok::<(), fossick::SourceError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SourceOptions {
    pub(super) kind: Option<SourceKind>,
    pub(super) syntax: Syntax,
    pub(super) attributes: Attributes,
    pub(super) trim: bool,
    pub(super) encoding: Option<String>,
}

impl SourceOptions {
    /// Literal patterns in UTF-8, with no attributes, and the kind told by the file's extension.
    pub fn new() -> Self {
        Self::default()
    }

    /// What the source holds. Otherwise `.pat` is a spec, `.csv` and `.tsv` a table, `.fa`, `.fasta` and `.fna` FASTA,
    /// and anything else a list.
    #[must_use]
    pub fn kind(self, kind: SourceKind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// How lines and cells are read.
    #[must_use]
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    /// Ignores case, by Unicode simple folding.
    #[must_use]
    pub fn ignore_case(mut self, yes: bool) -> Self {
        self.attributes.ignore_case = yes;
        self
    }

    /// Ignores the case of ASCII letters.
    #[must_use]
    pub fn ignore_ascii_case(mut self, yes: bool) -> Self {
        self.attributes.ignore_ascii_case = yes;
        self
    }

    /// Matches only where no word character is directly before or after.
    #[must_use]
    pub fn word(mut self, yes: bool) -> Self {
        self.attributes.word = yes;
        self
    }

    /// Also finds each pattern's reverse complement.
    #[must_use]
    pub fn both_strands(mut self, yes: bool) -> Self {
        self.attributes.both_strands = yes;
        self
    }

    /// Drops spaces at the edges of lines and cells, instead of keeping them with a warning.
    #[must_use]
    pub fn trim(self, trim: bool) -> Self {
        Self { trim, ..self }
    }

    /// The source's encoding, such as `windows-1252`. `raw` takes a list's bytes as they are.
    #[must_use]
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: Some(name.to_owned()), ..self }
    }
}
