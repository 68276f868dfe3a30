//! Bytes in any common encoding to UTF-8 with `\n` line ends.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Bytes that are not text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum DecodeError {
    #[error("it holds binary data where text should be; fetch it again, or save it as UTF-8 text")]
    Binary,
    #[error("it is damaged or cut off {encoding} text; fetch it again, or save it as UTF-8")]
    Damaged { encoding: &'static str },
}

/// Decodes text however it was saved, and ends each line with `\n` alone.
///
/// A byte-order mark or an XML declaration names the encoding, and UTF-16 is also known without
/// a mark. Otherwise the text is UTF-8, and bytes that cannot be are read as Windows-1252.
///
/// ```
/// assert_eq!(starbench_datasets::decode_text(b"caf\xe9\r\n").unwrap(), "café\n");
/// ```
pub fn decode_text(bytes: &[u8]) -> Result<String, DecodeError> {
    decode(bytes, None).map(|(text, _)| text)
}

/// The text, and whether its code page had to be guessed.
pub(crate) fn decode(
    bytes: &[u8],
    encoding: Option<&'static Encoding>,
) -> Result<(String, bool), DecodeError> {
    let (mut decoder, mut text) = (Decoder::for_start(bytes, encoding), String::new());
    decoder.decode(bytes, true, &mut text)?;
    Ok((text, decoder.guessed_code_page))
}

/// Decodes a stream, chunk by chunk.
pub(super) struct Decoder {
    scheme: Scheme,
    at_start: bool,
    after_carriage_return: bool,
    pub(super) guessed_code_page: bool,
}

enum Scheme {
    Utf8OrLegacy,
    Utf32(fn([u8; 4]) -> u32),
    Named(encoding_rs::Decoder),
}

impl Decoder {
    /// The user's `encoding` yields only to a start that is plainly Unicode.
    pub(super) fn for_start(start: &[u8], encoding: Option<&'static Encoding>) -> Self {
        let named =
            |name: &'static Encoding| Scheme::Named(name.new_decoder_without_bom_handling());
        let scheme = match start {
            [0xff, 0xfe, 0, 0, ..] => Scheme::Utf32(u32::from_le_bytes),
            [0, 0, 0xfe, 0xff, ..] => Scheme::Utf32(u32::from_be_bytes),
            [0xff, 0xfe, ..] | [1..=127, 0, _, 0, ..] => named(UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=127, 0, _, ..] => named(UTF_16BE),
            [0xef, 0xbb, 0xbf, ..] => Scheme::Utf8OrLegacy,
            _ => encoding.or_else(|| declared_encoding(start)).map_or(Scheme::Utf8OrLegacy, named),
        };
        Self { scheme, at_start: true, after_carriage_return: false, guessed_code_page: false }
    }

    /// Appends to `text` and returns how many bytes it used. The rest begin a split character.
    pub(super) fn decode(
        &mut self,
        bytes: &[u8],
        is_last: bool,
        text: &mut String,
    ) -> Result<usize, DecodeError> {
        let start = text.len();
        let used = match &mut self.scheme {
            Scheme::Utf8OrLegacy => {
                utf8_or_legacy(bytes, is_last, text, &mut self.guessed_code_page)
            }
            Scheme::Utf32(word) => utf32(*word, bytes, is_last, text)?,
            Scheme::Named(decoder) => named(decoder, bytes, is_last, text)?,
        };
        if text.as_bytes()[start..].contains(&0) {
            return Err(DecodeError::Binary);
        }
        self.tidy(text, start, is_last);
        Ok(used)
    }

    /// Unifies line ends from `start` on, and drops byte-order marks and DOS's end-of-file mark.
    fn tidy(&mut self, text: &mut String, start: usize, is_last: bool) {
        if std::mem::take(&mut self.at_start) {
            let marks = text.len() - start - text[start..].trim_start_matches('\u{feff}').len();
            text.drain(start..start + marks);
        }
        let ends_in_carriage_return = text[start..].ends_with('\r');
        if self.after_carriage_return && text[start..].starts_with('\n') {
            text.remove(start);
        }
        self.after_carriage_return = ends_in_carriage_return;
        if text.as_bytes()[start..].contains(&b'\r') {
            let unified = text[start..].replace("\r\n", "\n").replace('\r', "\n");
            text.replace_range(start.., &unified);
        }
        if is_last && text[start..].ends_with('\u{1a}') {
            text.pop();
        }
    }
}

/// The legacy encoding that an XML declaration names. A declaration that can be read as ASCII is
/// not in UTF-16, whatever it says.
fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let encoding = Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())?;
    (encoding.is_ascii_compatible() && encoding != UTF_8).then_some(encoding)
}

fn utf8_or_legacy(bytes: &[u8], is_last: bool, text: &mut String, guessed: &mut bool) -> usize {
    if let Ok(valid) = str::from_utf8(bytes) {
        text.push_str(valid);
        return bytes.len();
    }
    let mut used = 0;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        used += chunk.valid().len();
        let invalid = chunk.invalid();
        if invalid.is_empty() || (!is_last && used + invalid.len() == bytes.len()) {
            break;
        }
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(invalid).0);
        used += invalid.len();
        *guessed = true;
    }
    used
}

fn utf32(
    word: fn([u8; 4]) -> u32,
    bytes: &[u8],
    is_last: bool,
    text: &mut String,
) -> Result<usize, DecodeError> {
    const DAMAGED: DecodeError = DecodeError::Damaged { encoding: "UTF-32" };
    let (words, rest) = bytes.as_chunks();
    for &four in words {
        text.push(char::from_u32(word(four)).ok_or(DAMAGED)?);
    }
    if is_last && !rest.is_empty() { Err(DAMAGED) } else { Ok(bytes.len() - rest.len()) }
}

fn named(
    decoder: &mut encoding_rs::Decoder,
    bytes: &[u8],
    is_last: bool,
    text: &mut String,
) -> Result<usize, DecodeError> {
    text.reserve(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
    match decoder.decode_to_string_without_replacement(bytes, text, is_last) {
        (DecoderResult::InputEmpty, used) => Ok(used),
        _ => Err(DecodeError::Damaged { encoding: decoder.encoding().name() }),
    }
}
