//! Finds where a row's text lies, in each of Arrow's layouts.
//!
//! Only the lengths of the buffers are taken on trust. Offsets, views and keys are checked as they are read, so an
//! array that was built wrongly is an error.

use std::hint::select_unpredictable;

use arrow_buffer::bit_util;
use arrow_data::ffi::FFI_ArrowArray;
use arrow_schema::DataType;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::text::Unit;

/// A view is four 32-bit numbers: a length, then either so many bytes of text, or a prefix, a buffer and an offset.
const VIEW_BYTES: usize = 16;
const INLINE_BYTES: usize = 12;

pub(super) fn unit_of(data_type: &DataType) -> PyResult<Unit> {
    use DataType::{Binary, BinaryView, FixedSizeBinary, LargeBinary, LargeUtf8, Null, Utf8, Utf8View};
    match data_type {
        Utf8 | LargeUtf8 | Utf8View | Null => Ok(Unit::CodePoints),
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => Ok(Unit::Bytes),
        DataType::Dictionary(_, values) => unit_of(values),
        DataType::Struct(_) => Err(PyTypeError::new_err("expected a column of texts, not a table; pick one column")),
        other => Err(PyTypeError::new_err(format!("expected a column of strings or binary, not of {other}"))),
    }
}

fn malformed() -> PyErr {
    PyValueError::new_err("the Arrow array is malformed: an offset, a view or a key lies outside its buffer")
}

/// Where a text lies.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) buffer: usize,
    pub(super) start: usize,
    pub(super) end: usize,
}

/// One array of a column.
pub(super) struct Chunk<'a> {
    pub(super) len: usize,
    /// How many rows a slice skips.
    offset: usize,
    validity: Option<&'a [u8]>,
    layout: Layout<'a>,
    /// What places refer to. For views, the first is that of the views themselves, which hold the short texts.
    pub(super) buffers: Vec<&'a [u8]>,
}

enum Layout<'a> {
    Nulls,
    Offsets(Integers<'a>),
    Views,
    Fixed { width: usize },
    Dictionary { keys: Integers<'a>, values: Box<Chunk<'a>> },
}

/// A buffer of integers of any type, which need not be aligned.
struct Integers<'a> {
    bytes: &'a [u8],
    read: fn(&[u8], usize) -> Option<usize>,
}

#[inline]
fn read<T: bytemuck::Pod + TryInto<usize>>(bytes: &[u8], index: usize) -> Option<usize> {
    let bytes = bytes.get(index * size_of::<T>()..)?.get(..size_of::<T>())?;
    bytemuck::pod_read_unaligned::<T>(bytes).try_into().ok()
}

impl Integers<'_> {
    #[inline]
    fn get(&self, index: usize) -> PyResult<usize> {
        (self.read)(self.bytes, index).ok_or_else(malformed)
    }
}

/// The buffers of an array. Only `Chunk::new` makes one, and asks for the sizes that Arrow's format gives them.
struct Buffers<'a>(&'a FFI_ArrowArray);

impl<'a> Buffers<'a> {
    fn bytes(&self, index: usize, count: usize, width: usize) -> PyResult<&'a [u8]> {
        let len = count.checked_mul(width).filter(|&len| isize::try_from(len).is_ok()).ok_or_else(malformed)?;
        if len == 0 {
            return Ok(&[]);
        }
        if index >= self.0.num_buffers() || self.0.buffer(index).is_null() {
            return Err(malformed());
        }
        // SAFETY: the caller of `Chunk::new` vouches that the buffer is so long. It lives as long as the array.
        Ok(unsafe { std::slice::from_raw_parts(self.0.buffer(index), len) })
    }

    fn integers<T: bytemuck::Pod + TryInto<usize>>(&self, index: usize, count: usize) -> PyResult<Integers<'a>> {
        Ok(Integers { bytes: self.bytes(index, count, size_of::<T>())?, read: read::<T> })
    }

    fn keys(&self, key_type: &DataType, count: usize) -> PyResult<Integers<'a>> {
        match key_type {
            DataType::Int8 => self.integers::<i8>(1, count),
            DataType::Int16 => self.integers::<i16>(1, count),
            DataType::Int32 => self.integers::<i32>(1, count),
            DataType::Int64 => self.integers::<i64>(1, count),
            DataType::UInt8 => self.integers::<u8>(1, count),
            DataType::UInt16 => self.integers::<u16>(1, count),
            DataType::UInt32 => self.integers::<u32>(1, count),
            DataType::UInt64 => self.integers::<u64>(1, count),
            _ => Err(malformed()),
        }
    }

    /// The views, and the buffers of text that follow them. The last buffer of all holds the lengths of those.
    fn views(&self, count: usize) -> PyResult<Vec<&'a [u8]>> {
        let text_buffers = self.0.num_buffers().checked_sub(3).ok_or_else(malformed)?;
        let lengths = self.integers::<i64>(2 + text_buffers, text_buffers)?;
        let texts = (0..text_buffers).map(|index| self.bytes(2 + index, lengths.get(index)?, 1));
        [self.bytes(1, count, VIEW_BYTES)].into_iter().chain(texts).collect()
    }
}

