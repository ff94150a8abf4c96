//! A list for loops without branches.

use std::ops::{Deref, DerefMut};

use super::simd::bits;

/// A list that keeps its storage initialized, so that a loop without branches can write past its end and then say
/// how much of that counts.
#[derive(Debug, Default)]
pub(crate) struct Buffer<T> {
    items: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> Buffer<T> {
    /// Room for `count` more items, holding anything.
    #[inline]
    pub(crate) fn spare(&mut self, count: usize) -> &mut [T] {
        if self.items.len() < self.len + count {
            self.grow(count);
        }
        &mut self.items[self.len..self.len + count]
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        // Enough at once that short texts never allocate again.
        self.items.resize((self.len + count + count / 4).max(1024), T::default());
    }

    #[inline]
    pub(crate) fn advance(&mut self, count: usize) {
        self.len += count;
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) {
        self.spare(1)[0] = item;
        self.len += 1;
    }

    #[inline]
    pub(crate) fn extend_from_slice(&mut self, items: &[T]) {
        self.spare(items.len()).copy_from_slice(items);
        self.len += items.len();
    }

    /// Adds an item to those after the first `from`, which are in order, and gives how many had to make way.
    #[inline]
    pub(crate) fn insert_in_order(&mut self, from: usize, item: T) -> usize
    where
        T: Ord,
    {
        self.push(item);
        let items = &mut self.items[from..self.len];
        let mut at = items.len() - 1;
        while at > 0 && items[at - 1] > item {
            items.swap(at - 1, at);
            at -= 1;
        }
        items.len() - 1 - at
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    /// Of the items after the first `from`, keeps those that pass, as `keep` leaves them.
    #[inline]
    pub(crate) fn retain_from(&mut self, from: usize, mut keep: impl FnMut(&mut T) -> bool) {
        let items = &mut self.items[..self.len];
        let mut kept = from;
        for start in (from..items.len()).step_by(64) {
            let chunk = &mut items[start..self.len.min(start + 64)];
            let mask =
                chunk.iter_mut().fold(0, |mask, item| mask >> 1 | u64::from(keep(item)) << 63) >> (64 - chunk.len());
            for at in bits::ones(mask) {
                items[kept] = items[start + at];
                kept += 1;
            }
        }
        self.len = kept;
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}
