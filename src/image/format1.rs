//! Reads the payload of format 1, which is one record of fixed fields. Nothing here may change.

use serde::Deserialize;

use super::column::{Bytes, Column};
use super::encoding::{bounded_list, decode_whole};
use super::error::{ImageError, ensure};
use super::keys::Keys;
use super::payload::{
    Automaton, Engine, Note, Payload, Probes, Programs, SharedStrings, StoredReport, Strings, TriggerFinder, Triggers,
};
use crate::base::Report;

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
struct Record<'a> {
    #[serde(with = "StoredReport")]
    report: Report,
    pattern_count: u32,
    texts: Strings<'a>,
    labels: SharedStrings<'a>,
    replacements: SharedStrings<'a>,
    repeats: bool,
    stranded: bool,
    expects_utf8: bool,
    word_characters: Column<'a>,
    unfinished: Bytes<'a>,
    #[serde(deserialize_with = "bounded_list")]
    engines: Vec<EngineRecord<'a>>,
    #[serde(deserialize_with = "bounded_list")]
    notes: Vec<Note<'a>>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
enum EngineRecord<'a> {
    Automaton { forwards: bool, folds: Column<'a>, automaton: Box<Automaton<'a>> },
    Motifs { keys: Keys<'a>, probes: Probes<'a> },
    Checked { programs: Box<Programs<'a>>, triggers: Box<Triggers<'a>>, finder: TriggerFinder<'a> },
}

pub(super) fn decode(bytes: &[u8]) -> Result<Payload<'_>, ImageError> {
    let record: Record = decode_whole(bytes)?;
    ensure(record.notes.len() == record.engines.len(), "its notes and engines differ in number")?;
    Ok(Payload {
        report: record.report,
        pattern_count: record.pattern_count,
        texts: record.texts,
        labels: record.labels,
        replacements: record.replacements,
        repeats: record.repeats,
        stranded: record.stranded,
        has_mismatches: false,
        expects_utf8: record.expects_utf8,
        word_characters: record.word_characters,
        unfinished: record.unfinished,
        engines: record.engines.into_iter().map(engine).collect(),
        notes: record.notes,
        ..Payload::default()
    })
}

fn engine(record: EngineRecord) -> Engine {
    match record {
        EngineRecord::Automaton { forwards, folds, automaton } => {
            Engine::Automaton { forwards, folds, automaton, literals: None }
        }
        EngineRecord::Motifs { keys, probes } => Engine::Motifs { keys, probes },
        EngineRecord::Checked { programs, triggers, finder } => Engine::Checked { programs, triggers, finder },
    }
}