impl<'a> Chunk<'a> {
    /// # Safety
    ///
    /// The array must have the buffers that Arrow's format gives this type, at their full lengths.
    pub(super) unsafe fn new(array: &'a FFI_ArrowArray, data_type: &DataType) -> PyResult<Self> {
        let mut chunk = Self {
            len: array.len(),
            offset: array.offset(),
            validity: None,
            layout: Layout::Nulls,
            buffers: Vec::new(),
        };
        if array.is_empty() || *data_type == DataType::Null {
            return Ok(chunk);
        }
        let raw = Buffers(array);
        let rows = chunk.offset + chunk.len;
        if array.null_count() != 0 && array.num_buffers() > 0 && !array.buffer(0).is_null() {
            chunk.validity = Some(raw.bytes(0, rows.div_ceil(8), 1)?);
        }
        let with_offsets = |offsets: Integers<'a>| {
            let text = raw.bytes(2, offsets.get(rows)?, 1)?;
            PyResult::Ok((Layout::Offsets(offsets), vec![text]))
        };
        (chunk.layout, chunk.buffers) = match data_type {
            DataType::Utf8 | DataType::Binary => with_offsets(raw.integers::<i32>(1, rows + 1)?)?,
            DataType::LargeUtf8 | DataType::LargeBinary => with_offsets(raw.integers::<i64>(1, rows + 1)?)?,
            DataType::Utf8View | DataType::BinaryView => (Layout::Views, raw.views(rows)?),
            DataType::FixedSizeBinary(width) => {
                let width = usize::try_from(*width).map_err(|_| malformed())?;
                (Layout::Fixed { width }, vec![raw.bytes(1, rows, width)?])
            }
            DataType::Dictionary(key_type, value_type) => {
                // SAFETY: what holds for an array holds for its dictionary.
                let values = unsafe { Self::new(array.dictionary().ok_or_else(malformed)?, value_type) }?;
                let buffers = values.buffers.clone();
                (Layout::Dictionary { keys: raw.keys(key_type, rows)?, values: Box::new(values) }, buffers)
            }
            _ => return Err(malformed()),
        };
        Ok(chunk)
    }

    /// A place within `buffers`, or `None` for a null.
    #[inline]
    pub(super) fn place(&self, row: usize) -> PyResult<Option<Place>> {
        let row = self.offset + row;
        if self.validity.is_some_and(|bits| !bit_util::get_bit(bits, row)) {
            return Ok(None);
        }
        let place = match &self.layout {
            Layout::Nulls => return Ok(None),
            Layout::Offsets(offsets) => Place { buffer: 0, start: offsets.get(row)?, end: offsets.get(row + 1)? },
            Layout::Views => viewed(self.buffers[0], row).ok_or_else(malformed)?,
            Layout::Fixed { width } => Place { buffer: 0, start: row * width, end: (row + 1) * width },
            Layout::Dictionary { keys, values } => {
                let key = keys.get(row)?;
                return if key < values.len { values.place(key) } else { Err(malformed()) };
            }
        };
        let text = self.buffers.get(place.buffer).and_then(|buffer| buffer.get(place.start..place.end));
        text.map(|_| Some(place)).ok_or_else(malformed)
    }
}

#[inline]
fn viewed(views: &[u8], row: usize) -> Option<Place> {
    let view = &views[row * VIEW_BYTES..][..VIEW_BYTES];
    let length = read::<i32>(view, 0)?;
    // Short and long texts come in any order, so a branch between them would often be missed.
    let number = |index: usize| bytemuck::pod_read_unaligned::<u32>(&view[4 * index..][..4]) as usize;
    let is_inline = length <= INLINE_BYTES;
    let buffer = select_unpredictable(is_inline, 0, number(2).saturating_add(1));
    let start = select_unpredictable(is_inline, (row + 1) * VIEW_BYTES - INLINE_BYTES, number(3));
    Some(Place { buffer, start, end: start.checked_add(length)? })
}
