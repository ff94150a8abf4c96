//! The forms that a table's transitions can take.

use super::dense::Dense;
use super::one_hop::OneHop;
use crate::runtime::in_place::in_place;

#[derive(Debug)]
pub(crate) enum Transitions {
    Dense(Dense),
    Narrow(OneHop<u64>),
    Wide(OneHop<[u32; 4]>),
}

in_place! { enum Transitions { Dense(dense), Narrow(cells), Wide(cells) } }
