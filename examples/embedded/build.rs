//! Compiles a spec while the program is built.

use std::error::Error;
use std::path::Path;

use fossick::{Compiler, PatternSet, SourceOptions};

fn main() -> Result<(), Box<dyn Error>> {
    let mut patterns = PatternSet::new();
    patterns.add_file("../../grammar/secrets.pat", &SourceOptions::new())?;
    for file in patterns.files() {
        println!("cargo::rerun-if-changed={}", file.display());
    }
    let image = Compiler::new().mapped(true).compile(&patterns)?;
    image.save(Path::new(&std::env::var("OUT_DIR")?).join("secrets.fsk"))?;
    Ok(())
}
