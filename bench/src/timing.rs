//! Times runs in turns, and keeps the best of each.

use std::time::Instant;

use rustix::time::{ClockId, clock_gettime};

const FEWEST_ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 9;
/// After the fewest rounds, a run stops being repeated once it has had this long.
const ENOUGH_SECONDS: f64 = 0.4;
/// The others have emptied the caches, which costs a short run the most. So it goes twice in a row.
const SHORT_SECONDS: f64 = 0.03;

pub type Run<'a, T> = Box<dyn FnMut() -> T + 'a>;

#[derive(Clone, Copy)]
pub enum Clock {
    /// The processor time of this process, which leaves out its waits for a core.
    Processor,
    /// For whole commands and for threads.
    Wall,
}

pub struct Timed<T> {
    pub seconds: f64,
    pub result: T,
}

impl Clock {
    pub fn time<T>(self, run: impl FnOnce() -> T) -> Timed<T> {
        let origin = Instant::now();
        let now = || match self {
            Self::Wall => origin.elapsed().as_secs_f64(),
            Self::Processor => {
                let time = clock_gettime(ClockId::ProcessCPUTime);
                time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
            }
        };
        let started = now();
        let result = std::hint::black_box(run());
        Timed { seconds: now() - started, result }
    }

    /// Takes the runs in turns, so that a slow spell of the machine falls on all. Gives each one's best time.
    pub fn race<T>(self, mut runs: Vec<Run<'_, T>>) -> Vec<Timed<T>> {
        let mut best: Vec<Timed<T>> = runs.iter_mut().map(|run| self.time(run)).collect();
        for round in 1..MOST_ROUNDS {
            for (run, best) in runs.iter_mut().zip(&mut best) {
                let repeats = if best.seconds < SHORT_SECONDS { 2 } else { 1 };
                if round < FEWEST_ROUNDS || best.seconds * ((round * repeats) as f64) < ENOUGH_SECONDS {
                    (0..repeats).for_each(|_| best.seconds = best.seconds.min(self.time(&mut *run).seconds));
                }
            }
        }
        best
    }

    /// The best time of a run that has no rival.
    pub fn best<T>(self, run: impl FnMut() -> T) -> Timed<T> {
        self.race(vec![Box::new(run)]).remove(0)
    }
}

pub fn megabytes_per_second(bytes: usize, seconds: f64) -> f64 {
    bytes as f64 / 1e6 / seconds
}

/// With three digits or so.
pub fn figure(value: f64) -> String {
    format!("{value:.*}", [100.0, 10.0, 0.1].iter().filter(|&&limit| value < limit).count())
}
