use nom::error::{ErrorKind, ParseError};

/// A source cannot be read. The message names the file, line and column, shows the line, and says what to do.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SourceError(pub(super) String);

/// What is wrong, and at which byte of some text.
#[derive(Debug)]
pub(super) struct Mistake {
    pub(super) at: usize,
    pub(super) cause: String,
    pub(super) remedy: String,
}

impl Mistake {
    pub(super) fn new(at: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { at, cause: cause.into(), remedy: remedy.into() }
    }

    /// For a mistake in a text that starts at `start` within a larger one.
    pub(super) fn within(self, start: usize) -> Self {
        Self { at: start + self.at, ..self }
    }
}

/// A parser's error. A parser knows only the rest of its text, so a mistake's place counts from the end until `placed`.
#[derive(Debug)]
pub(super) enum Stumble {
    /// Another alternative may apply.
    NotHere(usize),
    Wrong(Mistake),
}

impl ParseError<&str> for Stumble {
    fn from_error_kind(rest: &str, _: ErrorKind) -> Self {
        Self::NotHere(rest.len())
    }

    fn append(_: &str, _: ErrorKind, inner: Self) -> Self {
        inner
    }
}

pub(super) type Parsed<'a, T> = nom::IResult<&'a str, T, Stumble>;

/// Ends the parse with a mistake at the start of `rest`.
pub(super) fn wrong<'a, T>(rest: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Parsed<'a, T> {
    Err(nom::Err::Failure(Stumble::Wrong(Mistake::new(rest.len(), cause, remedy))))
}

/// Like `cut`, with a message: past this point no alternative applies.
pub(super) fn expect<'a, T>(
    mut parser: impl nom::Parser<&'a str, Output = T, Error = Stumble>,
    wanted: &'static str,
    remedy: &'static str,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |rest| match parser.parse(rest) {
        Err(nom::Err::Error(_)) => unexpected(rest, wanted, remedy),
        outcome => outcome,
    }
}

/// Editors and chat programs swap characters for others that look alike, so those get a remedy of their own.
pub(super) fn unexpected<'a, T>(rest: &str, wanted: &str, remedy: &str) -> Parsed<'a, T> {
    let (found, remedy) = match rest.chars().next() {
        None | Some('\n') => ("the end of the line".to_owned(), remedy),
        Some(quote @ ('“' | '”' | '„' | '‘' | '’' | '«' | '»')) => {
            (format!("the curly quote {quote}"), "write strings in straight double quotes: \"...\"")
        }
        Some('\'') => ("a single quote".to_owned(), "write strings in double quotes: \"...\""),
        Some(dash @ ('‐'..='―' | '−')) => (format!("the dash {dash}"), "write a plain hyphen: -"),
        Some(' ') => ("a space".to_owned(), remedy),
        Some(blank) if blank.is_whitespace() || matches!(blank, '\u{200B}' | '\u{FEFF}') => {
            (format!("the invisible character U+{:04X}", blank as u32), "delete it, or write a plain space")
        }
        Some(other) => (format!("`{other}`"), remedy),
    };
    wrong(rest, format!("expected {wanted}, found {found}"), remedy)
}

/// Gives a parser's result, with any mistake placed from the start of the text, whose length is given.
pub(super) fn placed<T>(outcome: Parsed<'_, T>, length: usize) -> Result<(&str, T), Mistake> {
    outcome.map_err(|error| match error {
        nom::Err::Error(Stumble::Wrong(mistake)) | nom::Err::Failure(Stumble::Wrong(mistake)) => {
            Mistake { at: length - mistake.at, ..mistake }
        }
        nom::Err::Error(Stumble::NotHere(rest)) | nom::Err::Failure(Stumble::NotHere(rest)) => {
            Mistake::new(length - rest, "this cannot be read", "correct it")
        }
        nom::Err::Incomplete(_) => Mistake::new(length, "the text ends too soon", "complete it"),
    })
}
