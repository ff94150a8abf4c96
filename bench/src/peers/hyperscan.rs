//! Hyperscan as a peer. It reports ends only, each once for a pattern, and has no leftmost-longest matches.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use hyperscan::prelude::{BlockDatabase, Builder, Matching, Pattern, Patterns, Scratch};
use hyperscan::{Literal, LiteralFlags, Literals, PatternFlags, Serialized};

use super::expressions::Expression;
use super::way::{OVERLAPPING, Peer, Way, is_needed};
use crate::error::{Result, in_file};
use crate::job::{Job, Shared};
use crate::options::{Options, Syntax};
use crate::searcher::Searcher;

struct Hyperscan {
    database: BlockDatabase,
    scratch: Scratch,
}

impl Searcher for Hyperscan {
    #[inline]
    fn each(&self, text: &[u8], mut visit: impl FnMut(usize, usize, usize)) {
        let on_match = |pattern: u32, _, end: u64, _| {
            visit(0, end as usize, pattern as usize);
            Matching::Continue
        };
        self.database.scan(text, &self.scratch, on_match).expect("the scan is never stopped");
    }

    #[inline]
    fn is_match(&self, text: &[u8]) -> bool {
        // Being stopped is its only error once it has scratch space.
        self.database.scan(text, &self.scratch, |_, _, _, _| Matching::Terminate).is_err()
    }
}

pub fn build(patterns: &[&str], options: &Options, wanted: &[Job], cache: &Path) -> Result<Vec<Way>> {
    if !is_needed(OVERLAPPING, wanted) {
        return Ok(Vec::new());
    }
    let database = if options.syntax == Syntax::Literal && !options.ignore_case {
        let flags = if options.ignore_ascii_case { LiteralFlags::CASELESS } else { LiteralFlags::empty() };
        let literal =
            |(id, text): (usize, &&str)| Literal { expression: (*text).into(), flags, id: Some(id), som: None };
        let literals: Literals = patterns.iter().enumerate().map(literal).collect();
        cached(cache, (patterns, flags.bits()), || literals.build())?
    } else {
        let regex = |(id, pattern): (usize, &&str)| {
            let expression = Expression::new(pattern, options);
            let mut flags = PatternFlags::MULTILINE;
            flags.set(PatternFlags::UTF8 | PatternFlags::UCP, expression.unicode);
            flags.set(PatternFlags::CASELESS, expression.caseless);
            Ok(Pattern { id: Some(id), ..Pattern::with_flags(expression.source, flags)? })
        };
        let regexes: Patterns = patterns.iter().enumerate().map(regex).collect::<Result<_>>()?;
        let key: Vec<_> = regexes.iter().map(|regex| (&regex.expression, regex.flags.bits())).collect();
        cached(cache, key, || regexes.build())?
    };
    let searcher = Hyperscan { scratch: database.alloc_scratch()?, database };
    Ok(vec![Way::new(Peer::Hyperscan, OVERLAPPING, Shared::Ends, searcher)])
}

/// Compiling a large list takes it minutes, and so can refusing one. Either outcome is kept in `folder`.
fn cached(
    folder: &Path,
    key: impl Hash,
    compile: impl FnOnce() -> hyperscan::Result<BlockDatabase>,
) -> Result<BlockDatabase> {
    let mut hasher = DefaultHasher::new();
    (key, hyperscan::version_str()).hash(&mut hasher);
    let path = folder.join(format!("{:016x}", hasher.finish()));
    let refusal_path = path.with_extension("refused");
    if let Ok(refusal) = std::fs::read_to_string(&refusal_path) {
        return Err(refusal.into());
    }
    if let Some(database) = std::fs::read(&path).ok().and_then(|bytes| bytes.deserialize().ok()) {
        return Ok(database);
    }
    in_file(folder, std::fs::create_dir_all(folder))?;
    let outcome = compile();
    match &outcome {
        Ok(database) => in_file(&path, std::fs::write(&path, &*database.serialize()?))?,
        Err(refusal) => in_file(&refusal_path, std::fs::write(&refusal_path, refusal.to_string()))?,
    }
    Ok(outcome?)
}
