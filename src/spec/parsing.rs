//! What the parsers share: their error, and the ways to word it.

use nom::error::ErrorKind;

use super::error::TextError;

/// A parser's error. A parser knows only the rest of its text, so the place counts from the end until `placed`.
#[derive(Debug)]
pub(super) enum ParseError {
    /// Another alternative may apply.
    NotHere(usize),
    Wrong(TextError),
}

impl nom::error::ParseError<&str> for ParseError {
    fn from_error_kind(rest: &str, _: ErrorKind) -> Self {
        Self::NotHere(rest.len())
    }

    fn append(_: &str, _: ErrorKind, inner: Self) -> Self {
        inner
    }
}

pub(super) type Parsed<'a, T> = nom::IResult<&'a str, T, ParseError>;

/// Ends the parse with an error at the start of `rest`.
pub(super) fn wrong<'a, T>(rest: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Parsed<'a, T> {
    Err(nom::Err::Failure(ParseError::Wrong(TextError::new(rest.len(), cause, remedy))))
}

/// Goes on at `rest` with a result, or ends the parse with its error, whose place counts from `start`.
pub(super) fn or_wrong<'a, T>(start: &str, rest: &'a str, result: Result<T, TextError>) -> Parsed<'a, T> {
    match result {
        Ok(value) => Ok((rest, value)),
        Err(error) => wrong(start.get(error.at..).unwrap_or(start), error.cause, error.remedy),
    }
}

/// Like `cut`, with a message: past this point no alternative applies.
pub(super) fn expect<'a, T>(
    mut parser: impl nom::Parser<&'a str, Output = T, Error = ParseError>,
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

/// Gives a parser's result, with any error placed from the start of the text, whose length is given.
pub(super) fn placed<T>(outcome: Parsed<'_, T>, length: usize) -> Result<(&str, T), TextError> {
    outcome.map_err(|error| match error {
        nom::Err::Error(ParseError::Wrong(error)) | nom::Err::Failure(ParseError::Wrong(error)) => {
            TextError { at: length - error.at, ..error }
        }
        nom::Err::Error(ParseError::NotHere(rest)) | nom::Err::Failure(ParseError::NotHere(rest)) => {
            TextError::new(length - rest, "this cannot be read", "correct it")
        }
        nom::Err::Incomplete(_) => TextError::new(length, "the text ends too soon", "complete it"),
    })
}
