//! Copies standard input with its credentials taken out, by an image that is part of the program.
//!
//! `cargo run --manifest-path examples/embedded/Cargo.toml < app.log`

use std::error::Error;
use std::io;

/// A mapped image, aligned: its tables are used where they lie in the program.
static IMAGE: &[u8] = fossick::include_image!(concat!(env!("OUT_DIR"), "/secrets.fsk"));

fn main() -> Result<(), Box<dyn Error>> {
    let matcher = fossick::Matcher::from_static(IMAGE)?;
    Ok(matcher.replacer()?.copy(io::stdin(), io::stdout())?)
}
