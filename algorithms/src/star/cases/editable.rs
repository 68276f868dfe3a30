//! A video in a form that is easy to write down and to edit.

use starbench_datasets::{Dataset, FrameSize, Rect, Video, VideoBuilder};

use crate::star::Point;

/// Its diagonal is 100, so whole coordinates often lie on a boundary between buckets.
pub(super) const SIZE: FrameSize = FrameSize::new(80, 60);

#[derive(Clone)]
pub(super) struct EditableVideo {
    pub(super) name: String,
    pub(super) size: FrameSize,
    pub(super) first_number: u32,
    pub(super) frame_count: usize,
    pub(super) tracks: Vec<Track>,
}

#[derive(Clone)]
pub(super) struct Track {
    /// The class, then any `key=value` attributes.
    pub(super) labels: Vec<String>,
    /// The centre in each of the video's first frames.
    pub(super) centres: Vec<Option<Point>>,
}

impl EditableVideo {
    /// A video that ends with its longest track.
    pub(super) fn new(name: &str, tracks: Vec<Track>) -> Self {
        let frame_count = tracks.iter().map(|track| track.centres.len()).max().unwrap_or(1);
        Self { name: name.into(), size: SIZE, first_number: 1, frame_count, tracks }
    }

    pub(super) fn of(video: &Video) -> Self {
        let tracks = (0..).zip(video.objects()).map(|(at, object)| Track {
            labels: object.labels().map(String::from).collect(),
            centres: (0..video.frame_count())
                .map(|f| video.rect_of(f, at).map(Point::from))
                .collect(),
        });
        Self {
            name: video.name().into(),
            size: video.size(),
            first_number: video.frame_numbers().first().copied().unwrap_or(1),
            frame_count: video.frame_count().max(1),
            tracks: tracks.collect(),
        }
    }

    fn to_video(&self) -> Video {
        let mut builder = VideoBuilder::default();
        for (id, track) in (1..).map(|id: u32| id.to_string()).zip(&self.tracks) {
            for (number, centre) in (self.first_number..).zip(&track.centres) {
                if let Some(Point { x, y }) = *centre {
                    builder.add(
                        number,
                        &id,
                        &track.labels[0],
                        Rect { x, y, width: 4.0, height: 2.0 },
                    );
                }
            }
            for (key, value) in track.labels[1..].iter().filter_map(|label| label.split_once('=')) {
                builder.add_attribute(&id, key, value);
            }
        }
        let numbers = self.first_number..=self.first_number + self.frame_count as u32 - 1;
        builder.finish(&self.name, self.size, numbers).expect("a track has one box for each centre")
    }
}

pub(super) fn dataset(videos: &[EditableVideo]) -> Dataset {
    Dataset::new(videos.iter().map(EditableVideo::to_video).collect())
        .expect("the videos have their own names")
}

/// The pattern's frames in which each of `tracks` is one object.
pub(super) fn frames_of(tracks: &[Track]) -> Vec<Vec<Option<Point>>> {
    let length = tracks.iter().map(|track| track.centres.len()).max().unwrap_or(0);
    let frame = |at| tracks.iter().map(|track| *track.centres.get(at)?).collect();
    (0..length).map(frame).collect()
}
