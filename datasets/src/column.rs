//! What a column of a table can mean, and the names that suggest each meaning.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Frame,
    Id,
    Video,
    Class,
    Color,
    FrameWidth,
    FrameHeight,
    Left,
    Top,
    Width,
    Height,
    X1,
    Y1,
    X2,
    Y2,
    CentreX,
    CentreY,
    /// The corner of a box if its size is given too, else a point.
    X,
    Y,
    /// Both corners in one cell.
    Xyxy,
    /// Left, top, width and height in one cell.
    Ltwh,
}

/// How well a name suggests a meaning. The better match is the smaller one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    /// This far down the column's usual names.
    Usual(usize),
    /// A rarer name, which counts only where the usual names leave something missing.
    Rare(usize),
}

/// Each meaning, its usual names and its rarer ones. A rarer name may also follow a [`PREFIXES`]
/// word. Moving a name among the usual ones would change how old files are read.
const NAMES: [(Column, &str, &str); Column::COUNT] = [
    (
        Column::Frame,
        "frame frame_id frame_index frame_idx frame_number frame_num frame_no",
        "frame_nr frame_nmr frame_count frame_counter frame_i frames",
    ),
    (
        Column::Id,
        "id track_id tracker_id object_id target_id track",
        "tracking_id obj_id instance_id vehicle_id person_id car_id agent_id tid identity",
    ),
    (Column::Video, "video video_name video_id sequence", ""),
    (
        Column::Class,
        "class class_name category label class_id cls",
        "category_name label_name class_label cls_name object_class object_type vehicle_type \
         agent_type category_id cls_id label_id",
    ),
    (Column::Color, "color colour", ""),
    (Column::FrameWidth, "frame_width", "image_width img_width im_width video_width"),
    (Column::FrameHeight, "frame_height", "image_height img_height im_height video_height"),
    (Column::Left, "left bb_left bbox_left", "x_left left_x top_left_x x_top_left tl_x"),
    (Column::Top, "top bb_top bbox_top", "y_top top_y top_left_y y_top_left tl_y"),
    (Column::Width, "width bb_width bbox_width w", ""),
    (Column::Height, "height bb_height bbox_height h", ""),
    (Column::X1, "x1 x_min", "min_x xtl"),
    (Column::Y1, "y1 y_min", "min_y ytl"),
    (Column::X2, "x2 x_max right", "max_x xbr x_right bottom_right_x br_x"),
    (Column::Y2, "y2 y_max bottom", "max_y ybr y_bottom bottom_right_y br_y"),
    (Column::CentreX, "", "cx xc x_center x_centre center_x centre_x centroid_x x_centroid x_mid"),
    (Column::CentreY, "", "cy yc y_center y_centre center_y centre_y centroid_y y_centroid y_mid"),
    (Column::X, "", "x pos_x x_pos position_x"),
    (Column::Y, "", "y pos_y y_pos position_y"),
    (Column::Xyxy, "", "xyxy ltrb tlbr box bbox"),
    (Column::Ltwh, "", "ltwh tlwh"),
];

/// Words that may stand before the name of a side, as in `bbox_x1`.
const PREFIXES: [&str; 5] = ["boundingbox", "bbox", "box", "bb", "rect"];

impl Column {
    pub(crate) const COUNT: usize = Self::Ltwh as usize + 1;

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        NAMES.iter().map(|&(column, ..)| column)
    }

    /// The name that `--columns` and messages use.
    pub(crate) fn name(self) -> &'static str {
        let (_, usual, rare) = NAMES[self as usize];
        usual.split_whitespace().chain(rare.split_whitespace()).next().unwrap_or_default()
    }

    /// Whether the column says where a box is, or how large.
    pub(crate) fn is_geometry(self) -> bool {
        self as usize >= Self::Left as usize
    }

    /// The meaning of one of the usual names.
    pub(crate) fn usually_named(name: &str) -> Option<Self> {
        Self::listed(&letters(name)).filter(|m| matches!(m.1, Rank::Usual(_))).map(|m| m.0)
    }

    /// The meaning of any known name.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ranked(name).map(|(column, _)| column)
    }

    pub(crate) fn ranked(name: &str) -> Option<(Self, Rank)> {
        let name = letters(name);
        Self::listed(&name).or_else(|| {
            let rest = PREFIXES.iter().find_map(|prefix| name.strip_prefix(prefix))?;
            let (column, _) = Self::listed(rest).filter(|(column, _)| column.is_geometry())?;
            Some((column, Rank::Rare(0)))
        })
    }

    /// Whether the name itself says that it belongs to the box, as `bbox_w` does.
    pub(crate) fn has_prefix(name: &str) -> bool {
        PREFIXES.iter().any(|prefix| letters(name).starts_with(prefix))
    }

    fn listed(name: &str) -> Option<(Self, Rank)> {
        static MEANINGS: LazyLock<FxHashMap<String, (Column, Rank)>> = LazyLock::new(|| {
            let entries = NAMES.iter().flat_map(|&(column, usual, rare)| {
                let usual = usual.split_whitespace().zip((0..).map(Rank::Usual));
                let rare = rare.split_whitespace().zip((0..).map(Rank::Rare));
                usual.chain(rare).map(move |(name, rank)| (letters(name), (column, rank)))
            });
            entries.collect()
        });
        MEANINGS.get(name).copied()
    }
}

/// Names of a column whose values, if it has several, are different videos.
const CAMERA_NAMES: &str = "camera cam clip recording";

/// Words in the name of a column that may hold the video, or the class.
const VIDEO_WORDS: &str = "video camera cam clip seq scene recording stream source file";
const CLASS_WORDS: &str = "class cls categor label type kind species role";

/// Words that make a name such as `class_score` that of a measure.
const MEASURE_WORDS: &str = "conf score prob";

/// Whether the name is the like of `camera`, `cam_id` or `sequence_name`.
pub(crate) fn names_cameras(name: &str) -> bool {
    let name = letters(name);
    let endings = ["id", "name", "idx", "index", "no", "number"];
    let stem = endings.iter().find_map(|ending| name.strip_suffix(ending));
    CAMERA_NAMES.split(' ').any(|camera| camera == stem.unwrap_or(&name))
        || matches!(&*name, "seqname" | "sequencename" | "videofile" | "videopath")
}

/// The meaning that a word in an unknown name hints at, which is the video or the class.
pub(crate) fn hinted(name: &str) -> Option<Column> {
    let name = letters(name);
    let has = |words: &str| words.split(' ').any(|word| name.contains(word));
    [(Column::Video, VIDEO_WORDS), (Column::Class, CLASS_WORDS)]
        .into_iter()
        .find_map(|(column, words)| has(words).then_some(column))
        .filter(|_| !has(MEASURE_WORDS))
}

/// A column's name as it is compared: letter case, spaces and punctuation do not count.
pub(crate) fn letters(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
