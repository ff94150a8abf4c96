//! The naive matcher, and the tests that hold every engine to it. They reach inside the crate to force engines that a
//! small set of patterns would never get. The fuzz targets run the same checks.

mod agreement;
mod configurations;
mod generate;
mod hostile;
mod oracle;

#[cfg(test)]
mod cases;
#[cfg(test)]
mod frozen;
#[cfg(test)]
mod kernels;
#[cfg(test)]
mod passes;
#[cfg(test)]
mod sources;

pub use agreement::check_generated_case;
pub use hostile::{check_payload, check_source};
