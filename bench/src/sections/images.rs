//! Images beside daachorse's serialized form, packed by zstd at level 9.

use std::process::Command;
use std::time::Instant;

use daachorse::DoubleArrayAhoCorasick;
use fossick::{Compiler, Matcher, SourceOptions};

use crate::error::Result;
use crate::settings::Settings;
use crate::timing::{Clock, Run, Timed, figure};
use crate::{cases, options};

type Daachorse = DoubleArrayAhoCorasick<u32>;

/// The argument with which this program runs itself to time one load.
pub const LOAD_ONCE: &str = "--load-once";
const FIRST_LOADS: usize = 9;

fn load_peer(packed: &[u8], unpacked_bytes: usize) -> bool {
    zstd::bulk::decompress(packed, unpacked_bytes).is_ok_and(|bytes| Daachorse::deserialize(&bytes).is_ok())
}

/// Prints the milliseconds that loading a file takes once it is read. A size of 0 says that it is an image.
pub fn load_once(path: &str, unpacked_bytes: usize) -> Result<()> {
    let (bytes, started) = (std::fs::read(path)?, Instant::now());
    let loaded =
        if unpacked_bytes == 0 { Matcher::from_bytes(&bytes).is_ok() } else { load_peer(&bytes, unpacked_bytes) };
    println!("{}", loaded.then(|| 1e3 * started.elapsed().as_secs_f64()).ok_or("the load failed")?);
    Ok(())
}

pub fn run(settings: &Settings) -> Result<()> {
    println!("| patterns | measure | fossick | daachorse | ratio |\n|---|---|--:|--:|--:|");
    for name in ["words-all", "ipadic", "words-huge"].into_iter().filter(|name| settings.wants(name)) {
        let list = settings.read(&format!("{name}.list"))?;
        let patterns = cases::patterns(&list)?;
        let compile = || options::compile(&list, &SourceOptions::new(), &Compiler::new());
        let (image, peer) = (compile()?, Daachorse::new(&patterns).map_err(|error| error.to_string())?);
        let serialized = peer.serialize();
        let packed = zstd::encode_all(&serialized[..], 9)?;

        let milliseconds = |runs: Vec<Run<bool>>| match Clock::Wall.race(runs)[..] {
            [Timed { seconds: ours, result: true }, Timed { seconds: theirs, result: true }] => {
                Ok([1e3 * ours, 1e3 * theirs])
            }
            _ => Err(format!("{name} failed while it was timed")),
        };
        let unpack = || load_peer(&packed, serialized.len());
        let load = milliseconds(vec![Box::new(|| Matcher::from_bytes(image.as_bytes()).is_ok()), Box::new(unpack)])?;
        let scratch = tempfile::tempdir()?;
        let [image_path, packed_path] = ["image", "peer"].map(|name| scratch.path().join(name));
        std::fs::write(&image_path, image.as_bytes())?;
        std::fs::write(&packed_path, &packed)?;
        let mut first_load = [f64::MAX; 2];
        for _ in 0..FIRST_LOADS {
            for (best, (path, unpacked_bytes)) in
                first_load.iter_mut().zip([(&image_path, 0), (&packed_path, serialized.len())])
            {
                let child = Command::new(std::env::current_exe()?)
                    .arg(LOAD_ONCE)
                    .arg(path)
                    .arg(unpacked_bytes.to_string())
                    .output()?;
                *best = best.min(String::from_utf8(child.stdout)?.trim().parse()?);
            }
        }
        let build = milliseconds(vec![Box::new(|| compile().is_ok()), Box::new(|| Daachorse::new(&patterns).is_ok())])?;
        let memory = [Matcher::from_bytes(image.as_bytes())?.memory_bytes() as usize, peer.heap_bytes()];
        let megabytes = |sizes: [usize; 2]| sizes.map(|bytes| bytes as f64 / 1e6);
        let file = megabytes([image.as_bytes().len(), packed.len()]);
        for (measure, [ours, theirs]) in [
            ("file, MB", file),
            ("load in a new process, ms", first_load),
            ("load again in the same, ms", load),
            ("memory, MB", megabytes(memory)),
            ("compile, ms", build),
        ] {
            println!("| {name} | {measure} | {} | {} | **{}** |", figure(ours), figure(theirs), figure(ours / theirs));
        }
    }
    Ok(())
}
