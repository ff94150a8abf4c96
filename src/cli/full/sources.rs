//! The options that say how sources are read, for `compile` and `solve`.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use crate::cli::outcome::{Stop, refuse, warn};
use crate::cli::size;
use crate::{PatternSet, SourceKind, SourceOptions, Syntax};

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Reading sources")]
pub(super) struct SourceArgs {
    /// What the sources are [default: by extension: .pat, .csv and .tsv, .fa, .fasta and .fna, else a list]
    #[arg(long, value_name = "KIND")]
    from: Option<KindName>,
    /// How a list's lines or a table's cells are read [default: literal]
    #[arg(long)]
    syntax: Option<SyntaxName>,
    /// Ignore case, by Unicode simple folding
    #[arg(short, long)]
    ignore_case: bool,
    /// Ignore the case of ASCII letters
    #[arg(long)]
    ignore_ascii_case: bool,
    /// Match only where no word character is directly before or after
    #[arg(short, long)]
    word: bool,
    /// Also find the reverse complement of DNA patterns
    #[arg(long)]
    both_strands: bool,
    /// Drop spaces at the edges of lines and cells
    #[arg(long)]
    trim: bool,
    /// The sources' encoding, such as windows-1252; `raw` takes a list's bytes as they are
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The memory budget
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = size::parse, help_heading = None::<&str>)]
    pub(super) max_memory: u64,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum KindName {
    Spec,
    List,
    Table,
    Fasta,
    PrositeDat,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum SyntaxName {
    Literal,
    Dna,
    Prosite,
    Hex,
}

impl SourceArgs {
    pub(super) fn read(&self, sources: &[PathBuf]) -> Result<PatternSet, Stop> {
        let (mut patterns, options) = (PatternSet::new(), self.options());
        for source in sources {
            if source == Path::new("-") {
                let mut content = Vec::new();
                std::io::stdin()
                    .read_to_end(&mut content)
                    .or_else(|error| refuse(format_args!("standard input: {error}")))?;
                patterns.add_source(source, &content, &options)?;
            } else {
                patterns.add_file(source, &options)?;
            }
        }
        patterns.warnings().iter().for_each(warn);
        Ok(patterns)
    }

    fn options(&self) -> SourceOptions {
        let options = SourceOptions::new()
            .ignore_case(self.ignore_case)
            .ignore_ascii_case(self.ignore_ascii_case)
            .word(self.word)
            .both_strands(self.both_strands)
            .trim(self.trim)
            .syntax(match self.syntax {
                None | Some(SyntaxName::Literal) => Syntax::Literal,
                Some(SyntaxName::Dna) => Syntax::Dna,
                Some(SyntaxName::Prosite) => Syntax::Prosite,
                Some(SyntaxName::Hex) => Syntax::Hex,
            });
        let options = self.encoding.iter().fold(options, |options, name| options.encoding(name));
        self.from.iter().fold(options, |options, kind| {
            options.kind(match kind {
                KindName::Spec => SourceKind::Spec,
                KindName::List => SourceKind::List,
                KindName::Table => SourceKind::Table,
                KindName::Fasta => SourceKind::Fasta,
                KindName::PrositeDat => SourceKind::PrositeDat,
            })
        })
    }
}
