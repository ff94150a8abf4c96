use std::ops::{Deref, DerefMut};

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

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    /// Of the items after the first `from`, keeps those that pass, as `keep` leaves them. It has no branch to miss.
    #[inline]
    pub(crate) fn retain_from(&mut self, from: usize, mut keep: impl FnMut(&mut T) -> bool) {
        let items = &mut self.items[..self.len];
        let mut kept = from;
        for at in from..items.len() {
            let mut item = items[at];
            let stays = keep(&mut item);
            items[kept] = item;
            kept += usize::from(stays);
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
