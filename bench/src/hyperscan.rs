//! Hyperscan as a contender. It reports ends only, each once for a pattern.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use hyperscan::prelude::*;
use hyperscan::{Literal, LiteralFlags, Literals, Serialized};

use crate::Result;
use crate::cases::Notation;
use crate::contenders::{Contender, Digest};

pub struct Hyperscan {
    database: BlockDatabase,
    scratch: Scratch,
    /// Of each pattern, to tell its start from its end. For PROSITE, whose lengths vary, 0.
    lengths: Vec<usize>,
}

impl Hyperscan {
    /// Compiling a large list takes it minutes, so the result is kept in `cache`.
    pub fn new(patterns: &[&[u8]], notation: Notation, cache: &Path) -> Result<Self> {
        let mut hasher = DefaultHasher::new();
        (patterns, notation as u8, hyperscan::version_str()).hash(&mut hasher);
        let path = cache.join(format!("{:016x}.hyperscan", hasher.finish()));
        let database: BlockDatabase = match std::fs::read(&path) {
            Ok(bytes) => bytes.deserialize()?,
            Err(_) => {
                let database = compile(patterns, notation)?;
                std::fs::write(&path, &*database.serialize()?)?;
                database
            }
        };
        let lengths =
            patterns.iter().map(|pattern| if notation == Notation::Prosite { 0 } else { pattern.len() }).collect();
        Ok(Self { scratch: database.alloc_scratch()?, database, lengths })
    }

    #[inline]
    fn each(&self, text: &[u8], mut visit: impl FnMut(usize, usize)) {
        let on_match = |pattern: u32, _, end: u64, _| {
            visit(pattern as usize, end as usize);
            Matching::Continue
        };
        self.database.scan(text, &self.scratch, on_match).expect("the scan is never stopped");
    }
}

impl Contender for Hyperscan {
    fn count(&self, text: &[u8]) -> u64 {
        let mut count = 0;
        self.each(text, |_, _| count += 1);
        count
    }

    fn digest(&self, text: &[u8]) -> Digest {
        let mut digest = Digest::default();
        self.each(text, |pattern, end| digest.add(end - self.lengths[pattern], end, pattern));
        digest
    }
}

fn compile(patterns: &[&[u8]], notation: Notation) -> Result<BlockDatabase> {
    let numbered = patterns.iter().map(|pattern| String::from_utf8_lossy(pattern).into_owned()).enumerate();
    if let Notation::Literal | Notation::Caseless = notation {
        let flags = if notation == Notation::Caseless { LiteralFlags::CASELESS } else { LiteralFlags::empty() };
        let literals: Literals =
            numbered.map(|(id, expression)| Literal { expression, flags, id: Some(id), som: None }).collect();
        return Ok(literals.build()?);
    }
    let regex = |(id, pattern): (usize, String)| {
        let expression: String =
            if notation == Notation::Dna { pattern.chars().map(bases).collect() } else { residues(&pattern) };
        Ok(Pattern { id: Some(id), ..Pattern::new(expression)? })
    };
    Ok(numbered.map(regex).collect::<Result<Patterns>>()?.build()?)
}

fn bases(code: char) -> String {
    let codes = ["RAG", "YCT", "SCG", "WAT", "KGT", "MAC", "BCGT", "DAGT", "HACT", "VACG", "NACGT"];
    codes.iter().find_map(|entry| entry.strip_prefix(code)).map_or(code.to_string(), |bases| format!("[{bases}]"))
}

/// For upper-case proteins, one on each line.
fn residues(pattern: &str) -> String {
    let element = |element: &str| {
        let (letters, repeat) = element
            .split_once('(')
            .map_or((element, String::new()), |(letters, counts)| (letters, format!("{{{}", counts.replace(')', "}"))));
        match letters.strip_prefix('{') {
            _ if letters == "X" => format!("[A-Z]{repeat}"),
            Some(excluded) => {
                format!("[{}]{repeat}", ('A'..='Z').filter(|&letter| !excluded.contains(letter)).collect::<String>())
            }
            None => format!("{letters}{repeat}"),
        }
    };
    pattern.to_ascii_uppercase().trim_end_matches('.').split('-').map(element).collect()
}
