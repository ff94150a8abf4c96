use std::path::{Path, PathBuf};

use super::attributes::{Attributes, Content};
use super::document::Document;
use super::error::{Mistake, SourceError};
use super::options::{SourceKind, SourceOptions};
use super::pattern::Body;
use super::source::{fasta, list, prosite_dat, rules, table};
use crate::base::limits::MAX_PATTERNS;

/// Patterns from any number of sources, numbered from 0 in the order they were added.
///
/// ```
/// use fossick::{PatternSet, SourceOptions};
///
/// let (mut patterns, options) = (PatternSet::new(), SourceOptions::new());
/// patterns.add_source("years.pat", br#"year = ("19" | "20") [0-9]{2} : word"#, &options)?;
/// patterns.add_pattern("metal", "gold", &options.ignore_case(true))?;
/// assert_eq!(patterns.len(), 2);
/// # Ok::<(), fossick::SourceError>(())
/// ```
#[derive(Default)]
pub struct PatternSet {
    /// The text of every pattern, one after another.
    texts: Vec<u8>,
    entries: Vec<Entry>,
    rules: Vec<Rule>,
    contents: Vec<Content>,
    /// The name of every source, for messages.
    names: Vec<PathBuf>,
    pub(super) files: Vec<PathBuf>,
    pub(super) warnings: Vec<String>,
}

/// Small, since there may be millions.
#[derive(Clone, Copy)]
struct Entry {
    text_end: usize,
    line: u32,
    rule: u32,
    /// Past the end of `contents` for `Content::AsWritten`.
    content: u32,
}

/// What the patterns of one rule, row or list share.
#[derive(Clone, Debug)]
pub(super) struct Rule {
    /// Without one, each pattern is its own label.
    pub(super) label: Option<Box<[u8]>>,
    pub(super) replacement: Option<Box<[u8]>>,
    pub(super) weight: i64,
    pub(super) attributes: Attributes,
    source: usize,
}

impl Rule {
    pub(super) fn new(label: Option<&[u8]>, attributes: Attributes) -> Self {
        Self { label: label.map(Box::from), replacement: None, weight: 1, attributes, source: 0 }
    }
}

impl PatternSet {
    /// A set with no patterns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the patterns in a file. If that fails, the set stays as it was.
    pub fn add_file(&mut self, path: impl AsRef<Path>, options: &SourceOptions) -> Result<(), SourceError> {
        let path = path.as_ref();
        let content = std::fs::read(path);
        let content = content.map_err(|error| {
            SourceError(format!("{}: cannot read it: {error}; check that it names a file", path.display()))
        })?;
        self.all_or_nothing(|set| {
            set.files.push(path.to_path_buf());
            set.add_source(path, &content, options)
        })
    }

    /// Adds the patterns of a source in memory, as if it were the file `name`, which a spec's `list` paths start from.
    pub fn add_source(
        &mut self,
        name: impl AsRef<Path>,
        content: &[u8],
        options: &SourceOptions,
    ) -> Result<(), SourceError> {
        let document = Document::decode(name.as_ref(), content, options.encoding.as_deref())?;
        let read = match options.kind.unwrap_or(SourceKind::of(name.as_ref())) {
            SourceKind::Spec => return self.all_or_nothing(|set| rules::read(set, &document, options)),
            SourceKind::List => list::read,
            SourceKind::Table => table::read,
            SourceKind::Fasta => fasta::read,
            SourceKind::PrositeDat => prosite_dat::read,
        };
        self.all_or_nothing(|set| read(set, &document, options).map_err(|mistake| document.error(mistake)))
    }

    /// Adds one pattern with a label, in the options' syntax. Its bytes are taken as they are.
    pub fn add_pattern(
        &mut self,
        label: impl AsRef<[u8]>,
        pattern: impl AsRef<[u8]>,
        options: &SourceOptions,
    ) -> Result<(), SourceError> {
        let (name, text) = (Path::new("pattern"), pattern.as_ref());
        self.all_or_nothing(|set| {
            set.begin_rule(name, Rule::new(Some(label.as_ref()), options.attributes));
            let line = set.len() as u32 + 1;
            let added = super::syntax::read(text, options.syntax, options.attributes)
                .and_then(|content| set.push(text, line, content));
            added.map_err(|mistake| Document { name: name.to_path_buf(), text: text.to_vec() }.error(mistake))
        })
    }

