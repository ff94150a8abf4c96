//! `verify`: checks all of an image, also the parts that a search would not read.

use clap::Args;

use super::image::{CompileSpec, ImageArgs};
use super::outcome::{Outcome, print};

/// Check an image's checksums and structure
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  fossick verify words.fsk")]
pub(super) struct Verify {
    #[command(flatten)]
    image: ImageArgs,
}

impl Verify {
    pub(super) fn run(self, compile: Option<CompileSpec>) -> Outcome {
        match self.image.compiled(compile)? {
            Some(compiled) => self.image.loader().load_bytes_and(&compiled.image, |_, _| ())?,
            None => self.image.loader().open_and(&self.image.path, |_, _| ())?,
        }
        let mut line = Vec::new();
        super::escape::cell(self.image.path.as_os_str().as_encoded_bytes(), &mut line);
        line.extend_from_slice(b": ok\n");
        print(|out| out.write_all(&line))
    }
}
