//! Fills a one-hop table from a stored trie, a level at a time.
//!
//! A child's failure state is where its parent's failure state goes on the same class. That state is shallower, so
//! its part of the table is ready, and one step in the table yields the child's row and inherited outputs. The image
//! needs no failure transitions, and lengths are right by construction.

use std::hint::select_unpredictable;

use super::one_hop::Extent;
use super::{Cell, OneHop, Pages, Rows, Tuning};
use crate::image::graph::Output;
use crate::image::payload::{Keys, TrieStates};
use crate::image::slots::Packer;
use crate::image::{Allowance, Fault, ensure};
use crate::runtime::kernel::Cpu;

const UNEVEN: Fault = Fault::Damaged("a trie's columns do not agree");

pub(super) fn load(
    stored: &TrieStates,
    keys: &Keys,
    class_count: usize,
    tuning: Tuning,
    allowance: &mut Allowance,
) -> Result<(Rows, Pages<Output>), Fault> {
    let (classes, flags) = (&*stored.cell_classes, &*stored.cell_flags);
    ensure(classes.len() == flags.len() && !flags.is_empty(), "a trie's columns do not agree")?;
    ensure(
        usize::from(classes.iter().fold(0, |highest, &class| class.max(highest))) < class_count,
        "a class is unknown",
    )?;
    ensure(flags.iter().fold(true, |known, &flags| known & are_known(flags)), "a trie has unknown flags")?;
    let rows =
        1 + flags.iter().map(|flags| u32::from(flags & TrieStates::FULL != 0)).map(|one| one as usize).sum::<usize>();
    let (slots, highest) = read_slots(stored, allowance)?;

    let mut outputs = Pages::zeroed(keys.marks.len() + 1, allowance)?;
    let extent = Extent::new(class_count, rows, highest, outputs.len(), tuning)?;
    let source = Source { classes, flags, slots: &slots, keys, extent };
    let rows = match extent.narrow {
        true => Rows::Narrow(source.fill(&mut outputs, tuning.cpu, allowance)?),
        false => Rows::Wide(source.fill(&mut outputs, tuning.cpu, allowance)?),
    };
    Ok((rows, outputs))
}

fn are_known(flags: u8) -> bool {
    let (flags, both) = (flags & !TrieStates::LAST, TrieStates::SPARSE | TrieStates::FULL);
    (flags == 0) | ((flags < TrieStates::LAST) & (flags & TrieStates::CHILD != 0) & (flags & both != both))
}

/// The slots of the sparse states, proved to keep the packer's rules, and the highest.
fn read_slots(stored: &TrieStates, allowance: &mut Allowance) -> Result<(Pages<u32>, usize), Fault> {
    let count = stored.slot_steps.len();
    allowance.borrow::<u32>(count)?;
    // One more, so that the next slot can be read before it is known to be wanted.
    let mut slots = Pages::zeroed(count + 1, &mut Allowance::new(u64::MAX))?;
    let (mut slot, mut highest) = (Packer::EMPTY_SLOT as u32, Packer::EMPTY_SLOT as u32);
    for (place, step) in slots.iter_mut().zip(stored.slot_steps.iter()) {
        slot = slot.wrapping_add(step >> 1 ^ (step & 1).wrapping_neg());
        ensure(
            slot.saturating_sub(highest) as usize <= Packer::MAX_RISE && slot % 256 != 0,
            "a slot is out of bounds",
        )?;
        highest = highest.max(slot);
        *place = slot;
    }
    allowance.borrow::<u64>(highest as usize / 64)?;
    let mut taken = vec![0u64; highest as usize / 64 + 1];
    taken[0] = 1 << Packer::EMPTY_SLOT;
    slots[..count].iter().for_each(|slot| taken[*slot as usize / 64] |= 1 << (slot % 64));
    ensure(taken.iter().map(|word| word.count_ones() as usize).sum::<usize>() == count + 1, "two states share a slot")?;
    Ok((slots, highest as usize))
}

struct Source<'a> {
    classes: &'a [u8],
    flags: &'a [u8],
    slots: &'a [u32],
    keys: &'a Keys<'a>,
    extent: Extent,
}

/// A state whose cells are still to be written.
#[derive(Clone, Copy)]
struct Parent {
    /// Its row's first cell, or its slot.
    first: u32,
    failure_slot: u32,
    failure_row: u32,
}

