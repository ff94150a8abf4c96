//! The other libraries, each built in every way that may be its best for a job.

mod expressions;
#[cfg(feature = "hyperscan")]
mod hyperscan;
mod literals;
mod regex;
mod way;

use std::path::Path;

use crate::error::Result;
use crate::job::Job;
use crate::options::{Options, Syntax};
pub use way::{Peer, Way};

/// The ways to do any of `jobs`. A peer that refuses the patterns is left out, with a note. So is Hyperscan, without a
/// folder for its databases.
pub fn build(patterns: &[&str], options: &Options, jobs: &[Job], cache: Option<&Path>) -> Vec<Way> {
    let mut ways = Vec::new();
    if options.is_beyond_peers() {
        return ways;
    }
    let mut add = |peer: &str, built: Result<Vec<Way>>| match built {
        Ok(built) => ways.extend(built),
        Err(error) => eprintln!("{peer} refuses these {} patterns: {error}", patterns.len()),
    };
    if options.syntax == Syntax::Literal && !options.ignore_case {
        add("aho-corasick", literals::aho_corasick(patterns, options.ignore_ascii_case, jobs));
        if !options.ignore_ascii_case {
            add("daachorse", literals::daachorse(patterns, jobs));
            add("memmem", Ok(literals::memmem(patterns)));
        }
    }
    add("regex", regex::build(patterns, options, jobs));
    #[cfg(feature = "hyperscan")]
    if let Some(cache) = cache {
        add("Hyperscan", hyperscan::build(patterns, options, jobs, cache));
    }
    #[cfg(not(feature = "hyperscan"))]
    let _ = cache;
    ways
}
