//! The columns by which a table that `convert` wrote says more than other tables can.

/// Holds the version in every row. In a table with this column, names are taken as they stand.
pub(crate) const VERSION_COLUMN: &str = "starbench_format";

pub(crate) const VERSION: &str = "1";

/// The version of a table in which a name that would be a formula has a leading `'`. Version 1 may
/// hold names that really start so. Only a table that needs it has this version, since earlier
/// releases refuse it.
pub(crate) const GUARDED_VERSION: &str = "2";

/// Present only if the generator made the tracks.
pub(crate) const SYNTHETIC_COLUMN: &str = "synthetic";

/// The other names of the row's video, with [`NAME_SEPARATOR`] between them.
pub(crate) const OTHER_NAMES_COLUMN: &str = "other_video_names";

pub(crate) const NAME_SEPARATOR: &str = "|";

/// Starts the name of a column of labels, and is followed by their key.
pub(crate) const LABEL_PREFIX: &str = "label:";