    /// How many patterns there are.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// What in the sources may be a mistake, though it could be read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Every file that was read, the lists that specs name too: what a build script must watch.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    fn all_or_nothing(&mut self, add: impl FnOnce(&mut Self) -> Result<(), SourceError>) -> Result<(), SourceError> {
        let (texts, entries, rules, contents) =
            (self.texts.len(), self.entries.len(), self.rules.len(), self.contents.len());
        let (files, warnings) = (self.files.len(), self.warnings.len());
        add(self).inspect_err(|_| {
            self.texts.truncate(texts);
            self.entries.truncate(entries);
            self.rules.truncate(rules);
            self.contents.truncate(contents);
            self.files.truncate(files);
            self.warnings.truncate(warnings);
        })
    }

    /// The patterns pushed from now on belong to this rule, and stand in the source `name`.
    pub(super) fn begin_rule(&mut self, name: &Path, rule: Rule) {
        if self.names.last().is_none_or(|last| last.as_os_str() != name.as_os_str()) {
            self.names.push(name.to_path_buf());
        }
        self.rules.push(Rule { source: self.names.len() - 1, ..rule });
    }

    pub(super) fn check_room(&self, more: usize) -> Result<(), Mistake> {
        match self.len() + more {
            ..=MAX_PATTERNS => Ok(()),
            _ => Err(Mistake::new(
                0,
                format!("an image holds at most {MAX_PATTERNS} patterns"),
                "compile them into several images",
            )),
        }
    }

    pub(super) fn push(&mut self, text: &[u8], line: u32, content: Content) -> Result<(), Mistake> {
        self.check_room(1)?;
        let number = if matches!(content, Content::AsWritten) { u32::MAX } else { self.contents.len() as u32 };
        self.contents.extend((number != u32::MAX).then_some(content));
        self.texts.extend_from_slice(text);
        self.entries.push(Entry {
            text_end: self.texts.len(),
            line,
            rule: self.rules.len() as u32 - 1,
            content: number,
        });
        Ok(())
    }

    fn rule(&self, pattern: usize) -> &Rule {
        &self.rules[self.entries[pattern].rule as usize]
    }

    pub(crate) fn body(&self, pattern: usize) -> Body<'_> {
        let bytes = match self.contents.get(self.entries[pattern].content as usize) {
            Some(Content::Variants(variants)) => return Body::Variants(variants),
            Some(Content::Literal(bytes)) => bytes,
            _ => self.text(pattern),
        };
        let attributes = self.rule(pattern).attributes;
        Body::Literal { bytes, case: attributes.case(), conditions: attributes.conditions() }
    }

    /// As written: a line, a cell, or a rule's right side up to its attributes.
    pub(crate) fn text(&self, pattern: usize) -> &[u8] {
        &self.texts
            [pattern.checked_sub(1).map_or(0, |before| self.entries[before].text_end)..self.entries[pattern].text_end]
    }

    pub(crate) fn label(&self, pattern: usize) -> &[u8] {
        self.rule(pattern).label.as_deref().unwrap_or_else(|| self.text(pattern))
    }

    pub(crate) fn replacement(&self, pattern: usize) -> Option<&[u8]> {
        self.rule(pattern).replacement.as_deref()
    }

    pub(crate) fn weight(&self, pattern: usize) -> i64 {
        self.rule(pattern).weight
    }

    /// Its file and line.
    pub(crate) fn origin(&self, pattern: usize) -> String {
        format!("{}:{}", self.names[self.rule(pattern).source].display(), self.entries[pattern].line)
    }
}

impl std::fmt::Debug for PatternSet {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("PatternSet")
            .field("patterns", &self.len())
            .field("files", &self.files)
            .finish_non_exhaustive()
    }
}
