//! What Unicode says of each character's other spellings. The runtime learns of it only through an image.

use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{canonical_combining_class, decompose_canonical};

use crate::image::views::Role;
use crate::spec::case_orbit;
use crate::spec::unicode::NamedClass;

/// Beside the combining marks: the vowels and final consonants of Hangul, and the half-width voicing marks.
static MARKS: NamedClass =
    NamedClass::new(r"[[\p{M}--\p{Variation_Selector}]\u{1160}-\u{11FF}\u{D7B0}-\u{D7FF}\u{FF9E}\u{FF9F}]");

/// The blocks of diacritics and of Arabic, and the marks of Cyrillic and Hebrew. Hamza and madda make other letters.
static ACCENTS: NamedClass = NamedClass::new(concat!(
    r"[\p{M}&&[\u{300}-\u{36F}\u{1AB0}-\u{1AFF}\u{1DC0}-\u{1DFF}\u{FE20}-\u{FE2F}",
    r"\u{600}-\u{652}\u{656}-\u{6FF}\p{Cyrillic}\p{Hebrew}\p{Arabic}\u{485}\u{486}]]"
));

/// Tatweel, which stretches Arabic words and can carry vowel points, is of no one script.
static LETTERS: NamedClass = NamedClass::new(r"[\p{L}&&[\p{Latin}\p{Greek}\p{Cyrillic}\p{Hebrew}\p{Arabic}\u{640}]]");

static CASED: NamedClass = NamedClass::new(r"\p{Cased}");
static SPACES: NamedClass = NamedClass::new(r"\s");

/// No character after this one decomposes.
const LAST_DECOMPOSABLE: char = '\u{2FA1D}';

/// Each word is a letter, and then those that Unicode names as it "with" a stroke, a hook or the like, or as "dotless",
/// but does not decompose.
const UNDECOMPOSED: &str = "AȺ BƁƂɃꞖ CƇȻꞒꟄ DĐƊƋꟇ EɆ FƑꞘ GƓǤꞠ HĦⱧꞪ IƗ JɈꞲ KƘⱩꝀꝂꝄꞢ LĿŁȽⱠⱢꝈꞭ MⱮ NƝȠꞐꞤ OØƟꝊꝌ PƤⱣꝐꝒꝔ QꝖꝘ \
    RɌⱤꞦ SⱾꞨꟅꟉ TŦƬƮȾ UꞸɄ VƲꝞ WⱲ YƳɎỾ ZƵȤⱫⱿꟆ aᶏẚⱥ bƀƃɓᵬᶀꞗ cƈȼɕꞓꞔ dđƌȡɖɗᵭᶁᶑꟈ eɇᶒⱸꬴ fƒᵮᶂꞙ gǥɠᶃꞡ hħɦⱨꞕ iıɨᶖ jȷɉʝ \
    kƙᶄⱪꝁꝃꝅꞣ lŀłƚȴɫɬɭᶅⱡꝉꞎꬷꬸꬹ mɱᵯᶆꬺ nƞȵɲɳᵰᶇꞑꞥꬻ oøɵⱺꝋꝍ pƥᵱᵽᶈꝑꝓꝕ qɋʠꝗꝙ rɍɼɽɾᵲᵳᶉꞧꭉ sȿʂᵴᶊꞩꟊ tŧƫƭȶʈᵵⱦ uᶙꞹꭎꭒʉ \
    vʋᶌⱱⱴꝟ wⱳ xᶍꭖꭗꭘꭙ yƴɏỿꭚ zƶȥɀʐʑᵶᶎⱬ ÞꝤꝦ þꝥꝧ ГҐҒҔӶӺ ЖҖ ЗҘ ИҊ КҚҜҞӃ ЛӅԒԠԮ МӍ НҢӇӉԢԨ ПҦԤ РҎ СҪ ТҬꚊ ХҲӼӾ ЧҶҸ ЫꙐ \
    ҮҰ ҺԦ ҼҾ гґғҕӷӻ жҗ зҙ иҋ кқҝҟӄ лӆԓԡԯ мӎ нңӈӊԣԩ пҧԥ рҏ сҫ тҭꚋ хҳӽӿ чҷҹ ыꙑ үұ һԧ ҽҿ";

