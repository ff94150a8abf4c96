//! The table that `image::slots` lays out: full rows first, then the cells of the sparse states.

use super::{Cell, Fields, Pages, Rows, Tuning};
use crate::image::graph::Graph;
use crate::image::slots::{Packer, Shape, Shapes, rows_for_narrow_cells};
use crate::image::{Allowance, Fault, ensure};

#[derive(Debug)]
pub(crate) struct OneHop<C> {
    pub(super) cells: Pages<C>,
    pub(super) start: C,
    extent: Extent,
}

/// The measures of a table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub(super) class_count: usize,
    /// Where slots count from.
    pub(super) origin: usize,
    cells: usize,
    pub(super) fields: Fields,
    pub(super) narrow: bool,
}

impl Extent {
    pub(super) fn new(
        class_count: usize,
        rows: usize,
        highest_slot: usize,
        outputs: usize,
        tuning: Tuning,
    ) -> Result<Self, Fault> {
        let origin = (rows as u64 * class_count as u64).next_multiple_of(256);
        let cells = origin + highest_slot as u64 + class_count as u64;
        ensure(cells < 1 << 31 && outputs < 1 << 31, "an automaton is too large to address")?;
        let (fields, fits) = Fields::new(rows, outputs, cells as usize);
        Ok(Self {
            class_count,
            origin: origin as usize,
            cells: cells as usize,
            fields,
            narrow: fits && !tuning.wide_cells,
        })
    }
}

impl<C: Cell> OneHop<C> {
    /// A table in which every transition leads to the start, which has the first row and no output.
    pub(super) fn empty(extent: Extent, allowance: &mut Allowance) -> Result<Self, Fault> {
        let start = C::new(extent.origin + Packer::EMPTY_SLOT, 0, 0, extent.fields);
        let mut cells = Pages::zeroed(extent.cells, allowance)?;
        let vacant: [C; 256] = std::array::from_fn(|place| start.with_class(place as u8));
        cells.chunks_mut(256).for_each(|chunk| chunk.copy_from_slice(&vacant[..chunk.len()]));
        Ok(Self { cells, start, extent })
    }

    pub(crate) fn cells(&self) -> &[C] {
        &self.cells
    }

    pub(crate) fn start(&self) -> C {
        self.start
    }

    pub(crate) fn fields(&self) -> Fields {
        self.extent.fields
    }

    pub(crate) fn class_count(&self) -> usize {
        self.extent.class_count
    }
}

pub(super) fn load(graph: &Graph, tuning: Tuning, allowance: &mut Allowance) -> Result<Rows, Fault> {
    allowance.borrow::<[u8; Shapes::BYTES_PER_STATE + 12]>(graph.len())?;
    let shapes = Shapes::choose(graph, rows_for_narrow_cells(graph, 2 * graph.edge_classes.len()));
    let (mut packer, mut cells, mut rows) = (Packer::new(), Vec::new(), 0);
    // The slot and the row of each state.
    let mut places: Vec<(u32, u32)> = Vec::with_capacity(graph.len());
    for state in 0..graph.len() {
        let inherited = graph.failure(state).map_or((0, 0), |failure| places[failure]);
        places.push(match shapes.of[state] {
            Shape::Leaf => inherited,
            Shape::Full => {
                rows += 1;
                (Packer::EMPTY_SLOT as u32, rows - 1)
            }
            Shape::Sparse => {
                shapes.cells(graph, state, &mut cells);
                let before = packer.highest();
                let slot = packer.place(&cells);
                // Paying as the array grows ends a hopeless load early.
                allowance.borrow::<u8>((packer.highest() - before).div_ceil(4))?;
                (slot as u32, inherited.1)
            }
        });
    }
    let extent = Extent::new(graph.class_count, shapes.rows, packer.highest(), graph.outputs.len(), tuning)?;
    Ok(match extent.narrow {
        true => Rows::Narrow(fill(graph, &shapes, &places, extent, allowance)?),
        false => Rows::Wide(fill(graph, &shapes, &places, extent, allowance)?),
    })
}

fn fill<C: Cell>(
    graph: &Graph,
    shapes: &Shapes,
    places: &[(u32, u32)],
    extent: Extent,
    allowance: &mut Allowance,
) -> Result<OneHop<C>, Fault> {
    let mut table = OneHop::<C>::empty(extent, allowance)?;
    let (array, width) = (&mut *table.cells, extent.class_count);
    let mut cells = Vec::new();
    for (state, &(slot, row)) in places.iter().enumerate() {
        let first = match shapes.of[state] {
            Shape::Leaf => continue,
            Shape::Sparse => extent.origin + slot as usize,
            Shape::Full => {
                if let Some(failure) = graph.failure(state) {
                    let fallback = places[failure].1 as usize * width;
                    array.copy_within(fallback..fallback + width, row as usize * width);
                }
                row as usize * width
            }
        };
        shapes.cells(graph, state, &mut cells);
        for &(class, target) in &cells {
            let ((slot, row), output) = (places[target as usize], graph.state_outputs[target as usize]);
            let cell = C::new(extent.origin + slot as usize, row as usize, output as usize, extent.fields);
            array[first + usize::from(class)] = cell.with_class(class);
        }
    }
    Ok(table)
}
