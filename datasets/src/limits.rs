//! The sizes past which input is refused. Each lies well above real use.

/// The most frames in one video, empty ones included: over 90 hours at 30 frames a second.
pub const VIDEO_FRAMES: u64 = 10_000_000;

/// The most frames in all videos together.
pub const DATASET_FRAMES: u64 = 50_000_000;

/// The most boxes in one frame. The densest MOT20 crowd has about 250.
pub const FRAME_BOXES: u64 = 5_000;

/// The most boxes in one file.
pub(crate) const FILE_BOXES: u64 = 100_000_000;

/// The most pixels along one side of a frame.
pub(crate) const FRAME_SIDE: u32 = 1_000_000;

/// The most bytes, once unpacked, in all the files that may hold annotations.
pub(crate) const UNPACKED_BYTES: u64 = 8 << 30;

/// The most bytes that are held whole: a pipe, the zips inside zips, or a zipped Parquet file.
pub const HELD_BYTES: u64 = 512 << 20;

/// The most bytes in one line of text, one XML tag or one JSON frame.
pub const RECORD_BYTES: u64 = 16 << 20;

/// The most columns in a row.
pub(crate) const COLUMNS: u64 = 10_000;

/// The most bytes in an id, a class, a colour or a video's name.
pub(crate) const NAME_BYTES: u64 = 1_000;

/// The most events in one table.
pub(crate) const EVENTS: u64 = 1_000_000;

/// The most objects in one event.
pub(crate) const EVENT_OBJECTS: u64 = 1_000;

/// The most files in a folder or zip, images included.
pub(crate) const FILES: u64 = 5_000_000;

/// The most zips that may lie one inside another.
pub(crate) const ZIP_DEPTH: u64 = 3;

/// The most XML elements that may lie one inside another.
pub(crate) const XML_DEPTH: u64 = 100;
