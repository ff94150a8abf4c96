//! Rewords the library's messages for the programs: where one names an option, the user is shown its flag.
//!
//! | the library says | the programs say |
//! |---|---|
//! | `` `Loader::max_memory` `` | `--max-memory` |
//! | `` `SourceOptions::encoding("raw")` `` | `--encoding raw` |
//! | `` `Report::Ends` `` | `--report ends` |
//! | `` `Compiler::report(Report::Ends)` `` | `--report ends` |

/// The types whose methods or variants are flags. Whatever else stands in backticks may be the user's own text.
const OPTION_TYPES: &[&str] = &[
    "Compiler",
    "Failure",
    "Files",
    "Layout",
    "Loader",
    "MatchKind",
    "Minimize",
    "Replacer",
    "Report",
    "Solver",
    "SourceKind",
    "SourceOptions",
    "Syntax",
];

/// The methods and enums whose flag has another name than theirs.
const RENAMED: &[(&str, &str)] =
    &[("Files::format", "input"), ("MatchKind", "match"), ("SourceKind", "from"), ("SourceOptions::kind", "from")];

pub(super) fn reworded(message: &str) -> String {
    let mut reworded = String::new();
    let mut rest = message;
    while let Some((before, after)) = rest.split_once('`') {
        let option = after.split_once('`').and_then(|(quoted, rest)| Some((flag(quoted)?, rest)));
        let (shown, unread) = option.unwrap_or(("`".to_owned(), after));
        reworded.extend([before, &shown]);
        rest = unread;
    }
    reworded + rest
}

fn flag(quoted: &str) -> Option<String> {
    let (path, argument) = quoted.split_once('(').unwrap_or((quoted, ""));
    let (owner, member) = path.split_once("::").filter(|(owner, _)| OPTION_TYPES.contains(owner))?;
    let renamed = |from: &str| RENAMED.iter().find(|entry| entry.0 == from).map(|entry| entry.1.to_owned());
    let (name, value) = if member.starts_with(char::is_uppercase) {
        (renamed(owner).unwrap_or_else(|| kebab_case(owner)), kebab_case(member))
    } else {
        (renamed(path).unwrap_or_else(|| kebab_case(member)), value(argument.trim_end_matches(')')))
    };
    if value == "false" {
        return Some(format!("--no-{name}"));
    }
    Some(format!("--{name} {value}").trim_end().to_owned())
}

fn value(argument: &str) -> String {
    argument.split_once("::").map_or_else(|| argument.trim_matches('"').to_owned(), |(_, variant)| kebab_case(variant))
}

fn kebab_case(name: &str) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        if letter.is_ascii_uppercase() && !words.is_empty() {
            words.push('-');
        }
        words.push(if letter == '_' { '-' } else { letter.to_ascii_lowercase() });
    }
    words
}

#[cfg(test)]
mod tests {
    #[test]
    fn options_become_flags_and_all_else_stays() {
        let cases = [
            ("raise `Loader::max_memory`, or use `Layout::Auto`", "raise --max-memory, or use --layout auto"),
            ("`SourceOptions::encoding(\"raw\")` or `SourceKind::PrositeDat`", "--encoding raw or --from prosite-dat"),
            ("`SourceOptions::syntax(Syntax::Dna)`", "--syntax dna"),
            ("`Files::unpack(false)`, `Files::format(Format::Text)`", "--no-unpack, --input text"),
            ("found ```; set `SourceOptions::kind`", "found ```; set --from"),
            ("`word`, `std::vector` and Report::Ends `", "`word`, `std::vector` and Report::Ends `"),
        ];
        for (message, shown) in cases {
            assert_eq!(super::reworded(message), shown);
        }
    }
}
