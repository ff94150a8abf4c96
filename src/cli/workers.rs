//! Shares jobs among threads, and writes what they make in the order of the input.
//!
//! A thread takes the next job, which is when input is read, searches it, and waits for its turn to write. So reading,
//! searching and writing overlap, and no job changes threads.

use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::input::{Job, Jobs, Piece};
use super::outcome::{self, Stop};

/// A thread whose turn it is writes in pieces that fit the cache. The others hold this much before they wait.
const WRITE_BYTES: usize = 128 << 10;
const HOLD_BYTES: usize = 16 << 20;

/// What one job leaves for the next.
#[derive(Debug, Default)]
pub(super) struct Carried {
    /// The end of the last chosen match.
    pub(super) resume: u64,
    /// The lines counted so far in the text at hand.
    pub(super) lines: u64,
}

#[derive(Debug, Default)]
struct Queue {
    /// The job whose turn it is.
    state: Mutex<(u64, Carried)>,
    changed: Condvar,
}

/// One job's way to standard output.
#[derive(Debug)]
pub(super) struct Output<'q> {
    pub(super) bytes: Vec<u8>,
    queue: &'q Queue,
    job: u64,
    /// When to look again whether it is this job's turn.
    threshold: usize,
    /// As `Carried::resume`, for the last piece searched.
    pub(super) resume: u64,
}

impl Output<'_> {
    /// Waits until all earlier jobs are done.
    pub(super) fn in_turn<T>(&self, act: impl FnOnce(&mut Carried) -> T) -> T {
        let state = self.queue.changed.wait_while(lock(&self.queue.state), |state| state.0 != self.job);
        act(&mut state.unwrap_or_else(PoisonError::into_inner).1)
    }

    /// Where choosing matches resumes in a piece. Only a piece that a match reaches into must wait to learn it.
    pub(super) fn resume_for(&self, piece: &Piece) -> u64 {
        if piece.is_entered { self.in_turn(|carried| carried.resume) } else { 0 }
    }

    /// Keeps the output's memory bounded.
    #[inline]
    pub(super) fn relieve(&mut self) -> Result<(), Stop> {
        if self.bytes.len() < self.threshold { Ok(()) } else { self.write_if_due() }
    }

    #[cold]
    fn write_if_due(&mut self) -> Result<(), Stop> {
        if self.bytes.len() >= HOLD_BYTES || lock(&self.queue.state).0 == self.job {
            self.write()?;
        }
        self.threshold = self.bytes.len() + WRITE_BYTES;
        Ok(())
    }

    fn write(&mut self) -> Result<(), Stop> {
        self.in_turn(|_| ());
        let mut out = io::stdout().lock();
        out.write_all(&self.bytes).and_then(|()| out.flush()).map_err(Stop::writing)?;
        self.bytes.clear();
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Stop> {
        self.write()?;
        let mut state = lock(&self.queue.state);
        (state.0, state.1.resume) = (self.job + 1, self.resume);
        drop(state);
        self.queue.changed.notify_all();
        Ok(())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on every job, and gives each thread's state. `ordered` says whether jobs write or depend on each other.
///
/// If one stops, the process ends there and then: another thread may be waiting on a pipe that never closes.
pub(super) fn run<S: Send>(
    jobs: Jobs,
    threads: usize,
    ordered: bool,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &Job, &mut Output) -> Result<(), Stop> + Sync,
) -> Vec<S> {
    let (jobs, queue) = (Mutex::new(jobs), Queue::default());
    let worker = || {
        let (mut state, mut job) = (new_state(), Job::default());
        let mut output = Output { bytes: Vec::new(), queue: &queue, job: 0, threshold: WRITE_BYTES, resume: 0 };
        while lock(&jobs).fill(&mut job) {
            (output.job, output.threshold) = (job.number, WRITE_BYTES);
            if let Err(stop) =
                work(&mut state, &job, &mut output).and_then(|()| if ordered { output.finish() } else { Ok(()) })
            {
                std::process::exit(outcome::status(Err(stop)).into());
            }
        }
        state
    };
    std::thread::scope(|scope| {
        // If the system grants fewer threads, those do all the work.
        let others: Vec<_> =
            (1..threads).map_while(|_| std::thread::Builder::new().spawn_scoped(scope, worker).ok()).collect();
        let own = worker();
        others
            .into_iter()
            .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .chain([own])
            .collect()
    })
}
