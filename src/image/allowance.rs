use super::Fault;

/// The memory that a load may take. Whatever grows with the image is asked for here before it is allocated.
#[derive(Debug)]
pub(crate) struct Allowance {
    cap: u64,
    borrowed: u64,
    kept: u64,
}

impl Allowance {
    pub(crate) fn new(cap: u64) -> Self {
        Self { cap: cap.min(isize::MAX as u64), borrowed: 0, kept: 0 }
    }

    /// Accounts for items that the matcher keeps.
    pub(crate) fn keep<T>(&mut self, count: usize) -> Result<(), Fault> {
        self.kept = self.kept.saturating_add((count as u64).saturating_mul(size_of::<T>() as u64));
        self.check()
    }

    /// Accounts for items that are freed when the load ends.
    pub(crate) fn borrow<T>(&mut self, count: usize) -> Result<(), Fault> {
        self.borrowed = self.borrowed.saturating_add((count as u64).saturating_mul(size_of::<T>() as u64));
        self.check()
    }

    pub(crate) fn kept(&self) -> u64 {
        self.kept
    }

    fn check(&self) -> Result<(), Fault> {
        let needed = self.kept.saturating_add(self.borrowed);
        if needed <= self.cap { Ok(()) } else { Err(Fault::OverMemoryCap { needed, cap: self.cap }) }
    }
}