impl Source<'_> {
    fn fill<C: Cell>(&self, outputs: &mut [Output], cpu: Cpu, allowance: &mut Allowance) -> Result<OneHop<C>, Fault> {
        let mut table = OneHop::<C>::empty(self.extent, allowance)?;
        let cells = &mut *table.cells;
        cpu.run(
            #[inline(always)]
            |cpu| self.fill_levels(cells, outputs, cpu, allowance),
        )?;
        Ok(table)
    }

    #[inline(always)]
    fn fill_levels<C: Cell>(
        &self,
        cells: &mut [C],
        outputs: &mut [Output],
        cpu: Cpu,
        allowance: &mut Allowance,
    ) -> Result<(), Fault> {
        let Extent { class_count, origin, fields, .. } = self.extent;
        let empty_slot = origin + Packer::EMPTY_SLOT;
        // The start's own row stands in for its failure: each cell leads back to the start until it is written.
        let start = Parent { first: 0, failure_slot: empty_slot as u32, failure_row: 0 };
        let (mut parents, mut children, mut parent_count) = (vec![start], Vec::new(), 1);
        let (mut cell_at, mut slot_at, mut rows, mut output_count, mut depth) = (0, 0, 1, 1, 0);
        while parent_count > 0 {
            depth += 1;
            let (mut parent_at, mut child_count, first_new_row) = (0, 0, rows);
            while parent_at < parent_count {
                let parent = parents[parent_at];
                let (&class, &flags) = self.classes.get(cell_at).zip(self.flags.get(cell_at)).ok_or(UNEVEN)?;
                cell_at += 1;
                parent_at += usize::from(flags & TrieStates::LAST != 0);

                let column = &cells[usize::from(class)..];
                let own = column[parent.failure_slot as usize].class() == class;
                let failure = column[select_unpredictable(own, parent.failure_slot, parent.failure_row) as usize];
                let (failure_slot, failure_row) = (failure.slot(fields), failure.row(fields, cpu));

                let (sparse, full) = (flags & TrieStates::SPARSE != 0, flags & TrieStates::FULL != 0);
                let next_slot = origin + *self.slots.get(slot_at).ok_or(UNEVEN)? as usize;
                slot_at += usize::from(sparse);
                let (mut slot, mut row) = (select_unpredictable(sparse, next_slot, failure_slot), failure_row);
                let mut first = slot;
                if full {
                    (slot, row, first) = (empty_slot, rows, rows * class_count);
                    rows += 1;
                }
                let mut output = failure.output(fields, cpu);
                if flags & TrieStates::MATCHES != 0 {
                    output = self.add_outputs(outputs, output_count, output, depth)?;
                    output_count = output + 1;
                }
                cells[parent.first as usize + usize::from(class)] = C::new(slot, row, output, fields).with_class(class);

                if child_count == children.len() {
                    allowance.borrow::<Parent>(4096)?;
                    children.resize(child_count + 4096, start);
                }
                let (failure_slot, failure_row) = (failure_slot as u32, (failure_row * class_count) as u32);
                children[child_count] = Parent { first: first as u32, failure_slot, failure_row };
                child_count += usize::from(sparse | full);
            }
            if rows > first_new_row {
                inherit_rows(cells, &children[..child_count], self.extent);
            }
            std::mem::swap(&mut parents, &mut children);
            parent_count = child_count;
        }
        let whole = cell_at == self.flags.len() && slot_at + 1 == self.slots.len() && output_count == outputs.len();
        whole.then_some(()).ok_or(UNEVEN)
    }

    /// Puts the next keys in front of the list at `link`, and gives the new head.
    #[inline(always)]
    fn add_outputs(&self, outputs: &mut [Output], mut at: usize, mut link: usize, length: u32) -> Result<usize, Fault> {
        loop {
            let marks = *self.keys.marks.get(at - 1).ok_or(UNEVEN)?;
            link = if marks & TrieStates::ALONE == 0 { link } else { 0 };
            outputs[at] = Output { length, key: self.keys.get(at - 1), link: link as u32 };
            if marks & TrieStates::MORE == 0 {
                return Ok(at);
            }
            (link, at) = (at, at + 1);
        }
    }
}

/// Starts each new full row as a copy of its failure state's transitions.
fn inherit_rows<C: Cell>(cells: &mut [C], states: &[Parent], extent: Extent) {
    for state in states.iter().filter(|state| (state.first as usize) < extent.origin) {
        for class in 0..extent.class_count {
            let own = cells[state.failure_slot as usize + class];
            let inherited = cells[state.failure_row as usize + class];
            cells[state.first as usize + class] = select_unpredictable(own.class() == class as u8, own, inherited);
        }
    }
}
