//! A rule as it was parsed. A `let` is shared, not copied, and each node knows its size written out, so that a limit is
//! enforced before anything large is made.

use std::rc::Rc;

use regex_syntax::hir::ClassUnicode;

use crate::base::{ByteSet, Conditions};
use crate::spec::attributes::Forms;

/// A string. `raw` lists where its `\xNN` escapes beyond ASCII are, which no folding may touch.
#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    pub(crate) bytes: Vec<u8>,
    pub(super) raw: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct Class {
    pub(super) characters: ClassUnicode,
    /// It also has all that is outside each of these, as `\P{Lu}` has. They are folded before they are negated.
    pub(super) outside: Vec<ClassUnicode>,
    /// Its `\xNN` members beyond ASCII.
    pub(super) raw: ByteSet,
    pub(super) negated: bool,
}

#[derive(Debug)]
pub(super) enum Kind {
    Text(Text),
    Class(Class),
    Motif(Forms),
    /// In parentheses, or by the name of a `let`.
    Group(Rc<Node>),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Repeat(Box<Node>, u32, u32),
}

#[derive(Debug)]
pub(crate) struct Node {
    pub(super) kind: Kind,
    /// How much of the spec is left at its start.
    pub(super) rest: usize,
    pub(super) depth: usize,
    /// Its characters and classes with `let`s written out, and with repeats too.
    pub(super) weight: u64,
    pub(super) size: u64,
    pub(super) has_anchors: bool,
}

impl Node {
    pub(super) fn new(kind: Kind, start: &str) -> Self {
        let children = match &kind {
            Kind::Group(inner) => std::slice::from_ref(&**inner),
            Kind::Repeat(inner, ..) => std::slice::from_ref(&**inner),
            Kind::Sequence(parts) | Kind::Choice(parts) => parts,
            _ => &[],
        };
        let (own, has_anchors) = match &kind {
            Kind::Text(text) => (text.bytes.len().max(1), false),
            Kind::Class(_) => (1, false),
            Kind::Motif(forms) => {
                let lengths = forms.anchored.iter().map(|form| form.0.length_bounds().1.max(1));
                (lengths.sum(), forms.anchored.iter().any(|form| form.1 != Conditions::NONE))
            }
            _ => (0, children.iter().any(|child| child.has_anchors)),
        };
        let times = if let Kind::Repeat(_, _, most) = kind { u64::from(most.max(1)) } else { 1 };
        Self {
            rest: start.len(),
            depth: children.iter().map(|child| child.depth).max().unwrap_or(0)
                + usize::from(matches!(kind, Kind::Group(_))),
            weight: own as u64 + children.iter().map(|child| child.weight).sum::<u64>(),
            size: own as u64 + times * children.iter().map(|child| child.size).sum::<u64>(),
            has_anchors,
            kind,
        }
    }
}
