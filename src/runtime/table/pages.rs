use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::image::{Allowance, Fault};

const HUGE_PAGE: usize = 2 << 20;

/// A zeroed array. A large one asks for huge pages, which take far fewer faults to fill and misses to address.
#[derive(Debug)]
pub(crate) enum Pages<T> {
    Heap(Box<[T]>),
    Mapped(MmapMut, Range<usize>),
}

impl<T: Pod> Pages<T> {
    pub(crate) fn zeroed(count: usize, allowance: &mut Allowance) -> Result<Self, Fault> {
        allowance.keep::<T>(count)?;
        let bytes = count * size_of::<T>();
        if bytes >= HUGE_PAGE
            && let Ok(map) = MmapMut::map_anon(bytes + HUGE_PAGE)
        {
            let start = map.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
            // Only a hint: without it the pages are small.
            #[cfg(target_os = "linux")]
            let _ = map.advise_range(memmap2::Advice::HugePage, start, bytes);
            return Ok(Self::Mapped(map, start..start + bytes));
        }
        let items = bytemuck::allocation::try_zeroed_slice_box(count);
        items.map(Self::Heap).map_err(|()| Fault::Io(std::io::ErrorKind::OutOfMemory.into()))
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(items) => items,
            Self::Mapped(map, bytes) => bytemuck::cast_slice(&map[bytes.clone()]),
        }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(items) => items,
            Self::Mapped(map, bytes) => bytemuck::cast_slice_mut(&mut map[bytes.clone()]),
        }
    }
}
