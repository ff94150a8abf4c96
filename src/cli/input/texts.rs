//! All the input as one row of texts. A text is a file, or a record of a sequence file; no match leaves its text.

use std::io;
use std::sync::Arc;

use super::decode::Decoding;
use super::sequences::{AtLine, Sequences};
use super::unpack::{self, Reader};
use super::{Format, InputArgs, Source, files};
use crate::cli::outcome;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    Start,
    /// The text at hand may have grown.
    More,
    End,
}

enum Content {
    Bytes(Reader),
    Records(Box<Sequences>),
}

pub(super) struct Texts<'a> {
    sources: Box<dyn Iterator<Item = Source> + Send + 'a>,
    format: Format,
    decoding: Decoding,
    open: Option<(Source, Content)>,
    in_text: bool,
    regular: bool,
    letters: Vec<u8>,
    pub(super) name: Arc<[u8]>,
}

impl<'a> Texts<'a> {
    pub(super) fn new(input: &'a InputArgs, format: Format, expects_utf8: bool) -> Self {
        let decoding =
            Decoding { keeps_packing: input.no_unpack, charset: input.encoding, expects_utf8, ..Decoding::default() };
        let sources = files::sources(&input.files);
        Self {
            sources,
            format,
            decoding,
            open: None,
            in_text: false,
            regular: true,
            letters: Vec::new(),
            name: Arc::default(),
        }
    }

    /// Whether the next event may have to wait for input, so that what there is should be searched first.
    pub(super) fn may_wait(&self) -> bool {
        match &self.open {
            None => true,
            Some((_, Content::Bytes(_))) => !self.regular,
            Some((_, Content::Records(records))) => !self.regular && records.is_drained(),
        }
    }

    /// Writes what the text gains to `buffer` from `filled` on, about `wanted` bytes at most. `None` ends the input.
    ///
    /// A file that cannot be read is reported, and its text ends where the fault is.
    pub(super) fn next(&mut self, buffer: &mut Vec<u8>, filled: &mut usize, wanted: usize) -> Option<Event> {
        let outcome = match &mut self.open {
            None => {
                let source = self.sources.next()?;
                self.start(source.clone()).map_err(|error| report(&source, &error)).unwrap_or(Some(Event::More)).map(Ok)
            }
            Some((_, Content::Bytes(reader))) => {
                let count = unpack::read(reader, room(buffer, *filled, wanted)).inspect(|count| *filled += count);
                count.map(|count| (count > 0).then_some(Event::More)).transpose()
            }
            Some((_, Content::Records(records))) => {
                self.letters.clear();
                let event = records.next(&mut self.letters).transpose();
                room(buffer, *filled, self.letters.len()).copy_from_slice(&self.letters);
                *filled += self.letters.len();
                if matches!(event, Some(Ok(Event::Start))) {
                    self.name = records.name().into();
                }
                event
            }
        };
        let event = match outcome {
            Some(Ok(event)) => event,
            ended => self.close(ended.and_then(Result::err)),
        };
        self.in_text = event == Event::Start || self.in_text && event == Event::More;
        Some(event)
    }

    /// Gives up the rest of the file at hand.
    pub(super) fn abandon(&mut self, error: io::Error) {
        self.close(Some(error));
        self.in_text = false;
    }

    fn close(&mut self, error: Option<io::Error>) -> Event {
        if let (Some((source, _)), Some(error)) = (self.open.take(), error) {
            report(&source, &error);
        }
        if self.in_text { Event::End } else { Event::More }
    }

    fn start(&mut self, source: Source) -> io::Result<Option<Event>> {
        let format = self.format.of(&source);
        let suspects_records = self.format == Format::Auto && format == Format::Text;
        let (reader, _) = Decoding { suspects_records, ..self.decoding }.open(&source)?;
        let (content, event) = match format {
            Format::Fasta | Format::Fastq => {
                (Content::Records(Box::new(Sequences::new(reader, format == Format::Fastq)?)), Event::More)
            }
            _ => (Content::Bytes(reader), Event::Start),
        };
        (self.name, self.regular) = (source.name().into(), source.is_regular());
        self.open = Some((source, content));
        Ok(Some(event))
    }
}

/// The buffer stays at its greatest length, so that it is not zeroed again for each read.
pub(super) fn room(buffer: &mut Vec<u8>, filled: usize, bytes: usize) -> &mut [u8] {
    if buffer.len() < filled + bytes {
        buffer.resize(filled + bytes, 0);
    }
    &mut buffer[filled..filled + bytes]
}

fn report(source: &Source, error: &io::Error) {
    let gap = if error.get_ref().is_some_and(|inner| inner.is::<AtLine>()) { "" } else { " " };
    outcome::error(format_args!("{source}:{gap}{error}"));
}