/// The differences between spellings that are to count for nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ignored {
    pub(super) case: bool,
    pub(super) form: bool,
    pub(super) accents: bool,
}

/// What becomes of one character.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Spelling {
    pub(super) role: Role,
    pub(super) class: u8,
    /// Empty if it stays.
    pub(super) replacement: String,
}

impl Ignored {
    /// In order, every character that is not a base which stays.
    pub(super) fn spellings(self) -> Vec<(char, Spelling)> {
        let mut characters: Vec<char> = MARKS.members().chain(SPACES.members()).collect();
        if self.accents {
            characters.extend(LETTERS.members());
        }
        if self.case {
            characters.extend(CASED.members());
        }
        if self.form {
            characters.extend(('\0'..=LAST_DECOMPOSABLE).filter(|&other| has_width(other) || decomposes(other)));
        }
        characters.sort_unstable();
        characters.dedup();
        let spellings = characters.into_iter().map(|character| (character, self.spelling(character)));
        spellings.filter(|(_, spelling)| spelling.role != Role::Base || !spelling.replacement.is_empty()).collect()
    }

    fn spelling(self, character: char) -> Spelling {
        let mut parts = Vec::new();
        if self.form {
            decompose_canonical(without_width(character), |part| parts.push(part));
        } else if self.accents && LETTERS.contains(character) {
            decompose_canonical(character, |part| parts.push(part));
        } else {
            parts.push(character);
        }
        let role = match parts[0] {
            first if SPACES.contains(first) => Role::Space,
            first if self.accents && ACCENTS.contains(first) => Role::Accent,
            first if MARKS.contains(first) => Role::Mark,
            first if self.accents && LETTERS.contains(first) => Role::Letter,
            _ => Role::Base,
        };
        if role == Role::Letter {
            parts.retain(|&part| !ACCENTS.contains(part));
            parts[0] = self.bare(parts[0]);
        }
        if self.case && !character.is_ascii() && CASED.contains(parts[0]) && !role.is_mark() {
            // The iota below a letter is a case of the letter iota, but a base must not become a mark.
            parts[0] = case_orbit(parts[0]).into_iter().find(|&other| !MARKS.contains(other)).unwrap_or(parts[0]);
        }
        Spelling {
            role,
            class: if self.form && role.is_mark() { canonical_combining_class(character) } else { 0 },
            replacement: if parts == [character] { String::new() } else { parts.into_iter().collect() },
        }
    }

    /// A letter without its stroke or hook.
    fn bare(self, letter: char) -> char {
        static BARE: LazyLock<Vec<(char, char)>> = LazyLock::new(|| {
            let words = UNDECOMPOSED.split(' ').map(str::chars);
            let mut pairs: Vec<_> = words
                .filter_map(|mut letters| letters.next().map(|bare| letters.map(move |other| (other, bare))))
                .flatten()
                .collect();
            pairs.sort_unstable();
            pairs
        });
        let listed = |letter: char| BARE.binary_search_by_key(&letter, |pair| pair.0).ok().map(|at| BARE[at].1);
        let in_other_case = || self.case.then(|| case_orbit(letter).into_iter().find_map(listed)).flatten();
        listed(letter).or_else(in_other_case).unwrap_or(letter)
    }
}

fn decomposes(character: char) -> bool {
    let mut differs = false;
    decompose_canonical(character, |part| differs |= part != character);
    differs
}

fn has_width(character: char) -> bool {
    matches!(character, '\u{3000}' | '\u{FF00}'..='\u{FFEF}')
}

/// The character that a full-width or half-width one is a form of.
fn without_width(character: char) -> char {
    if !has_width(character) {
        return character;
    }
    // The crate follows a decomposition to its end, which for the macron and Hangul's letters is one step too far.
    let mut halfway = ('\u{3131}'..='\u{318E}').chain(['¯']);
    let usual = halfway.find(|other| other.nfkd().eq(character.nfkd()));
    usual.or_else(|| character.nfkd().next()).unwrap_or(character)
}
