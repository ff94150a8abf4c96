//! Runs and times whole commands.

use std::process::{Command, Stdio};

use crate::error::Result;
use crate::timing::{Clock, Run, Timed};

/// What a command prints. Finding nothing, for which searching programs exit with 1, is no failure.
pub fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output().map_err(|error| format!("{name}: {error}"))?;
    if !matches!(output.status.code(), Some(0 | 1)) {
        return Err(format!("{name} failed: {}", String::from_utf8_lossy(&output.stderr).trim_end()).into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The best time of each command by the wall clock, and what it printed.
pub fn race(commands: &mut [Command]) -> Result<Vec<Timed<String>>> {
    let runs = commands.iter_mut().map(|command| Box::new(|| output(command)) as Run<_>).collect();
    Clock::Wall.race(runs).into_iter().map(|run| Ok(Timed { seconds: run.seconds, result: run.result? })).collect()
}
