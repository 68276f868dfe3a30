//! The kinds of annotation file, and their names.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Declares [`Format`] from a list of variants, each with its names and its title.
macro_rules! formats {
    ($($(#[$doc:meta])+ $variant:ident: $name:literal $(| $other:literal)*, $title:literal;)+) => {
        /// A kind of annotation file.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(try_from = "String")]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])+ #[serde(rename = $name)] $variant,)+
        }

        impl Format {
            /// Every format.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name that selects the format on the command line.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }

            /// What the format is called in a sentence.
            pub const fn title(self) -> &'static str {
                match self {
                    $(Self::$variant => $title,)+
                }
            }

            pub(crate) fn named(name: &str) -> Option<Self> {
                match name.trim().to_ascii_lowercase().replace('_', "-").as_str() {
                    $($name $(| $other)* => Some(Self::$variant),)+
                    _ => None,
                }
            }
        }
    };
}

formats! {
    /// UA-DETRAC XML, with or without the colours of version 3.
    Detrac: "detrac" | "ua-detrac" | "xml", "UA-DETRAC XML";
    /// BDD100K or Scalabel JSON.
    Scalabel: "scalabel" | "bdd100k" | "bdd" | "json", "Scalabel JSON";
    /// MOTChallenge text, in whichever of its dialects the rows suggest.
    Mot: "mot" | "motchallenge", "MOTChallenge text";
    /// KITTI tracking labels.
    Kitti: "kitti", "KITTI text";
    /// CSV or TSV with a header.
    Csv: "csv" | "tsv", "CSV";
    /// Parquet, with the columns of [`Csv`](Self::Csv).
    Parquet: "parquet", "Parquet";
    /// The ground truth of MOT16, MOT17 and MOT20, in nine columns.
    MotGt: "mot-gt" | "mot16" | "mot17" | "mot20", "MOT17 ground truth";
    /// The ground truth of MOT15 and AI City, in ten columns.
    Mot15: "mot15" | "aicity" | "ai-city", "MOT15 ground truth";
    /// A tracker's output in MOTChallenge's columns. No row is left out.
    MotTracker: "mot-tracker", "MOTChallenge tracker output";
    /// A tracker's output with the right and bottom sides in place of width and height.
    MotCorners: "mot-corners", "MOTChallenge text with corners";
    /// A tracker's output after a column of row numbers, as pandas saves it.
    MotIndexed: "mot-indexed", "MOTChallenge text after a row number";
    /// CVAT's export in MOTChallenge's layout, with the classes in `labels.txt`.
    CvatMot: "cvat-mot", "CVAT's MOT export";
    /// SoccerNet, with each track's role in `gameinfo.ini`.
    Soccernet: "soccernet", "SoccerNet text";
    /// VisDrone's video annotations.
    Visdrone: "visdrone", "VisDrone text";
    /// UAVDT's ground truth.
    Uavdt: "uavdt", "UAVDT text";
    /// The Stanford Drone Dataset.
    StanfordDrone: "stanford-drone" | "stanford" | "sdd", "Stanford Drone text";
    /// Ultralytics' `save_txt`, a file for each frame, with boxes, poses or masks.
    Ultralytics: "ultralytics" | "yolo-txt", "Ultralytics labels";
    /// The same, where each row is known to be a box followed by key points.
    UltralyticsPose: "ultralytics-pose", "Ultralytics pose labels";
    /// The same, where each row is known to be the outline of a mask or of a turned box.
    UltralyticsMasks: "ultralytics-masks", "Ultralytics mask labels";
    /// DeepStream's tracker output, a file for each frame.
    Deepstream: "deepstream", "DeepStream tracker output";
    /// CVAT's XML for video.
    Cvat: "cvat", "CVAT XML";
    /// CAVIAR's XML.
    Caviar: "caviar", "CAVIAR XML";
    /// COCO JSON with videos and tracks, such as TAO.
    CocoVideo: "coco-video" | "coco" | "tao", "COCO-video JSON";
    /// JSON with a record for each box, as supervision's `JSONSink` writes it.
    Supervision: "supervision" | "json-records", "JSON records";
    /// The JSON of VidVRD and VidOR.
    Vidvrd: "vidvrd" | "vidor", "VidVRD JSON";
    /// ImageNet VID, a file of Pascal VOC's XML for each frame, with track ids.
    ImagenetVid: "imagenet-vid" | "ilsvrc", "ImageNet VID XML";
    /// VIRAT's `objects` files.
    Virat: "virat", "VIRAT text";
    /// AI City's rows for several cameras, which start with the camera, the id and the frame.
    AicityCameras: "aicity-cameras", "AI City's table of all cameras";
    /// The `labels_with_ids` of JDE and FairMOT, a file for each frame.
    Fairmot: "fairmot" | "jde" | "labels-with-ids", "FairMOT labels";
}

impl Format {
    pub(crate) fn names() -> String {
        Self::ALL.iter().map(|format| format.name()).collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
