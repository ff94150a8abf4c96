//! Images that must stay as they are: those of released formats, and the compiled examples.

use std::fs;
use std::path::{Path, PathBuf};

use super::agreement::kinds;
use crate::image::{Allowance, envelope};
use crate::{Compiler, Loader, Matcher, PatternSet, SourceOptions};

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|found| found == extension));
    files.sort();
    files
}

pub(super) fn images() -> impl Iterator<Item = (PathBuf, Vec<u8>)> {
    files("tests/frozen", "fsk").into_iter().map(|path| (path.clone(), fs::read(path).unwrap()))
}

pub(super) fn listing(matcher: &Matcher, text: &[u8]) -> String {
    let row = |kind, found: crate::Match| {
        format!(
            "{kind:?} {:?} {} {:?} {}\n",
            found.range(),
            found.pattern(),
            found.strand(),
            matcher.label(found.pattern())
        )
        .replace(" \n", "\n")
    };
    kinds(matcher.report())
        .iter()
        .flat_map(|&kind| matcher.matches(text, kind).unwrap().map(move |found| row(kind, found)))
        .collect()
}

#[test]
fn images_of_format_1_give_the_matches_they_always_gave() {
    let text = fs::read("tests/frozen/text.txt").unwrap();
    assert_eq!(images().count(), 21);
    for (path, image) in images() {
        let report = path.file_stem().and_then(|stem| stem.to_str()?.rsplit('-').next()).unwrap();
        let expected = fs::read_to_string(format!("tests/frozen/{report}.matches")).unwrap();
        for portable in [false, true] {
            assert_eq!(
                listing(&Loader::new().portable(portable).load_bytes(&image).unwrap(), &text),
                expected,
                "{}",
                path.display()
            );
        }
    }
}

#[test]
fn each_artifact_is_its_spec_compiled() {
    let payload = |image: &[u8]| envelope::unpack(image, &mut Allowance::new(u64::MAX)).unwrap().to_vec();
    let specs = files("grammar", "pat");
    assert_eq!(specs.len(), files("artifacts", "fsk").len());
    for spec in specs {
        let (mut set, artifact) =
            (PatternSet::new(), Path::new("artifacts").join(spec.file_name().unwrap()).with_extension("fsk"));
        set.add_file(&spec, &SourceOptions::new()).unwrap();
        let fresh = payload(Compiler::new().compile(&set).unwrap().as_bytes());
        assert!(
            fresh == payload(&fs::read(&artifact).unwrap()),
            "run: fossick compile {} -o {}",
            spec.display(),
            artifact.display()
        );
    }
}
