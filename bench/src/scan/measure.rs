//! Times one job on one case.
//!
//! Each matcher is first probed on ever longer prefixes of the text. fossick, and the peers that may be the fastest,
//! then race on the whole text, or on as much as they read in `CONTENDER_SECONDS`. The other peers cannot decide the
//! ratio, and race on their last prefix. If one of those comes out on top, the race is run again with it as a
//! contender.

use fossick::Matcher;

use super::ours;
use super::results::{Measurement, PeerMeasurement};
use crate::job::{Digest, Job};
use crate::peers::Way;
use crate::searcher::{Lines, Text};
use crate::timing::{Clock, Run, Timed, megabytes_per_second};

const FIRST_PROBE_BYTES: usize = 1024;
const PROBE_SECONDS: f64 = 0.005;
const CONTENDER_SECONDS: f64 = 0.6;
/// A peer with this share of the fastest one's speed is a contender.
const NEAR: f64 = 0.7;
/// One with less than this share does not race, and its probe stands.
const HOPELESS: f64 = 0.05;

/// Makes a matcher's run on a text.
type Prepare<'a> = Box<dyn Fn(Text<'a>) -> Run<'a, Digest> + 'a>;

struct Entrant<'a> {
    prepare: Prepare<'a>,
    latest: Measurement,
    is_contender: bool,
}

pub fn measure<'a>(
    matcher: Option<&'a Matcher>,
    ways: &'a [Way],
    job: Job,
    lines: &'a Lines,
) -> (Option<Measurement>, Vec<PeerMeasurement>) {
    let enter =
        |prepare: Prepare<'a>, is_contender| Entrant { latest: probe(&prepare, job, lines), prepare, is_contender };
    let can_run = |way: &&Way| way.jobs.contains(&job) && (way.search)(job, &lines.prefix(0, job)).is_some();
    let ways: Vec<&Way> = ways.iter().filter(can_run).collect();
    let enter_peer = |&way: &&'a Way| {
        enter(Box::new(move |text| Box::new(move || (way.search)(job, &text).unwrap_or_default())), false)
    };
    let mut peers: Vec<Entrant> = ways.iter().map(enter_peer).collect();
    let mut fossick = matcher.map(|matcher| enter(Box::new(move |text| ours::prepare(matcher, job, text)), true));
    promote(&mut peers);
    loop {
        let slowest = HOPELESS * peers.iter().map(|peer| peer.latest.speed).fold(0.0, f64::max);
        let hopeful = peers.iter_mut().filter(|peer| peer.latest.speed >= slowest);
        race(fossick.iter_mut().chain(hopeful).collect(), job, lines);
        if !promote(&mut peers) {
            break;
        }
    }
    let label = |(way, entrant): (&Way, Entrant)| PeerMeasurement {
        peer: way.peer,
        shared: way.shared(job),
        measurement: entrant.latest,
    };
    (fossick.map(|entrant| entrant.latest), ways.into_iter().zip(peers).map(label).collect())
}

/// Doubles a prefix until it takes long enough to tell, so that even a very slow matcher is soon done.
fn probe<'a>(prepare: &Prepare<'a>, job: Job, lines: &'a Lines) -> Measurement {
    let mut wanted = FIRST_PROBE_BYTES;
    loop {
        let text = lines.prefix(wanted, job);
        let bytes = text.bytes.whole.len();
        let mut run = prepare(text);
        // The first run fills caches and lazy automata.
        run();
        let timed = Clock::Processor.time(run);
        if timed.seconds > PROBE_SECONDS || bytes < wanted {
            return measurement(timed, bytes);
        }
        wanted = 2 * bytes;
    }
}

fn race<'a>(entrants: Vec<&mut Entrant<'a>>, job: Job, lines: &'a Lines) {
    let prepare = |entrant: &&mut Entrant<'a>| {
        let affordable = if entrant.is_contender { entrant.latest.speed * 1e6 * CONTENDER_SECONDS } else { 0.0 };
        let text = lines.prefix(entrant.latest.bytes.max(affordable as usize), job);
        (text.bytes.whole.len(), (entrant.prepare)(text))
    };
    let (lengths, runs): (Vec<_>, Vec<_>) = entrants.iter().map(prepare).unzip();
    for ((entrant, timed), bytes) in entrants.into_iter().zip(Clock::Processor.race(runs)).zip(lengths) {
        entrant.latest = measurement(timed, bytes);
    }
}

/// If the fastest peer is no contender, makes contenders of it and of those near it, and says so.
fn promote(peers: &mut [Entrant]) -> bool {
    let fastest = peers.iter().max_by(|one, other| one.latest.speed.total_cmp(&other.latest.speed));
    let Some(&Entrant { latest: top, is_contender: false, .. }) = fastest else { return false };
    peers.iter_mut().for_each(|peer| peer.is_contender |= peer.latest.speed >= NEAR * top.speed);
    true
}

fn measurement(timed: Timed<Digest>, bytes: usize) -> Measurement {
    Measurement { speed: megabytes_per_second(bytes, timed.seconds), bytes, answer: timed.result }
}
