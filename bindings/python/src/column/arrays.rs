//! Builds Arrow arrays. Integers are signed, as Spark has no others, and offsets have 64 bits, so no result is too large.

use arrow_buffer::Buffer;
use arrow_data::{ArrayData, ArrayDataBuilder};
use arrow_schema::{ArrowError, DataType, Field};
use pyo3::prelude::*;

use crate::errors::{extend, push};
use crate::text::Unit;

pub(super) fn integers(values: Vec<i64>) -> ArrayDataBuilder {
    ArrayData::builder(DataType::Int64).len(values.len()).add_buffer(Buffer::from_vec(values))
}

/// The fields must be of one length, and there must be some.
pub(super) fn structs(fields: Vec<(&str, ArrayDataBuilder)>) -> Result<ArrayDataBuilder, ArrowError> {
    let (names, builders): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
    let children = builders.into_iter().map(ArrayDataBuilder::build).collect::<Result<Vec<_>, _>>()?;
    let fields = names.iter().zip(&children).map(|(name, child)| Field::new(*name, child.data_type().clone(), true));
    Ok(ArrayData::builder(DataType::Struct(fields.collect())).len(children[0].len()).child_data(children))
}

/// Where each row of a list or of texts ends.
pub(super) struct Offsets(Vec<i64>);

impl Offsets {
    pub(super) fn new() -> Self {
        Self(vec![0])
    }

    #[inline]
    pub(super) fn end_row(&mut self, end: usize) -> PyResult<()> {
        push(&mut self.0, end as i64)
    }

    fn into_array(self, data_type: DataType) -> ArrayDataBuilder {
        ArrayData::builder(data_type).len(self.0.len() - 1).add_buffer(Buffer::from_vec(self.0))
    }

    pub(super) fn into_lists(self, items: ArrayDataBuilder) -> Result<ArrayDataBuilder, ArrowError> {
        let items = items.build()?;
        Ok(self.into_array(DataType::new_large_list(items.data_type().clone(), true)).add_child_data(items))
    }
}

pub(super) struct Texts {
    offsets: Offsets,
    pub(super) bytes: Vec<u8>,
}

impl Texts {
    pub(super) fn new() -> Self {
        Self { offsets: Offsets::new(), bytes: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.offsets.0.len() - 1
    }

    /// Makes a row of what has been added to `bytes` since the last.
    #[inline]
    pub(super) fn end_row(&mut self) -> PyResult<()> {
        self.offsets.end_row(self.bytes.len())
    }

    #[inline]
    pub(super) fn push(&mut self, text: &[u8]) -> PyResult<()> {
        extend(&mut self.bytes, text).and_then(|()| self.end_row())
    }

    pub(super) fn into_array(self, unit: Unit) -> ArrayDataBuilder {
        let data_type = if unit == Unit::Bytes { DataType::LargeBinary } else { DataType::LargeUtf8 };
        self.offsets.into_array(data_type).add_buffer(Buffer::from_vec(self.bytes))
    }
}
