//! From a parsed rule to what it matches.

use super::tree::{Class, Kind, Node, Text};
use crate::base::Conditions;
use crate::spec::attributes::{Attributes, Content, Forms};
use crate::spec::error::Mistake;
use crate::spec::limits::MAX_VARIANTS;
use crate::spec::pattern::{Alphabet, Case, Expr, Reading};
use crate::spec::unicode::{class_expr, fold_class, literal_expr};

/// Mistakes are placed from the start of the spec, whose length is given.
pub(crate) fn lower(node: &Node, attributes: Attributes, spec_length: usize) -> Result<Content, Mistake> {
    let mut literal = Vec::new();
    let content = if spell(node, &mut literal) {
        attributes.literal(&literal).map(|content| {
            if matches!(content, Content::AsWritten) { Content::Literal(literal.into()) } else { content }
        })
    } else {
        let mut lowering = Lowering { case: attributes.case(), alphabet: Alphabet::Any, spec_length };
        let anchored = lowering.anchored(node)?;
        attributes.apply(Forms { anchored, alphabet: lowering.alphabet })
    };
    content.map_err(|mistake| mistake.within(spec_length - node.rest))
}

/// Writes the node out if it is only strings of characters in sequence.
fn spell(node: &Node, literal: &mut Vec<u8>) -> bool {
    match &node.kind {
        Kind::Text(text) => {
            literal.extend_from_slice(&text.bytes);
            text.raw.is_empty()
        }
        Kind::Group(inner) => spell(inner, literal),
        Kind::Sequence(parts) => parts.iter().all(|part| spell(part, literal)),
        _ => false,
    }
}

struct Lowering {
    case: Case,
    alphabet: Alphabet,
    spec_length: usize,
}

impl Lowering {
    /// An expression for each way that the node can be anchored.
    fn anchored(&mut self, node: &Node) -> Result<Vec<(Expr, Conditions)>, Mistake> {
        let at = self.spec_length - node.rest;
        let misplaced = || {
            Mistake::new(
                at,
                "an anchor is inside this pattern",
                "`<` must come at the start of its rule and `>` at the end, outside any repeat",
            )
        };
        let forms = match &node.kind {
            Kind::Motif(forms) => {
                self.alphabet = if forms.alphabet == Alphabet::Any { self.alphabet } else { forms.alphabet };
                forms.anchored.clone()
            }
            Kind::Group(inner) => self.anchored(inner)?,
            Kind::Text(text) => vec![(self.text(text), Conditions::NONE)],
            Kind::Class(class) => {
                let empty =
                    || Mistake::new(at, "no character is in this class", "take something out of the negated list");
                vec![(self.class(class).ok_or_else(empty)?, Conditions::NONE)]
            }
            Kind::Repeat(..) if node.has_anchors => return Err(misplaced()),
            Kind::Repeat(inner, least, most) => {
                self.anchored(inner)?.into_iter().map(|(expr, none)| (expr.repeat(*least, *most), none)).collect()
            }
            Kind::Choice(alternatives) => {
                let mut by_anchors = std::collections::BTreeMap::<Conditions, Vec<Expr>>::new();
                for alternative in alternatives {
                    for (expr, anchors) in self.anchored(alternative)? {
                        by_anchors.entry(anchors).or_default().extend(if let Expr::Choice(inner) = expr {
                            inner
                        } else {
                            vec![expr]
                        });
                    }
                }
                by_anchors
                    .into_iter()
                    .map(|(anchors, mut exprs)| {
                        (if exprs.len() == 1 { exprs.remove(0) } else { Expr::Choice(exprs) }, anchors)
                    })
                    .collect()
            }
            Kind::Sequence(parts) => {
                let mut heads = vec![(Vec::new(), Conditions::NONE)];
                for (place, part) in parts.iter().enumerate() {
                    let tails = self.anchored(part)?;
                    let anchors = tails.iter().fold(Conditions::NONE, |all, tail| all | tail.1);
                    if anchors.has(Conditions::LINE_START) && place > 0
                        || anchors.has(Conditions::LINE_END) && place + 1 < parts.len()
                    {
                        return Err(misplaced());
                    }
                    heads = heads
                        .into_iter()
                        .flat_map(|head| std::iter::repeat_n(head, tails.len()).zip(&tails))
                        .map(join)
                        .collect();
                }
                heads.into_iter().map(|(parts, anchors)| (Expr::sequence(parts), anchors)).collect()
            }
        };
        if forms.len() > MAX_VARIANTS {
            return Err(Mistake::new(
                at,
                format!("anchors split this pattern in more than {MAX_VARIANTS} ways"),
                "write it as several rules",
            ));
        }
        Ok(forms)
    }

    fn text(&self, text: &Text) -> Expr {
        let (mut parts, mut from) = (Vec::new(), 0);
        for &raw in &text.raw {
            parts.extend([
                literal_expr(&text.bytes[from..raw], self.case),
                Expr::Text(text.bytes[raw..=raw].into(), Reading::Exact),
            ]);
            from = raw + 1;
        }
        Expr::sequence(parts.into_iter().chain([literal_expr(&text.bytes[from..], self.case)]))
    }

    fn class(&self, class: &Class) -> Option<Expr> {
        let mut characters = class.characters.clone();
        fold_class(&mut characters, self.case);
        for mut excluded in class.outside.iter().cloned() {
            fold_class(&mut excluded, self.case);
            excluded.negate();
            characters.union(&excluded);
        }
        if class.raw.len() == 0 {
            if class.negated {
                characters.negate();
            }
            return (!characters.ranges().is_empty()).then(|| class_expr(&characters));
        }
        let ascii =
            characters.iter().flat_map(|range| range.start()..=range.end().min('\x7F')).map(|member| member as u8);
        let bytes = class.raw | ascii.collect();
        match class.negated {
            true => (bytes.len() < 256).then(|| Expr::Bytes((0..=255).filter(|&byte| !bytes.contains(byte)).collect())),
            false if characters.is_ascii() => Some(Expr::Bytes(bytes)),
            false => Some(Expr::Choice(vec![class_expr(&characters), Expr::Bytes(class.raw)])),
        }
    }
}

fn join(((mut parts, anchors), tail): ((Vec<Expr>, Conditions), &(Expr, Conditions))) -> (Vec<Expr>, Conditions) {
    parts.push(tail.0.clone());
    (parts, anchors | tail.1)
}
