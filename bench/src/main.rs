//! Runs fossick beside its peers, checks that they agree, and prints the speeds as Markdown.

mod cases;
mod commands;
mod error;
mod job;
mod options;
mod peers;
mod scan;
mod searcher;
mod sections;
mod settings;
mod timing;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use error::Result;
use sections::{SECTIONS, images, mapped};
use settings::Settings;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    match &std::env::args().collect::<Vec<_>>()[..] {
        [_, mode, path, size] if mode == images::LOAD_ONCE => return images::load_once(path, size.parse()?),
        [_, mode, way, image, text] if mode == mapped::OPEN_ONCE => return mapped::open_once(way, image, text),
        _ => {}
    }
    let mut settings = Settings::from_arg_matches(&Settings::command().after_help(sections::help()).get_matches())?;
    let mut chosen: Vec<_> = SECTIONS.iter().filter(|section| settings.take_name(section.name)).collect();
    if chosen.is_empty() {
        let wanted = if settings.is_about_scanning() { &SECTIONS[..1] } else { SECTIONS };
        chosen.extend(wanted.iter().filter(|section| section.by_default));
    }
    for section in chosen {
        (section.run)(&settings)?;
        println!();
    }
    settings.check_names_were_used()
}
