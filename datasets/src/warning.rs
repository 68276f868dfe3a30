//! Warnings, in the words that are shown and in the words that are hashed.

/// Version 0.1.0 hashed a dataset together with its warnings. Those keep their exact text in
/// `hashed`, so that its runs still know their data, while `shown` is free to improve.
#[derive(Clone, Debug)]
pub(crate) struct Warning {
    pub(crate) hashed: Option<String>,
    pub(crate) shown: Option<String>,
}

impl Warning {
    /// A warning that leaves the hash alone, as every new one must.
    pub(crate) fn new(text: impl Into<String>) -> Self {
        Self { hashed: None, shown: Some(text.into()) }
    }

    /// A warning of version 0.1.0. Its `text` must never change.
    pub(crate) fn hashed(text: impl Into<String>) -> Self {
        let text = text.into();
        Self { hashed: Some(text.clone()), shown: Some(text) }
    }

    /// Adds to what is shown.
    pub(crate) fn and(self, more: &str) -> Self {
        Self { shown: self.shown.map(|text| text + more), ..self }
    }

    /// Puts `place` before both texts.
    pub(crate) fn about(self, place: &str) -> Self {
        let placed = |text: Option<String>| text.map(|text| format!("{place}: {text}"));
        Self { hashed: placed(self.hashed), shown: placed(self.shown) }
    }

    /// The warning about text whose encoding had to be guessed. `lead` says which text.
    pub(crate) fn guessed_encoding(lead: &str) -> Self {
        Self::hashed(format!(
            "{lead}text that is not UTF-8 was read as Windows-1252; if names look wrong, save it \
             as UTF-8"
        ))
        .and(", or name its encoding, as in --encoding gbk or --encoding shift_jis")
    }
}
