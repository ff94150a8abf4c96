//! A program written against the whole public interface of the first release. It must compile and pass, unchanged,
//! with every later one: add to this file only what that release had.

#![expect(dead_code, reason = "most of it has only to compile")]
#![expect(clippy::type_complexity, reason = "it spells out each signature")]

use std::borrow::Cow;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::iter::FusedIterator;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use fossick::{
    CharOffsets, Cleaned, CompileError, Compiler, Containing, Counter, Counts, Failure, Image, Layout, LoadError,
    LoadErrorKind, Loader, Match, MatchKind, Matcher, Matches, Minimize, NeedsStarts, PatternSet, Probability,
    ReplaceError, Replacer, Report, SolveError, Solver, SourceError, SourceKind, SourceOptions, Strand, Stream, Syntax,
};

macro_rules! implement {
    ($($type:ty),+: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

implement!(CharOffsets, Cleaned, CompileError, Compiler, Containing, Counter, Counts, Failure, Image, Layout, LoadError,
    LoadErrorKind, Loader, Match, MatchKind, Matcher, Matches, Minimize, NeedsStarts, PatternSet, Probability,
    ReplaceError, Replacer, Report, SolveError, Solver, SourceError, SourceKind, SourceOptions, Strand, Stream, Syntax:
    Debug + Send + Sync + Unpin + 'static);
implement!(CharOffsets, Cleaned, CompileError, Compiler, Containing, Counter, Counts, Failure, Image, Layout,
    LoadErrorKind, Loader, Match, MatchKind, Matcher, Matches, Minimize, NeedsStarts, PatternSet, Probability,
    Replacer, Report, SolveError, Solver, SourceError, SourceKind, SourceOptions, Strand, Stream, Syntax:
    UnwindSafe + RefUnwindSafe);
implement!(CharOffsets, Cleaned, Compiler, Counts, Image, Loader, Matches, Replacer, SourceOptions, Stream: Clone);
implement!(Containing, Failure, Layout, LoadErrorKind, Match, MatchKind, Minimize, NeedsStarts, Probability, Report,
    Solver, SourceKind, Strand, Syntax: Copy);
implement!(Cleaned, Compiler, Counts, Failure, Layout, Loader, MatchKind, PatternSet, Probability, Report,
    SourceOptions, Strand, Syntax: Default);
implement!(Cleaned, Counts, LoadErrorKind, NeedsStarts: Eq);
implement!(Containing, Failure, Layout, Match, MatchKind, Minimize, Report, SourceKind, Strand, Syntax: Eq + Hash);
implement!(Match, Strand: Ord);
implement!(Probability: PartialEq + Display);
implement!(CompileError, LoadError, NeedsStarts, ReplaceError, SolveError, SourceError: Error);
implement!(Matches: FusedIterator<Item = Match>);

type Visit = fn(Match, &[u8]);

/// Each function can be named, and has this type.
macro_rules! signatures {
    ($($function:expr => $type:ty;)+) => { $(let _: $type = $function;)+ };
}

/// `'m` is any lifetime of a matcher, and `'t` any of a text.
fn runtime<'m: 'm, 't: 't>() {
    signatures! {
        Matcher::open => fn(&'t Path) -> Result<Matcher, LoadError>;
        Matcher::from_bytes => fn(&[u8]) -> Result<Matcher, LoadError>;
        Matcher::report => fn(&Matcher) -> Report;
        Matcher::pattern_count => fn(&Matcher) -> usize;
        Matcher::memory_bytes => fn(&Matcher) -> u64;
        Matcher::label => fn(&Matcher, usize) -> Cow<str>;
        Matcher::label_bytes => fn(&Matcher, usize) -> &[u8];
        Matcher::pattern_text => fn(&Matcher, usize) -> Option<&[u8]>;
        Matcher::replacement => fn(&Matcher, usize) -> Option<&[u8]>;
        Matcher::has_strands => fn(&Matcher) -> bool;
        Matcher::expects_utf8 => fn(&Matcher) -> bool;
        Matcher::may_span_lines => fn(&Matcher) -> bool;
        Matcher::is_match => fn(&Matcher, String) -> bool;
        Matcher::matches::<str> => for<'a> fn(&'a Matcher, &'a str, MatchKind) -> Result<Matches<'a>, NeedsStarts>;
        Matcher::for_each => fn(&Matcher, Vec<u8>, MatchKind, fn(Match)) -> Result<(), NeedsStarts>;
        Matcher::count => fn(&Matcher, &'t [u8], MatchKind) -> Result<u64, NeedsStarts>;
        Matcher::counter => fn(&Matcher, MatchKind) -> Result<Counter, NeedsStarts>;
        Matcher::stream => fn(&Matcher, MatchKind) -> Result<Stream, NeedsStarts>;
        Matcher::replacer => fn(&Matcher) -> Result<Replacer, NeedsStarts>;

        Loader::new => fn() -> Loader;
        Loader::max_memory => fn(Loader, u64) -> Loader;
        Loader::portable => fn(Loader, bool) -> Loader;
        Loader::open => fn(&Loader, PathBuf) -> Result<Matcher, LoadError>;
        Loader::load_bytes => fn(&Loader, &[u8]) -> Result<Matcher, LoadError>;
        LoadError::kind => fn(&LoadError) -> LoadErrorKind;

        Match::start => fn(&Match) -> u64;
        Match::end => fn(&Match) -> u64;
        Match::range => fn(&Match) -> Range<usize>;
        Match::pattern => fn(&Match) -> usize;
        Match::strand => fn(&Match) -> Strand;
        CharOffsets::new::<str> => fn(&'t str) -> CharOffsets<'t>;
        CharOffsets::of => fn(&mut CharOffsets<'t>, usize) -> u64;

        Stream::feed => fn(&mut Stream<'m>, &'t str, Visit);
        Stream::finish => fn(&mut Stream<'m>, Visit);
        Stream::read => fn(&mut Stream<'m>, &'t [u8], Visit) -> io::Result<()>;

        Counter::add => fn(&mut Counter<'m>, &'t str);
        Counter::feed => fn(&mut Counter<'m>, &'t str);
        Counter::end_text => fn(&mut Counter<'m>);
        Counter::read => fn(&mut Counter<'m>, &'t [u8]) -> io::Result<()>;
        Counter::finish => fn(Counter<'m>) -> Counts;
        Counts::get => fn(&Counts, usize) -> u64;
        Counts::total => fn(&Counts) -> u64;

        Replacer::first => fn(Replacer<'m>) -> Replacer<'m>;
        Replacer::with => fn(Replacer<'m>, &str) -> Replacer<'m>;
        Replacer::mask => fn(Replacer<'m>, char) -> Replacer<'m>;
        Replacer::replace => fn(&Replacer<'m>, &'t str) -> Result<Vec<u8>, ReplaceError>;
        Replacer::copy => fn(&Replacer<'m>, &'t [u8], &'t mut Vec<u8>) -> Result<(), ReplaceError>;
    }
}

fn counts(counts: &Counts) -> impl ExactSizeIterator<Item = (usize, u64)> + Send + Sync + Unpin {
    counts.iter()
}

type Borrowers<'a> = (Matches<'a>, Stream<'a>, Counter<'a>, Replacer<'a>, CharOffsets<'a>, Solver<'a>);

fn lifetimes_may_shrink<'short, 'long: 'short>(borrowers: Borrowers<'long>) -> Borrowers<'short> {
    borrowers
}

fn compiler<'p: 'p>() {
    type Answer<T> = Result<T, SolveError>;
    signatures! {
        SourceOptions::new => fn() -> SourceOptions;
        SourceOptions::kind => fn(SourceOptions, SourceKind) -> SourceOptions;
        SourceOptions::syntax => fn(SourceOptions, Syntax) -> SourceOptions;
        SourceOptions::ignore_case => fn(SourceOptions, bool) -> SourceOptions;
        SourceOptions::ignore_ascii_case => fn(SourceOptions, bool) -> SourceOptions;
        SourceOptions::word => fn(SourceOptions, bool) -> SourceOptions;
        SourceOptions::both_strands => fn(SourceOptions, bool) -> SourceOptions;
        SourceOptions::trim => fn(SourceOptions, bool) -> SourceOptions;
        SourceOptions::encoding => fn(SourceOptions, &str) -> SourceOptions;

        PatternSet::new => fn() -> PatternSet;
        PatternSet::add_file => fn(&mut PatternSet, PathBuf, &SourceOptions) -> Result<(), SourceError>;
        PatternSet::add_source => fn(&mut PatternSet, String, &[u8], &SourceOptions) -> Result<(), SourceError>;
        PatternSet::add_pattern => fn(&mut PatternSet, String, Vec<u8>, &SourceOptions) -> Result<(), SourceError>;
        PatternSet::len => fn(&PatternSet) -> usize;
        PatternSet::is_empty => fn(&PatternSet) -> bool;
        PatternSet::warnings => fn(&PatternSet) -> &[String];
        PatternSet::files => fn(&PatternSet) -> &[PathBuf];

        Compiler::new => fn() -> Compiler;
        Compiler::report => fn(Compiler, Report) -> Compiler;
        Compiler::minimize => fn(Compiler, Minimize) -> Compiler;
        Compiler::layout => fn(Compiler, Layout) -> Compiler;
        Compiler::failure => fn(Compiler, Failure) -> Compiler;
        Compiler::max_hops => fn(Compiler, usize) -> Compiler;
        Compiler::max_memory => fn(Compiler, u64) -> Compiler;
        Compiler::level => fn(Compiler, u32) -> Compiler;
        Compiler::compile => fn(&Compiler, &PatternSet) -> Result<Image, CompileError>;

        Image::as_bytes => fn(&Image) -> &[u8];
        Image::save => fn(&Image, PathBuf) -> io::Result<()>;
        Image::states => fn(&Image) -> u64;
        Image::transitions => fn(&Image) -> u64;
        Image::warnings => fn(&Image) -> &[String];

        Solver::new => fn(&'p PatternSet) -> Solver<'p>;
        Solver::max_memory => fn(Solver<'p>, u64) -> Solver<'p>;
        Solver::avoid => fn(&Solver<'p>, &str, usize) -> Answer<Option<String>>;
        Solver::best => fn(&Solver<'p>, &str, usize) -> Answer<(i128, String)>;
        Solver::chance => fn(&Solver<'p>, &[(char, f64)], usize) -> Answer<Probability>;
        Solver::clean => fn(&Solver<'p>, &str) -> Answer<Cleaned>;
        Solver::count => fn(&Solver<'p>, &str, usize, Containing) -> Answer<String>;
        Solver::cover => fn(&Solver<'p>, &str) -> Answer<Option<String>>;
        Probability::to_f64 => fn(Probability) -> f64;
        Probability::log10 => fn(Probability) -> f64;
    }
}

fn fields(cleaned: Cleaned) -> (String, usize) {
    (cleaned.text, cleaned.deleted)
}

fn variants(error: ReplaceError, strand: Strand) -> Result<String, Option<io::Error>> {
    let (Strand::Forward | Strand::Reverse) = strand;
    let _: [fn(io::Error) -> ReplaceError; 2] = [ReplaceError::Read, ReplaceError::Write];
    match error {
        ReplaceError::NoText { label, .. } => Ok(label),
        ReplaceError::Read(error) | ReplaceError::Write(error) => Err(Some(error)),
        _ => Err(None),
    }
}

/// A program may have cast a variant to a number, and stored that.
#[test]
fn variants_keep_their_numbers() {
    macro_rules! numbered {
        ($($type:ident: $($variant:ident),+;)+) => {
            $(assert!([$($type::$variant as usize),+].into_iter().enumerate().all(|(at, number)| at == number));)+
        };
    }
    numbered! {
        Containing: None, Any, All;
        Failure: Suffix, Forest, Simulation;
        Layout: Auto, Dense, Failure;
        LoadErrorKind: Io, NotAnImage, Truncated, Damaged, NewerFormat, OverMemoryCap;
        MatchKind: All, Longest, First, Ends;
        Minimize: None, Pseudo, Full;
        Report: Patterns, Labels, Ends;
        SourceKind: Spec, List, Table, Fasta, PrositeDat;
        Strand: Forward, Reverse;
        Syntax: Literal, Dna, Prosite, Hex;
    }
}

#[test]
fn defaults_stay() {
    assert_eq!((Failure::Suffix, Layout::Auto, MatchKind::All), Default::default());
    assert_eq!((Report::Patterns, Strand::Forward, Syntax::Literal), Default::default());
}

#[test]
fn a_program_gets_the_same_answers() -> Result<(), Box<dyn Error>> {
    let mut patterns = PatternSet::new();
    patterns.add_source("ores.txt", b"gold\ngoldstone\n", &SourceOptions::new())?;
    patterns.add_pattern("metal", "TIN", &SourceOptions::new().ignore_case(true).word(true))?;
    let matcher = Matcher::from_bytes(Compiler::new().compile(&patterns)?.as_bytes())?;
    let text = "tin, tiny goldstone";

    let found =
        |kind| matcher.matches(text, kind).map(|all| Vec::from_iter(all.map(|one| (one.range(), one.pattern()))));
    assert_eq!(found(MatchKind::All)?, [(0..3, 2), (10..14, 0), (10..19, 1)]);
    assert_eq!(found(MatchKind::Longest)?, [(0..3, 2), (10..19, 1)]);
    assert_eq!(found(MatchKind::First)?, [(0..3, 2), (10..14, 0)]);
    assert_eq!(found(MatchKind::Ends)?, [(3..3, 0), (14..14, 0), (19..19, 0)]);

    let mut streamed = Vec::new();
    matcher.stream(MatchKind::Longest)?.read(text.as_bytes(), |_, text| streamed.push(text.to_vec()))?;
    assert_eq!(streamed, [&b"tin"[..], b"goldstone"]);

    let mut counter = matcher.counter(MatchKind::All)?;
    counter.read(text.as_bytes())?;
    assert_eq!(Vec::from_iter(counter.finish().iter()), [(0, 1), (1, 1), (2, 1)]);

    let replacer = matcher.replacer()?;
    assert!(matches!(replacer.replace(text), Err(ReplaceError::NoText { label, .. }) if label == "gold"));
    assert_eq!(replacer.clone().with("{{label}}{text}").replace("tin")?, b"{metal}{text}");
    assert_eq!(replacer.mask('*').replace(text)?, b"***, tiny *********");
    Ok(())
}
