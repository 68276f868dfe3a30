//! Chooses a file's dialect, and notes which others it might be in.

use super::clues::{Clues, Fit};
use super::dialects::{ClassSource, DIALECTS, Dialect, TRACKER};
use crate::Format;
use crate::warning::Warning;

/// The dialect that a file is read in, and why.
pub(super) struct DialectChoice {
    pub(super) dialect: &'static Dialect,
    pub(super) class_column: Option<usize>,
    pub(super) evidence: &'static str,
    /// A warning for each other dialect that the file allows.
    pub(super) doubts: Vec<Warning>,
}

/// Chooses among the dialects that the user's `format` leaves open.
pub(super) fn choose(clues: &Clues<'_>, format: Option<Format>) -> DialectChoice {
    let open =
        || DIALECTS.iter().filter(|d| format.is_none() || format == Some(Format::Mot) && d.is_mot);
    let named = format.and_then(Dialect::of).map(|dialect| (dialect, "named by --format"));
    let fitting = || {
        open().find_map(|dialect| match (dialect.fit)(clues) {
            Fit::Yes(evidence) => Some((dialect, evidence)),
            _ => None,
        })
    };
    let (dialect, evidence) = named
        .or_else(fitting)
        .unwrap_or((&TRACKER, "MOTChallenge's first six columns, and no sign of another dialect"));
    // The dialects of particular datasets are told by signs that leave no doubt.
    let is_general = matches!(
        dialect.format,
        Format::MotGt | Format::Mot15 | Format::MotIndexed | Format::MotTracker
    );
    // A tracker's output on VisDrone has the name of the ground truth.
    let is_rival = |other: Format| match dialect.format {
        Format::Visdrone => other == Format::MotTracker,
        chosen => is_general && other != chosen,
    };
    let doubt = |other: &Dialect| match (other.fit)(clues) {
        Fit::Maybe(sign) if is_rival(other.format) => Some(Warning::new(format!(
            "it was read as {}, but may be {}, since {sign}; settle it with --format {} or \
                 --format {}",
            dialect.format.title(),
            other.format.title(),
            dialect.format,
            other.format
        ))),
        _ => None,
    };
    let class_column = match dialect.class {
        ClassSource::Text(at) | ClassSource::Numbered(at, _) | ClassSource::LabelsFile(at) => {
            Some(at)
        }
        ClassSource::RolesFile | ClassSource::None => None,
        ClassSource::Tracker => clues.tracker_class(dialect.frame - 1),
    };
    let mut doubts: Vec<_> = open().filter_map(doubt).collect();
    if dialect.format == Format::AicityCameras && format.is_none() && !clues.is_named_aicity() {
        doubts.push(Warning::new(
            "its first columns were read as AI City's camera, id and frame; settle it with \
             --format aicity-cameras, or say what they mean with --columns",
        ));
    }
    DialectChoice { dialect, class_column, evidence, doubts }
}
