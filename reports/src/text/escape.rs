//! Keeps users' text from being read as markup, formulas or terminal codes.

use std::borrow::Cow;

use starbench_datasets::formula;

/// Text for a CSV cell: what a spreadsheet would take for a formula gets a leading `'`.
///
/// Quoting is left to the CSV writer.
///
/// ```
/// use starbench_reports::csv_text;
///
/// assert_eq!(csv_text("=1+1"), "'=1+1");
/// assert_eq!(csv_text("-1.5"), "-1.5");
/// ```
pub fn csv_text(text: &str) -> Cow<'_, str> {
    formula::guarded(text)
}

/// Text on one line, without control characters or marks that reverse its direction.
pub(crate) fn plain(text: &str) -> String {
    let is_unprintable = |letter: char| {
        letter.is_control()
            || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
            || matches!(letter, '\u{fffe}' | '\u{ffff}')
    };
    text.replace(is_unprintable, " ")
}

/// Text for a Markdown paragraph, list item, heading or table cell.
pub(crate) fn markdown(text: &str) -> String {
    let letters: Vec<char> = plain(text).trim().chars().collect();
    let is_word = |at: usize| letters.get(at).is_some_and(|letter| letter.is_alphanumeric());
    let digits = letters.iter().take_while(|letter| letter.is_ascii_digit()).count();
    let mut escaped = String::new();
    for (at, &letter) in letters.iter().enumerate() {
        let next = letters.get(at + 1);
        let is_markup = match letter {
            '\\' | '`' | '*' | '[' | ']' | '|' | '~' | '#' | '$' | '@' => true,
            // Inside a word, as in `prop_s`, an underscore starts no emphasis.
            '_' => !(at > 0 && is_word(at - 1) && is_word(at + 1)),
            '-' | '+' | '=' => at == 0 && !is_word(1),
            '.' | ')' => at > 0 && at == digits && next == Some(&' '),
            ':' => next == Some(&'/'),
            _ => false,
        };
        match letter {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            _ if is_markup => escaped.extend(['\\', letter]),
            _ => escaped.push(letter),
        }
    }
    escaped
}

/// Text that pdfLaTeX sets with no package. A character that it lacks shows as its code point.
pub(crate) fn latex(text: &str) -> String {
    let mut escaped = String::new();
    for letter in plain(text).chars() {
        match (latex_command(letter), letter) {
            (Some(command), _) => escaped.push_str(command),
            (_, '#' | '$' | '%' | '&' | '_' | '{' | '}') => escaped.extend(['\\', letter]),
            // At the start of a row these would be read as arguments of the `\\` before it.
            (_, '[' | ']' | '*') => escaped.extend(['{', letter, '}']),
            (_, ' '..='~' | 'À'..='ÿ') if !"ÐÞðþ".contains(letter) => escaped.push(letter),
            _ => escaped.push_str(&format!("{{[U+{:04X}]}}", u32::from(letter))),
        }
    }
    escaped
}

fn latex_command(letter: char) -> Option<&'static str> {
    Some(match letter {
        '\\' => r"\textbackslash{}",
        '\u{a0}' => "~",
        '~' => r"\textasciitilde{}",
        '^' => r"\textasciicircum{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '`' => r"\`{}",
        '"' | '”' => "''",
        '“' => "``",
        '‘' | '’' => "'",
        'µ' | 'μ' => r"$\mu$",
        '≥' => r"$\geq$",
        '≤' => r"$\leq$",
        '≈' => r"$\approx$",
        '×' => r"$\times$",
        '±' => r"$\pm$",
        '°' => r"$^\circ$",
        '²' => "$^2$",
        'ε' => r"$\varepsilon$",
        'θ' => r"$\theta$",
        'σ' => r"$\sigma$",
        'τ' => r"$\tau$",
        '–' => "--",
        '—' => "---",
        '…' => r"\dots{}",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markdown_stays_text() {
        assert_eq!(markdown("prop_s is 1.5"), "prop_s is 1.5");
        assert_eq!(markdown("_a_|[b](c)\n<i>"), r"\_a\_\|\[b\](c) &lt;i&gt;");
        assert_eq!(markdown("1. item"), r"1\. item");
    }

    #[test]
    fn latex_stays_text() {
        assert_eq!(latex(r"\input{a_b} 5%"), r"\textbackslash{}input\{a\_b\} 5\%");
        assert_eq!(latex("[é車"), "{[}é{[U+8ECA]}");
    }
}
