//! The classes of a regex.
//!
//! regex-syntax supplies the named classes, but they are combined here: its own negation is wrong beside the
//! surrogates' gap, and it cannot ignore the case of ASCII alone in a class of characters. Under `(?-u)` the characters
//! U+0000 to U+00FF stand for the bytes.

use regex_syntax::ast::{self, Ast, ClassSet, ClassSetBinaryOpKind, ClassSetItem};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::flags::Flags;
use super::refusal;
use crate::spec::error::TextError;
use crate::spec::pattern::Expr;
use crate::spec::unicode::{class_expr, class_in, class_of, fold_class, negated};

/// Reads classes under some flags. Each is closed under the flags' case folding, so their unions and differences are.
#[derive(Clone, Copy)]
pub(super) struct Classes<'a> {
    pub(super) regex: &'a str,
    pub(super) flags: Flags,
}

impl Classes<'_> {
    /// `None` if the class is empty.
    pub(super) fn expr(self, class: &ClassUnicode) -> Option<Expr> {
        let bytes = || class.iter().flat_map(|range| range.start() as u8..=range.end() as u8).collect();
        let expr = || if self.flags.unicode { class_expr(class) } else { Expr::Bytes(bytes()) };
        (!class.ranges().is_empty()).then(expr)
    }

    pub(super) fn dot(self) -> ClassUnicode {
        let breaks = self.flags.line_breaks().iter().map(|&excluded| ClassUnicodeRange::new(excluded, excluded));
        self.negated_if(true, ClassUnicode::new(breaks))
    }

    pub(super) fn bracketed(self, class: &ast::ClassBracketed) -> Result<ClassUnicode, TextError> {
        Ok(self.negated_if(class.negated, self.set(&class.kind)?))
    }

    /// `\d`, `\s` and `\w`, which folding would not change.
    pub(super) fn perl(self, class: &ast::ClassPerl) -> Result<ClassUnicode, TextError> {
        let plain = self.translated(&Ast::class_perl(ast::ClassPerl { negated: false, ..class.clone() }))?;
        Ok(self.negated_if(class.negated, plain))
    }

    /// `\p{Greek}`, `\PL` or `\p{sc!=Han}`.
    pub(super) fn property(self, class: &ast::ClassUnicode) -> Result<ClassUnicode, TextError> {
        let mut plain = ast::ClassUnicode { negated: false, ..class.clone() };
        if let ast::ClassUnicodeKind::NamedValue { op, .. } = &mut plain.kind {
            *op = ast::ClassUnicodeOpKind::Equal;
        }
        Ok(self.negated_if(class.is_negated(), self.folded(self.translated(&Ast::class_unicode(plain))?)))
    }

    /// `[:alpha:]` or `[:^alpha:]`.
    fn posix(self, class: &ast::ClassAscii) -> Result<ClassUnicode, TextError> {
        let item = ClassSetItem::Ascii(ast::ClassAscii { negated: false, ..class.clone() });
        let plain = ast::ClassBracketed { span: class.span, negated: false, kind: ClassSet::Item(item) };
        Ok(self.negated_if(class.negated, self.folded(self.translated(&Ast::class_bracketed(plain))?)))
    }

    fn set(self, set: &ClassSet) -> Result<ClassUnicode, TextError> {
        let operation = match set {
            ClassSet::Item(item) => return self.item(item),
            ClassSet::BinaryOp(operation) => operation,
        };
        let (mut left, right) = (self.set(&operation.lhs)?, self.set(&operation.rhs)?);
        match operation.kind {
            ClassSetBinaryOpKind::Intersection => left.intersect(&right),
            ClassSetBinaryOpKind::Difference => left.difference(&right),
            ClassSetBinaryOpKind::SymmetricDifference => left.symmetric_difference(&right),
        }
        Ok(left)
    }

    fn item(self, item: &ClassSetItem) -> Result<ClassUnicode, TextError> {
        match item {
            ClassSetItem::Empty(_) => Ok(ClassUnicode::empty()),
            ClassSetItem::Literal(only) => self.range(only, only),
            ClassSetItem::Range(range) => self.range(&range.start, &range.end),
            ClassSetItem::Ascii(class) => self.posix(class),
            ClassSetItem::Unicode(class) => self.property(class),
            ClassSetItem::Perl(class) => self.perl(class),
            ClassSetItem::Bracketed(class) => self.bracketed(class),
            ClassSetItem::Union(union) => {
                let mut ranges = Vec::new();
                for item in &union.items {
                    ranges.extend_from_slice(self.item(item)?.ranges());
                }
                Ok(ClassUnicode::new(ranges))
            }
        }
    }

    fn range(self, first: &ast::Literal, last: &ast::Literal) -> Result<ClassUnicode, TextError> {
        let is_byte = |end: &ast::Literal| end.c.is_ascii() || end.byte().is_some();
        match [first, last].into_iter().find(|end| !self.flags.unicode && !is_byte(end)) {
            Some(wide) => Err(refusal::needs_unicode(&wide.span)),
            None => Ok(self.folded(class_of(first.c, last.c))),
        }
    }

    fn translated(self, class: &Ast) -> Result<ClassUnicode, TextError> {
        let mut translator = TranslatorBuilder::new().unicode(self.flags.unicode).build();
        let translated = translator.translate(self.regex, class).map_err(|error| refusal::of_translator(&error))?;
        Ok(class_in(translated))
    }

    fn folded(self, mut class: ClassUnicode) -> ClassUnicode {
        fold_class(&mut class, self.flags.case());
        class
    }

    fn negated_if(self, negate: bool, class: ClassUnicode) -> ClassUnicode {
        let mut class = if negate { negated(&class) } else { class };
        if !self.flags.unicode {
            class.intersect(&class_of('\0', '\u{FF}'));
        }
        class
    }
}
