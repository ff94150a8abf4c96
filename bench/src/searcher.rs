//! One interface over all matchers, so that each job is written once.

use crate::job::{Digest, Job};

/// A text and its lines, which are found before anything is timed.
pub struct Lined<'a, T: ?Sized> {
    pub whole: &'a T,
    pub lines: &'a [&'a T],
}

/// A text, also as a `str` if it is one.
pub struct Text<'a> {
    pub bytes: Lined<'a, [u8]>,
    pub utf8: Option<Lined<'a, str>>,
}

/// Owns the lists of lines that a `Text` borrows.
pub struct Lines<'a> {
    whole: &'a [u8],
    lines: Vec<&'a [u8]>,
    utf8: Option<(&'a str, Vec<&'a str>)>,
}

impl<'a> Lines<'a> {
    pub fn new(whole: &'a [u8]) -> Self {
        let bare = |line: &'a [u8]| line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line);
        Self {
            whole,
            lines: whole.split_inclusive(|&byte| byte == b'\n').map(bare).collect(),
            utf8: str::from_utf8(whole).ok().map(|text| (text, text.lines().collect())),
        }
    }

    /// At least the first `bytes`, or all. It ends with a whole character, and for a job by line with a whole line.
    pub fn prefix(&self, bytes: usize, job: Job) -> Text<'_> {
        let start_of = |line: &&[u8]| line.as_ptr().addr() - self.whole.as_ptr().addr();
        let line_count = self.lines.partition_point(|line| start_of(line) < bytes);
        let end = if job.is_by_line() {
            self.lines.get(line_count).map(start_of)
        } else {
            (bytes..self.whole.len()).find(|&at| self.whole[at] & 0xC0 != 0x80)
        };
        let end = end.unwrap_or(self.whole.len());
        Text {
            bytes: Lined { whole: &self.whole[..end], lines: &self.lines[..line_count] },
            utf8: self.utf8.as_ref().map(|(text, lines)| Lined { whole: &text[..end], lines: &lines[..line_count] }),
        }
    }
}

pub trait Searcher<T: ?Sized = [u8]> {
    /// Hands over the start, end and pattern of each match, of the kind that the searcher was built for.
    fn each(&self, text: &T, visit: impl FnMut(usize, usize, usize));

    fn is_match(&self, text: &T) -> bool;

    #[inline]
    fn count(&self, text: &T) -> u64 {
        let mut count = 0;
        self.each(text, |_, _, _| count += 1);
        count
    }

    fn run(&self, job: Job, text: &Lined<T>) -> Digest {
        match job {
            Job::Count => Digest::of_count(self.count(text.whole)),
            Job::CountLines => Digest::of_count(text.lines.iter().map(|line| self.count(line)).sum()),
            Job::IsMatch | Job::Batch => Digest::of_lines(text.lines.iter().map(|line| self.is_match(line))),
            Job::Each | Job::Longest => {
                let mut digest = Digest::default();
                self.each(text.whole, |start, end, pattern| digest.add(start, end, pattern));
                digest
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_ends_with_a_whole_character_or_line() {
        let lines = Lines::new("да\r\nнет\nx".as_bytes());
        let cases =
            [(1, Job::Each, "д", 1), (1, Job::IsMatch, "да\r\n", 1), (usize::MAX, Job::Batch, "да\r\nнет\nx", 3)];
        for (bytes, job, whole, line_count) in cases {
            let text = lines.prefix(bytes, job);
            assert_eq!(text.bytes.whole, whole.as_bytes());
            assert_eq!(text.utf8.unwrap().lines, &["да", "нет", "x"][..line_count]);
            assert_eq!(text.bytes.lines[0], "да".as_bytes());
        }
    }
}
