//! Gives the automaton of one generalized string that an image holds as a program, so that it can be drawn.

use crate::image::Allowance;
use crate::image::payload::{Engine, Payload, Programs};
use crate::{Compiler, Image, Layout, Matcher, PatternSet, SourceOptions, Syntax};

/// `None` if the image is anything else, or the automaton would be too large to draw.
pub(super) fn recompile(payload: &Payload, matcher: &Matcher) -> Option<Image> {
    const MAX_MEMORY: u64 = 64 << 20;
    let [Engine::Checked { programs, .. }] = &payload.engines[..] else { return None };
    let mut patterns = PatternSet::new();
    // An image of ends has no labels, and shows none.
    let label = Some(matcher.label(0)).filter(|label| !label.is_empty()).unwrap_or("string".into());
    patterns.add_pattern(&*label, as_signature(programs)?, &SourceOptions::new().syntax(Syntax::Hex)).ok()?;
    Compiler::new().report(payload.report).layout(Layout::Dense).max_memory(MAX_MEMORY).compile(&patterns).ok()
}

/// The only program as a byte signature, if each of its steps reads a fixed number of bytes.
fn as_signature(programs: &Programs) -> Option<String> {
    const MAX_POSITIONS: usize = 5000;
    let sets = programs.byte_sets.to_sets(&mut Allowance::new(u64::MAX)).ok()?;
    let mut positions = Vec::new();
    for (step, &code) in programs.codes.iter().enumerate() {
        let times = programs.least.get(step) as usize;
        let is_fixed = code == Programs::BYTES && programs.most.get(step) as usize == times;
        if !is_fixed || positions.len() + times > MAX_POSITIONS {
            return None;
        }
        let set = sets.get(programs.operands.get(step) as usize)?;
        let bytes: Vec<String> = set.iter().map(|byte| format!("{byte:02X}")).collect();
        positions.extend(std::iter::repeat_n(format!("({})", bytes.join("|")), times));
    }
    (programs.keys.len() == 1).then(|| positions.join(" "))
}
