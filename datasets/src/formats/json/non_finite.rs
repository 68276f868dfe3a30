//! Python writes `NaN` and `Infinity` as bare words, which JSON forbids. In quotes they are
//! harmless under a key that is not read, and are refused by name under one that is.

const WORDS: [&str; 3] = ["NaN", "Infinity", "-Infinity"];

/// A copy of a value with those words in quotes.
pub(super) struct Quoted {
    pub(super) text: String,
    /// Where in `text` the added quotes are.
    added: Vec<usize>,
}

impl Quoted {
    /// The value at the start of `text`, or as much of it as is there, if it has such a word.
    pub(super) fn first_value(text: &str) -> Option<Self> {
        let mut quoted = Self { text: String::new(), added: Vec::new() };
        let (mut at, mut copied, mut depth, mut is_in_string) = (0, 0, 0, false);
        while let Some(&byte) = text.as_bytes().get(at) {
            at += 1;
            match (byte, is_in_string) {
                (b'"', _) => is_in_string = !is_in_string,
                (b'\\', true) => at += 1,
                (b'[' | b'{', false) => depth += 1,
                (b']' | b'}', false) => depth -= 1,
                (b'N' | b'I' | b'-', false) => {
                    let rest = &text[at - 1..];
                    if let Some(word) = WORDS.into_iter().find(|word| rest.starts_with(word)) {
                        quoted.push_and_quote(&text[copied..at - 1]);
                        quoted.push_and_quote(word);
                        at += word.len() - 1;
                        copied = at;
                    }
                }
                _ => {}
            }
            if depth <= 0 && !is_in_string {
                break;
            }
        }
        (!quoted.added.is_empty()).then(|| {
            quoted.text.push_str(text.get(copied..at).unwrap_or(&text[copied..]));
            quoted
        })
    }

    /// The position in the original of the byte at `offset` in the copy.
    pub(super) fn original(&self, offset: usize) -> usize {
        offset - self.added.partition_point(|&quote| quote < offset)
    }

    fn push_and_quote(&mut self, text: &str) {
        self.text.push_str(text);
        self.added.push(self.text.len());
        self.text.push('"');
    }
}

/// Whether `text` is one of the words, and so no track's id.
pub(super) fn is_non_finite(text: &str) -> bool {
    WORDS.contains(&text)
}
