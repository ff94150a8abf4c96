//! Images beside daachorse's serialized form, packed by zstd at level 9.

use daachorse::DoubleArrayAhoCorasick;
use fossick::{Compiler, Matcher, SourceOptions};

use crate::timing::{Run, figure, race};
use crate::{Result, Settings, cases};

type Daachorse = DoubleArrayAhoCorasick<u32>;

pub fn run(settings: &Settings) -> Result<()> {
    println!("| patterns | measure | fossick | daachorse | ratio | target, at most |\n|---|---|--:|--:|--:|--:|");
    for name in ["words-all", "ipadic", "words-huge"].into_iter().filter(|name| settings.wants(name)) {
        let list = settings.read(&format!("{name}.list"))?;
        let patterns = cases::patterns(&list);
        let compile = || cases::compile(&list, &SourceOptions::new(), &Compiler::new());
        let (image, peer) = (compile()?, Daachorse::new(&patterns).map_err(|error| error.to_string())?);
        let serialized = peer.serialize();
        let packed = zstd::encode_all(&serialized[..], 9)?;

        let milliseconds = |runs: Vec<Run<bool>>| match race(runs)[..] {
            [(ours, true), (theirs, true)] => Ok([1e3 * ours, 1e3 * theirs]),
            _ => Err(format!("{name} failed while it was timed")),
        };
        let unpack = || {
            zstd::bulk::decompress(&packed, serialized.len()).is_ok_and(|bytes| Daachorse::deserialize(&bytes).is_ok())
        };
        let load = milliseconds(vec![Box::new(|| Matcher::from_bytes(image.as_bytes()).is_ok()), Box::new(unpack)])?;
        let build = milliseconds(vec![Box::new(|| compile().is_ok()), Box::new(|| Daachorse::new(&patterns).is_ok())])?;
        let memory = [Matcher::from_bytes(image.as_bytes())?.memory_bytes() as usize, peer.heap_bytes()];
        let megabytes = |sizes: [usize; 2]| sizes.map(|bytes| bytes as f64 / 1e6);
        let file = megabytes([image.as_bytes().len(), packed.len()]);
        for (measure, [ours, theirs], target) in [
            ("file, MB", file, 1.0),
            ("load, ms", load, 1.0),
            ("memory, MB", megabytes(memory), 2.0),
            ("compile, ms", build, 4.0),
        ] {
            let verdict = if ours / theirs > target { ", missed" } else { "" };
            println!(
                "| {name} | {measure} | {} | {} | **{}** | {target}{verdict} |",
                figure(ours),
                figure(theirs),
                figure(ours / theirs)
            );
        }
    }
    Ok(())
}
