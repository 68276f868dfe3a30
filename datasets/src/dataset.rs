//! A set of videos, with what is known about how it was read.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use crate::{Format, TrackError, Video};

/// Videos in the byte order of their names.
// A run identifies its data by a hash of this type's serialised form, so for the same input the
// serialised fields must never change. What a later release has to say goes in `Unhashed`.
// Version 0.1.0 hashed `warnings` too, and later ones hash an empty list in their place.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dataset {
    pub(crate) videos: Vec<Video>,
    pub(crate) left_out: BTreeMap<String, u64>,
    /// The warnings that version 0.1.0 gave, in its words.
    pub(crate) warnings: Vec<String>,
    pub(crate) synthetic: bool,
    #[serde(skip)]
    pub(crate) unhashed: Unhashed,
}

/// What is known about a dataset without being part of its identity.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Unhashed {
    /// The warnings to show, where they are not the hashed ones.
    pub(crate) warnings: Option<Vec<String>>,
    pub(crate) formats: Vec<FormatChoice>,
    /// The name of a video, by each other name that it goes by.
    pub(crate) other_names: BTreeMap<String, String>,
}

/// A format that some files were read as, and why.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FormatChoice {
    /// The format.
    pub format: Format,
    /// What showed that the files are in it, and where their columns were found.
    pub evidence: String,
    /// How many files there were.
    pub files: u64,
}

/// Everything that a [`Dataset`] holds besides its videos, for those who store the two apart.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Notes {
    pub(crate) left_out: BTreeMap<String, u64>,
    warnings: Vec<String>,
    synthetic: bool,
    pub(crate) unhashed: Unhashed,
}

impl Notes {
    /// The name of the video that also goes by `name`, such as the one that a copy repeats.
    pub fn original_of(&self, name: &str) -> Option<&str> {
        self.unhashed.other_names.get(name).map(String::as_str)
    }

    /// The other names that the video `name` goes by.
    pub fn other_names_of<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let others = self.unhashed.other_names.iter().filter(move |(_, own)| *own == name);
        others.map(|(other, _)| other.as_str())
    }

    /// The position that `find` gives for `name`, for its composed Unicode form, or for the
    /// video that also goes by it.
    pub fn find_video(&self, name: &str, find: impl Fn(&str) -> Option<usize>) -> Option<usize> {
        self.unhashed.find_video(name, find)
    }

    /// See [`Dataset::warnings`].
    pub fn warnings(&self) -> &[String] {
        self.unhashed.warnings.as_ref().unwrap_or(&self.warnings)
    }

    /// See [`Dataset::is_synthetic`].
    pub fn is_synthetic(&self) -> bool {
        self.synthetic
    }

    /// Adds the notes of further videos. The whole is synthetic if any part is.
    pub fn merge(&mut self, other: &Self) {
        for (rule, count) in &other.left_out {
            *self.left_out.entry(rule.clone()).or_default() += count;
        }
        let shown = union(self.warnings(), other.warnings());
        self.warnings = union(&self.warnings, &other.warnings);
        self.unhashed.warnings = (shown != self.warnings).then_some(shown);
        self.synthetic |= other.synthetic;
        other.unhashed.formats.iter().for_each(|it| it.clone().add_to(&mut self.unhashed.formats));
        self.unhashed.other_names.extend(other.unhashed.other_names.clone());
    }

    /// Forgets how many files and rows were read or left out, for a part of what was read.
    pub fn forget_counts(&mut self) {
        self.left_out.clear();
        self.unhashed.formats.clear();
    }

    /// Takes off the files and rows that `other` has counted already.
    pub fn subtract_counts(&mut self, other: &Self) {
        self.left_out.retain(|rule, count| {
            *count = count.saturating_sub(other.left_out.get(rule).copied().unwrap_or(0));
            *count > 0
        });
        self.unhashed.formats.retain_mut(|own| {
            let counted = other.unhashed.formats.iter().find(|it| it.is_like(own));
            own.files = own.files.saturating_sub(counted.map_or(0, |it| it.files));
            own.files > 0
        });
    }
}

