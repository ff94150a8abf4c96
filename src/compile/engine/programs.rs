//! Writes patterns as the steps that the runtime checks.

use super::{stored_keys, stored_sets};
use crate::base::ByteSet;
use crate::compile::budget::{Budget, OverBudget};
use crate::compile::item::Item;
use crate::compile::pass::nfa::Numbering;
use crate::image::payload::Programs;
use crate::spec::pattern::{CharRanges, Expr};

const BYTES_PER_STEP: u64 = 48;

#[derive(Clone, Copy, Default)]
struct Step {
    code: u8,
    operand: u32,
    least: u32,
    most: u32,
}

#[derive(Default)]
struct Writer {
    steps: Vec<Step>,
    /// Where the program at hand begins.
    first: usize,
    sets: Numbering<ByteSet>,
    classes: Numbering<CharRanges>,
}

pub(super) fn store<'a>(
    items: impl Iterator<Item = &'a Item<'a>> + Clone,
    budget: Budget,
) -> Result<Programs<'static>, OverBudget> {
    let (mut writer, mut step_counts) = (Writer::default(), Vec::new());
    for item in items.clone() {
        writer.first = writer.steps.len();
        writer.write(&item.expr(), 1, 1);
        step_counts.push((writer.steps.len() - writer.first) as u32);
        budget.allow(BYTES_PER_STEP * writer.steps.len() as u64)?;
    }
    let (steps, classes) = (&writer.steps, &writer.classes.values);
    Ok(Programs {
        keys: stored_keys(items.map(|item| item.key)),
        byte_sets: stored_sets(&writer.sets.values),
        range_counts: classes.iter().map(|ranges| ranges.len() as u32).collect(),
        ranges: classes
            .iter()
            .flat_map(|ranges| ranges.iter())
            .flat_map(|&(first, last)| [first as u32, last as u32])
            .collect(),
        step_counts: step_counts.into_iter().collect(),
        codes: steps.iter().map(|step| step.code).collect::<Vec<_>>().into(),
        operands: steps.iter().map(|step| step.operand).collect(),
        least: steps.iter().map(|step| step.least).collect(),
        most: steps.iter().map(|step| step.most).collect(),
    })
}

impl Writer {
    fn write(&mut self, expr: &Expr, least: u32, most: u32) {
        match expr {
            Expr::Bytes(set) => {
                let operand = self.sets.number(*set);
                self.read(Step { code: Programs::BYTES, operand, least, most });
            }
            Expr::Text(bytes, reading) if bytes.len() == 1 => {
                self.write(&Expr::Bytes(reading.set(bytes[0])), least, most)
            }
            Expr::Chars(ranges) => {
                let operand = self.classes.number(ranges.clone());
                self.read(Step { code: Programs::CHARS, operand, least, most });
            }
            _ if (least, most) != (1, 1) => {
                (0..least).for_each(|_| self.write(expr, 1, 1));
                for _ in least..most {
                    self.mark(Programs::OPEN);
                    self.write(expr, 1, 1);
                    self.mark(Programs::OR);
                    self.mark(Programs::CLOSE);
                }
            }
            Expr::Text(bytes, reading) => {
                bytes.iter().for_each(|&byte| self.write(&Expr::Bytes(reading.set(byte)), 1, 1))
            }
            Expr::Sequence(parts) => parts.iter().for_each(|part| self.write(part, 1, 1)),
            Expr::Choice(alternatives) => {
                for (at, alternative) in alternatives.iter().enumerate() {
                    self.mark(if at == 0 { Programs::OPEN } else { Programs::OR });
                    self.write(alternative, 1, 1);
                }
                self.mark(Programs::CLOSE);
            }
            Expr::Repeat { inner, least, most } => self.write(inner, *least, *most),
        }
    }

    fn read(&mut self, step: Step) {
        match self.steps[self.first..].last_mut() {
            Some(last) if (last.code, last.operand) == (step.code, step.operand) => {
                (last.least, last.most) = (last.least + step.least, last.most + step.most);
            }
            _ => self.steps.push(step),
        }
    }

    fn mark(&mut self, code: u8) {
        self.steps.push(Step { code, ..Step::default() });
    }
}
