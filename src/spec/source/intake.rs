//! Takes the patterns of one source into a set, and gathers its warnings and its refused patterns.

use std::path::Path;
use std::sync::Arc;

use super::warning::Warning;
use crate::spec::attributes::{Attributes, Content};
use crate::spec::error::{SourceError, TextError, source_name};
use crate::spec::options::{SourceOptions, Syntax};
use crate::spec::pattern::Case;
use crate::spec::set::{PatternSet, Rule};
use crate::spec::syntax;

/// How many refused patterns an error names.
const NAMED_ERRORS: usize = 10;

pub(in crate::spec) struct Intake<'a> {
    pub(super) set: &'a mut PatternSet,
    pub(super) options: &'a SourceOptions,
    /// Those of the rule at hand, and before any rule those of the options.
    pub(super) attributes: Arc<Attributes>,
    name: &'a Path,
    warned: Vec<Warning>,
    errors: Vec<SourceError>,
}

impl<'a> Intake<'a> {
    pub(in crate::spec) fn new(
        set: &'a mut PatternSet,
        path: Option<&'a Path>,
        options: &'a SourceOptions,
        attributes: Arc<Attributes>,
    ) -> Self {
        Self { set, options, attributes, name: source_name(path), warned: Vec::new(), errors: Vec::new() }
    }

    /// Lets a reader add its patterns. The error names those that it refused, and then any that stopped it.
    pub(in crate::spec) fn run(
        mut self,
        read: impl FnOnce(&mut Self) -> Result<(), SourceError>,
    ) -> Result<(), SourceError> {
        let last = read(&mut self).err();
        let mut errors = self.errors.into_iter().chain(last);
        let Some(named) = errors.by_ref().take(NAMED_ERRORS).reduce(SourceError::followed_by) else { return Ok(()) };
        Err(match errors.next().and_then(|next| next.line()) {
            Some(line) => named.followed_by(format!("{}:{line}: more is refused from here on", self.name.display())),
            None => named,
        })
    }

    /// Notes that a pattern is refused. Gives the error back if reading on could tell no more.
    pub(in crate::spec) fn refuse(&mut self, error: SourceError) -> Result<(), SourceError> {
        if self.errors.len() == NAMED_ERRORS || self.set.room() == 0 {
            return Err(error);
        }
        self.errors.push(error);
        Ok(())
    }

    /// The patterns that follow belong to this rule.
    pub(in crate::spec) fn begin_rule(&mut self, rule: Rule) {
        self.attributes = rule.attributes.clone();
        self.set.begin_rule(self.name, rule);
    }

    pub(in crate::spec) fn add(&mut self, text: &[u8], syntax: Syntax, line: u32) -> Result<(), TextError> {
        let content = syntax::read(text, syntax, &self.attributes)?;
        if syntax == Syntax::Literal && self.attributes.both_strands && self.attributes.case() == Case::Sensitive {
            self.warn_once(Warning::CaseOfBases, line);
        }
        self.push(text, content, line)
    }

    /// Adds a pattern that has been read already.
    pub(super) fn push(&mut self, text: &[u8], content: Content, line: u32) -> Result<(), TextError> {
        for warning in Warning::earned_by(text, &content, &self.attributes) {
            self.warn_once(warning, line);
        }
        self.set.push(text, line, content)
    }

    pub(super) fn warn_once(&mut self, warning: Warning, line: u32) {
        if self.warned.contains(&warning) {
            return;
        }
        self.warned.push(warning);
        // Labelled patterns come one by one, each as a source of its own under the same name.
        let place = format!("{}:", self.name.display());
        if !self.set.warnings.iter().any(|given| given.starts_with(&place) && given.ends_with(warning.message())) {
            self.warn(line, warning.message());
        }
    }

    pub(super) fn warn(&mut self, line: u32, message: &str) {
        self.set.warnings.push(format!("{}:{line}: {message}", self.name.display()));
    }
}