fn union(first: &[String], second: &[String]) -> Vec<String> {
    first.iter().chain(second.iter().filter(|it| !first.contains(it))).cloned().collect()
}

impl FormatChoice {
    fn is_like(&self, other: &Self) -> bool {
        self.format == other.format && self.evidence == other.evidence
    }

    /// Counts its files in with any that were read in the same way.
    pub(crate) fn add_to(self, formats: &mut Vec<Self>) {
        match formats.iter_mut().rev().find(|old| old.is_like(&self)) {
            Some(old) => old.files += self.files,
            None => formats.push(self),
        }
    }
}

impl Unhashed {
    fn find_video(&self, name: &str, find: impl Fn(&str) -> Option<usize>) -> Option<usize> {
        find(name).or_else(|| {
            let composed: String = name.nfc().collect();
            find(&composed).or_else(|| find(self.other_names.get(&composed)?))
        })
    }
}

impl Dataset {
    /// Sorts `videos` by name, and refuses two of one name.
    pub fn new(mut videos: Vec<Video>) -> Result<Self, TrackError> {
        videos.sort_by(|a, b| a.name.cmp(&b.name));
        if let Some(pair) = videos.windows(2).find(|pair| pair[0].name == pair[1].name) {
            return Err(TrackError::RepeatedVideo { name: pair[0].name.clone() });
        }
        Ok(Self { videos, ..Self::default() })
    }

    /// The videos, so that a lower position means an earlier name.
    pub fn videos(&self) -> &[Video] {
        &self.videos
    }

    /// The videos, without the rest.
    pub fn into_videos(self) -> Vec<Video> {
        self.videos
    }

    /// The position of the video with this name, in either Unicode form. The name of a copy that
    /// was left out finds the video that it repeats.
    pub fn find_video(&self, name: &str) -> Option<usize> {
        let find = |name: &str| self.videos.binary_search_by(|video| video.name().cmp(name)).ok();
        self.unhashed.find_video(name, find)
    }

    /// How many frames there are in all videos.
    pub fn frame_count(&self) -> usize {
        self.videos.iter().map(Video::frame_count).sum()
    }

    /// How many rows or files each input rule left out, by the rule's description.
    pub fn left_out(&self) -> &BTreeMap<String, u64> {
        &self.left_out
    }

    /// What the readers had to assume, for the user to see.
    pub fn warnings(&self) -> &[String] {
        self.unhashed.warnings.as_ref().unwrap_or(&self.warnings)
    }

    /// Whether the serialised form holds warnings, which name the files by their paths.
    pub fn serialises_warnings(&self) -> bool {
        !self.warnings.is_empty()
    }

    /// Takes the warnings out of the serialised form, which is then the same for every copy of
    /// the files. [`warnings`](Self::warnings) still gives them.
    pub fn stop_serialising_warnings(&mut self) {
        let serialised = std::mem::take(&mut self.warnings);
        self.unhashed.warnings.get_or_insert(serialised);
    }

    /// The formats that the files were read as.
    pub fn formats(&self) -> &[FormatChoice] {
        &self.unhashed.formats
    }

    /// Whether the generator made these tracks.
    pub fn is_synthetic(&self) -> bool {
        self.synthetic
    }

    /// Everything but the videos.
    pub fn notes(&self) -> Notes {
        let (left_out, warnings) = (self.left_out.clone(), self.warnings.clone());
        Notes { left_out, warnings, synthetic: self.synthetic, unhashed: self.unhashed.clone() }
    }

    /// The same videos with these notes.
    #[must_use]
    pub fn with_notes(self, notes: Notes) -> Self {
        let Notes { left_out, warnings, synthetic, unhashed } = notes;
        Self { videos: self.videos, left_out, warnings, synthetic, unhashed }
    }
}
