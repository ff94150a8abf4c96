//! Numbers with a wide exponent, for probabilities that would underflow.

use std::fmt;
use std::ops::{Add, Mul};

/// A probability that keeps its digits far below the smallest `f64`. It prints with up to 10 significant digits.
///
/// ```
/// use fossick::{PatternSet, Solver, SourceOptions};
///
/// let mut patterns = PatternSet::new();
/// patterns.add_patterns(["ab"], &SourceOptions::new())?;
/// let chance = Solver::new(&patterns).chance(&[('a', 0.5), ('b', 0.5)], 2)?;
/// assert_eq!(chance.to_string(), "0.25");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Probability(pub(super) Scaled);

impl Probability {
    /// The nearest `f64`, which is 0 below about 1e-323.
    pub fn to_f64(self) -> f64 {
        (0..self.0.shifts.min(6)).fold(self.0.fraction, |value, _| value * STEP)
    }

    /// The logarithm to base 10, which is finite for any probability but 0.
    pub fn log10(self) -> f64 {
        self.0.fraction.log10() + self.0.shifts as f64 * STEP.log10()
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded = |value: f64| format!("{value:.9e}").parse::<f64>().unwrap_or(value);
        match self.to_f64() {
            _ if self.0.fraction == 0.0 => out.write_str("0"),
            value @ 1e-4.. => write!(out, "{}", rounded(value.min(1.0))),
            value @ 1e-300.. => write!(out, "{:e}", rounded(value)),
            _ => {
                let exponent = self.log10().floor();
                match rounded(10f64.powf(self.log10() - exponent)) {
                    10.0.. => write!(out, "1e{}", exponent + 1.0),
                    digits => write!(out, "{digits}e{exponent}"),
                }
            }
        }
    }
}

/// 2 to the power of -256.
const STEP: f64 = f64::from_bits((1023 - 256) << 52);

/// `fraction` times `STEP` to the power of `shifts`. A fraction is 0, or at least `STEP`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Scaled {
    fraction: f64,
    shifts: u64,
}

impl Scaled {
    fn new(mut fraction: f64, mut shifts: u64) -> Self {
        while 0.0 < fraction && fraction < STEP {
            (fraction, shifts) = (fraction / STEP, shifts + 1);
        }
        if fraction >= 1.0 && shifts > 0 {
            (fraction, shifts) = (fraction * STEP, shifts - 1);
        }
        Self { fraction, shifts }
    }
}

impl From<f64> for Scaled {
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl Mul for Scaled {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(self.fraction * other.fraction, self.shifts + other.shifts)
    }
}

impl Add for Scaled {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let smallness = |number: Self| (number.fraction == 0.0, number.shifts);
        let (large, small) = if smallness(self) <= smallness(other) { (self, other) } else { (other, self) };
        match small.shifts.wrapping_sub(large.shifts) {
            0 => Self::new(large.fraction + small.fraction, large.shifts),
            1 => Self::new(large.fraction + small.fraction * STEP, large.shifts),
            _ => large,
        }
    }
}
