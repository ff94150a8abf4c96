/// Which twin of each kernel runs. A wide one exists only on a CPU that has AVX2, BMI1, BMI2 and POPCNT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cpu {
    wide: bool,
}

impl Cpu {
    pub(crate) const PORTABLE: Self = Self { wide: false };

    pub(crate) fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        let wide = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        #[cfg(not(target_arch = "x86_64"))]
        let wide = false;
        Self { wide }
    }

    #[inline(always)]
    pub(crate) fn is_wide(self) -> bool {
        self.wide
    }

    /// Compiles `job`, which must be `#[inline(always)]`, once for each kind of CPU, and runs the one for this CPU.
    #[inline(always)]
    pub(crate) fn run<T>(self, job: impl FnOnce(Self) -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if self.wide {
            #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
            fn run_wide<T>(job: impl FnOnce(Cpu) -> T) -> T {
                job(Cpu { wide: true })
            }
            // SAFETY: `detect` saw these features.
            return unsafe { run_wide(job) };
        }
        job(Self::PORTABLE)
    }

    /// Asks for a byte that will soon be needed. It may lie past the end.
    #[inline(always)]
    pub(crate) fn prefetch(self, text: &[u8], at: usize) {
        let address = text.as_ptr().wrapping_add(at);
        match self {
            // SAFETY: a prefetch reads nothing and cannot fault.
            #[cfg(target_arch = "x86_64")]
            Self { wide: true } => unsafe {
                std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast())
            },
            _ => _ = address,
        }
    }

    /// A field of a word: `field` has its lowest bit's place in its low byte, and its width in the next.
    #[inline(always)]
    pub(crate) fn extract(self, word: u64, field: u64) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if self.wide {
            // SAFETY: `detect` saw BMI1.
            return unsafe { std::arch::x86_64::_bextr2_u64(word, field) };
        }
        word >> (field & 63) & ((1 << (field >> 8 & 63)) - 1)
    }
}
