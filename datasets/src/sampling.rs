//! Datasets with fewer frames.

use crate::{Dataset, TrackedBox, Video};

impl Dataset {
    /// Keeps `percent` of each video's frames, evenly spread: the frame at position `i` stays
    /// when `(i * percent) % 100 < percent`. Frames keep their numbers and objects their labels;
    /// an object left without a box is dropped.
    #[must_use]
    pub fn sampled(&self, percent: u32) -> Self {
        let percent = u64::from(percent);
        let stays = |&position: &usize| (position as u64 * percent) % 100 < percent;
        let sample = |video: &Video| video.with_frames((0..video.frame_count()).filter(stays));
        self.with_videos(self.videos.iter().map(sample).collect())
    }

    /// Keeps the first `frames` frames in the order of the videos, cutting the last video short.
    /// Objects keep their labels; an object left without a box is dropped.
    #[must_use]
    pub fn head(&self, frames: usize) -> Self {
        let mut wanted = frames;
        let videos = self.videos.iter().map_while(|video| {
            (wanted > 0).then(|| {
                let taken = wanted.min(video.frame_count());
                wanted -= taken;
                video.with_frames(0..taken)
            })
        });
        self.with_videos(videos.collect())
    }

    fn with_videos(&self, videos: Vec<Video>) -> Self {
        Self { videos, ..Self::default() }.with_notes(self.notes())
    }
}

impl Video {
    /// A video called `name`, of the frames at `positions` and the objects in them.
    ///
    /// # Panics
    /// If a position is not below [`frame_count`](Self::frame_count).
    #[must_use]
    pub fn clip(&self, name: String, positions: std::ops::Range<usize>) -> Self {
        Self { name, ..self.with_frames(positions) }
    }

    fn with_frames(&self, positions: impl Iterator<Item = usize>) -> Self {
        self.subset(positions, |_| true)
    }

    /// The frames at `positions`, with the boxes of the objects that `is_kept` accepts.
    pub(crate) fn subset(
        &self,
        positions: impl Iterator<Item = usize>,
        is_kept: impl Fn(u32) -> bool,
    ) -> Self {
        let (mut frame_numbers, mut frame_starts, mut boxes) = (Vec::new(), vec![0], Vec::new());
        for position in positions {
            frame_numbers.push(self.frame_numbers[position]);
            boxes.extend(self.frame(position).iter().filter(|tracked| is_kept(tracked.object)));
            frame_starts.push(boxes.len() as u32);
        }
        boxes.shrink_to_fit();
        let objects = self.renumber(&mut boxes);
        Self {
            name: self.name.clone(),
            size: self.size,
            objects,
            frame_numbers,
            frame_starts,
            boxes,
        }
    }

    /// The objects that `boxes` refer to, in their old order, so that frames stay sorted.
    fn renumber(&self, boxes: &mut [TrackedBox]) -> Vec<crate::Object> {
        let mut is_used = vec![false; self.objects.len()];
        boxes.iter().for_each(|tracked| is_used[tracked.object as usize] = true);
        let (mut objects, mut new_positions) = (Vec::new(), Vec::with_capacity(is_used.len()));
        for (object, is_used) in self.objects.iter().zip(is_used) {
            new_positions.push(objects.len() as u32);
            objects.extend(is_used.then(|| object.clone()));
        }
        boxes
            .iter_mut()
            .for_each(|tracked| tracked.object = new_positions[tracked.object as usize]);
        objects
    }
}
