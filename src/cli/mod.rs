//! The two programs. This module is public only so that their `main`s can reach it, and is no part of the library's
//! interface.

mod append;
mod count;
mod encode;
mod escape;
#[cfg(feature = "compiler")]
pub mod full;
mod image;
mod input;
mod lines;
mod outcome;
mod progress;
mod replace;
mod rows;
mod scan;
mod size;
mod verify;
mod workers;

use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{Parser, Subcommand};

use image::CompileSpec;
use outcome::{Outcome, Stop};

/// Scan text with a compiled set of patterns. `fossick compile` makes the images.
#[derive(Debug, Parser)]
#[command(
    name = "fossick-rt",
    version,
    arg_required_else_help = true,
    after_help = "\
Examples:
  fossick-rt scan words.fsk book.txt
  fossick-rt count words.fsk library/

Exit status: 0 for success, 1 when scan finds nothing, 2 for an error."
)]
struct Arguments {
    #[command(subcommand)]
    command: RuntimeCommand,
}

#[derive(Debug, Subcommand)]
enum RuntimeCommand {
    Scan(scan::Scan),
    Count(count::Count),
    Replace(replace::Replace),
    Verify(verify::Verify),
}

impl RuntimeCommand {
    fn run(self, compile: Option<CompileSpec>) -> Outcome {
        match self {
            Self::Scan(scan) => scan.run(compile),
            Self::Count(count) => count.run(compile),
            Self::Replace(replace) => replace.run(compile),
            Self::Verify(verify) => verify.run(compile),
        }
    }
}

/// Runs `fossick-rt`.
pub fn main() -> ExitCode {
    run(|arguments: Arguments| arguments.command.run(None))
}

/// Users of grep give these to a command that reads an image.
fn option_of_compile(misuse: &clap::Error) -> Option<String> {
    let option =
        misuse.get(ContextKind::InvalidArg).filter(|_| misuse.kind() == ErrorKind::UnknownArgument)?.to_string();
    ["-i", "--ignore-case", "--ignore-ascii-case", "-w", "--word", "--both-strands"]
        .contains(&&*option)
        .then_some(option)
}

fn run<A: Parser>(command: impl FnOnce(A) -> Outcome) -> ExitCode {
    let outcome = match A::try_parse() {
        Ok(arguments) => command(arguments),
        Err(misuse) if let Some(option) = option_of_compile(&misuse) => outcome::refuse(format_args!(
            "{option} is part of the patterns; give it to `fossick compile`, or as an attribute in the spec"
        )),
        Err(misuse) if misuse.use_stderr() => misuse.exit(),
        // Help is output like any other, so a failure to write it counts.
        Err(help) => help.print().map(|()| true).map_err(Stop::writing),
    };
    outcome::status(outcome).into()
}
