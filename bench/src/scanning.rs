//! The table of scanning speeds.

use fossick::{Compiler, Loader, MatchKind, Matcher};

use crate::cases::{self, CASES, Case, Job, Notation};
use crate::contenders::{self, Contender, Digest, Fossick, PEERS, Peers};
use crate::timing::{Run, figure, megabytes_per_second, race};
use crate::{Result, Settings, chart};

/// Hyperscan takes over a second for a megabyte with this list, so both get only so much.
const GAPPED_TEXT_BYTES: usize = 2_000_000;

pub fn run(settings: &Settings) -> Result<()> {
    if !cfg!(feature = "hyperscan") {
        println!("Hyperscan is skipped: libhyperscan-dev is not installed.\n");
    }
    println!("| patterns, text | job | matches | fossick | {} | ratio | target |", PEERS.join(" | "));
    println!("|---|---|{}", "--:|".repeat(PEERS.len() + 4));
    let mut bars = Vec::new();
    for case in CASES
        .iter()
        .filter(|case| settings.wants(case.list) && (case.notation != Notation::Prosite || settings.prosite.is_some()))
    {
        bars.extend(run_case(case, settings)?);
    }
    settings.chart.iter().try_for_each(|path| Ok(std::fs::write(path, chart::draw(&bars))?))
}

fn run_case(case: &Case, settings: &Settings) -> Result<Option<chart::Bar>> {
    let (list, mut text) =
        (settings.read(&format!("{}.list", case.list))?, settings.read(&format!("{}.txt", case.text))?);
    let patterns = cases::patterns(&list);
    if case.list == "gapped-dna" {
        text.truncate(GAPPED_TEXT_BYTES);
        plant(&patterns, &mut text);
    }
    let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').collect();
    let image = cases::compile(&list, &case.notation.options(), &Compiler::new())?;
    let matcher = Loader::new().portable(settings.portable).load_bytes(image.as_bytes())?;
    let overlapping = overlapping_peers(&patterns, case.notation, settings)?;
    let expected = occurrences(&matcher, &text, case.notation)?;
    for (name, peer) in PEERS.iter().zip(&overlapping) {
        if peer.as_ref().is_some_and(|peer| peer.digest(&text) != expected) {
            return Err(format!("{name} and fossick find different matches for {}", case.list).into());
        }
    }

    let mut bar = None;
    for &(job, target) in case.targets {
        let leftmost = (job == Job::Longest).then(|| contenders::peers(&patterns, case.notation, true)).transpose()?;
        let (peers, ours) = (
            leftmost.as_ref().unwrap_or(&overlapping),
            Fossick(&matcher, if job == Job::Longest { MatchKind::Longest } else { MatchKind::All }),
        );
        let contenders = std::iter::once(&ours as &dyn Contender).chain(peers.iter().flatten().map(|peer| &**peer));
        let results =
            race(contenders.map(|contender| Box::new(|| contender.run(job, &text, &lines)) as Run<Digest>).collect());
        if case.notation != Notation::Prosite && results.iter().any(|result| result.1 != results[0].1) {
            return Err(format!("the results of {job:?} differ for {}", case.list).into());
        }
        let mut speeds = results.iter().map(|result| megabytes_per_second(&text, result.0));
        let (own, others) =
            (speeds.next().unwrap_or(0.0), peers.each_ref().map(|peer| peer.as_ref().and_then(|_| speeds.next())));
        let fastest = PEERS
            .into_iter()
            .zip(others)
            .filter_map(|(name, speed)| Some((name, speed?)))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let ratio = fastest.map_or("-".to_owned(), |(_, speed)| format!("**{}**", figure(own / speed)));
        let verdict = if fastest.is_some_and(|(_, speed)| own / speed < target) { ", missed" } else { "" };
        let others = others.map(|speed| speed.map_or("-".to_owned(), figure)).join(" | ");
        let (job_name, matches) = (format!("{job:?}").to_lowercase(), results[0].1.count);
        println!(
            "| {}, {} | {job_name} | {matches} | {} | {others} | {ratio} | {target}{verdict} |",
            case.list,
            case.text,
            figure(own)
        );
        bar = bar.or(fastest.map(|(peer, speed)| chart::Bar { name: case.list, speed: own, peer, ratio: own / speed }));
    }
    Ok(bar)
}

/// Random motifs do not occur in a genome, and agreeing on no match would prove nothing.
fn plant(motifs: &[&[u8]], text: &mut [u8]) {
    for (place, motif) in text.chunks_exact_mut(2000).zip(motifs) {
        place.iter_mut().zip(*motif).filter(|(_, code)| **code != b'N').for_each(|(base, code)| *base = *code);
    }
}

#[cfg(feature = "hyperscan")]
fn overlapping_peers(patterns: &[&[u8]], notation: Notation, settings: &Settings) -> Result<Peers> {
    let mut peers = contenders::peers(patterns, notation, false)?;
    match crate::hyperscan::Hyperscan::new(patterns, notation, &settings.corpus) {
        Ok(hyperscan) => peers[3] = Some(Box::new(hyperscan)),
        Err(error) => eprintln!("Hyperscan refuses these {} patterns: {error}", patterns.len()),
    }
    Ok(peers)
}

#[cfg(not(feature = "hyperscan"))]
fn overlapping_peers(patterns: &[&[u8]], notation: Notation, _: &Settings) -> Result<Peers> {
    contenders::peers(patterns, notation, false)
}

/// What the peers should find. Where lengths vary, that is each end of each pattern once.
fn occurrences(matcher: &Matcher, text: &[u8], notation: Notation) -> Result<Digest> {
    if notation != Notation::Prosite {
        return Ok(Fossick(matcher, MatchKind::All).digest(text));
    }
    let ends: std::collections::HashSet<_> =
        matcher.matches(text, MatchKind::All)?.map(|found| (found.range().end, found.pattern())).collect();
    let mut digest = Digest::default();
    ends.into_iter().for_each(|(end, pattern)| digest.add(end, end, pattern));
    Ok(digest)
}
