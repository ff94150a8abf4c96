use std::time::Instant;

/// A run that is this much slower than the two fastest gets no second chance: it cannot decide a ratio.
const HOPELESS: f64 = 1.5;
const ROUNDS: usize = 9;
/// After three rounds, a run stops being repeated once it has had this many seconds.
const ENOUGH_SECONDS: f64 = 3.0;
const SHORT_SECONDS: f64 = 0.5;

pub type Run<'a, T> = Box<dyn FnMut() -> T + 'a>;

/// Takes the runs in turns, so that a slow spell of the machine falls on all. Gives each one's best time and result.
pub fn race<T>(mut runs: Vec<Run<'_, T>>) -> Vec<(f64, T)> {
    let time = |run: &mut Run<T>| {
        let started = Instant::now();
        let result = std::hint::black_box(run());
        (started.elapsed().as_secs_f64(), result)
    };
    let mut best: Vec<(f64, T)> = runs.iter_mut().map(time).collect();
    for round in 1..ROUNDS {
        let mut times: Vec<f64> = best.iter().map(|entry| entry.0).collect();
        times.sort_by(f64::total_cmp);
        let bar = HOPELESS * times[1.min(times.len() - 1)];
        for (at, (run, best)) in runs.iter_mut().zip(&mut best).enumerate() {
            if (at == 0 || best.0 <= bar) && (round < 3 || best.0 * (round as f64) < ENOUGH_SECONDS) {
                // The others have emptied the caches, which costs a short run the most.
                let repeats = if best.0 < SHORT_SECONDS { 2 } else { 1 };
                (0..repeats).for_each(|_| best.0 = best.0.min(time(run).0));
            }
        }
    }
    best
}

pub fn megabytes_per_second(text: &[u8], seconds: f64) -> f64 {
    text.len() as f64 / 1e6 / seconds
}

/// With three digits or so.
pub fn figure(value: f64) -> String {
    format!("{value:.*}", usize::from(value < 100.0) + usize::from(value < 10.0))
}
