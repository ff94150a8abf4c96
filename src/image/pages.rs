use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use memmap2::MmapMut;

use super::{Allowance, Fault};

const HUGE_PAGE: usize = 2 << 20;

/// A zeroed array. A large one asks for huge pages, which take far fewer faults to fill and misses to address.
#[derive(Debug)]
pub(crate) enum Pages<T> {
    Heap(Box<[T]>),
    Mapped(MmapMut, Range<usize>),
}

impl<T: Pod> Pages<T> {
    pub(crate) fn zeroed(count: usize, allowance: &mut Allowance) -> Result<Self, Fault> {
        allowance.keep::<T>(count).and_then(|()| Self::allowed(count))
    }

    /// For memory that has been accounted for.
    pub(crate) fn allowed(count: usize) -> Result<Self, Fault> {
        let bytes = count * size_of::<T>();
        // A last huge page that would be under a quarter full is left to small ones.
        let huge_bytes = (bytes + HUGE_PAGE * 3 / 4) / HUGE_PAGE * HUGE_PAGE;
        if bytes >= HUGE_PAGE / 2
            && let Ok(map) = MmapMut::map_anon(bytes.max(huge_bytes) + HUGE_PAGE)
        {
            let start = map.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
            // Only a hint: without it the pages are small.
            #[cfg(target_os = "linux")]
            let _ = map.advise_range(memmap2::Advice::HugePage, start, huge_bytes);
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
