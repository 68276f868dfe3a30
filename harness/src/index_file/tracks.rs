//! One video's tracks in a saved index, laid out so that any frame or object can be read alone.
//!
//! | Part | Holds |
//! |---|---|
//! | Frame numbers | A `u32` for each frame |
//! | Frame starts | A `u32` for each frame and one for the end, counted in boxes |
//! | Boxes | The object as a `u32`, then centre, width and height as four `f64` |
//! | Object starts | A `u64` for each object and one for the end, counted in bytes |
//! | Objects | Id, class and attributes, in MessagePack |

use std::io::{self, Write};
use std::ops::Range;

use serde::{Deserialize, Serialize};
use starbench_datasets::{FrameSize, Object, Rect, TrackedBox, Video};

use super::pages::{PageWriter, Pages};

const BOX_BYTES: usize = 36;

/// What is known of a saved video without reading its tracks.
#[derive(Serialize, Deserialize)]
pub(crate) struct VideoEntry {
    pub(crate) name: String,
    pub(crate) size: FrameSize,
    pub(crate) frames: usize,
    /// The number of the first frame.
    pub(crate) first: u32,
    /// The number of the last frame.
    pub(crate) last: u32,
    pub(crate) objects: usize,
    pub(crate) boxes: usize,
    /// Where its tracks start in the file.
    offset: usize,
}

pub(super) fn write(video: &Video, out: &mut PageWriter<impl Write>) -> io::Result<VideoEntry> {
    let (offset, numbers) = (out.position(), video.frame_numbers());
    numbers.iter().try_for_each(|number| out.write_all(&number.to_le_bytes()))?;
    for start in starts(video.frames().map(<[_]>::len)) {
        out.write_all(&(start as u32).to_le_bytes())?;
    }
    for &TrackedBox { object, rect } in video.frames().flatten() {
        out.write_all(&object.to_le_bytes())?;
        let values = [rect.x, rect.y, rect.width, rect.height];
        out.write_all(values.map(f64::to_le_bytes).as_flattened())?;
    }
    let objects = video.objects().iter().map(rmp_serde::to_vec);
    let objects: Vec<Vec<u8>> = objects.collect::<Result<_, _>>().map_err(io::Error::other)?;
    for start in starts(objects.iter().map(Vec::len)) {
        out.write_all(&start.to_le_bytes())?;
    }
    objects.iter().try_for_each(|object| out.write_all(object))?;
    Ok(VideoEntry {
        name: video.name().to_owned(),
        size: video.size(),
        frames: numbers.len(),
        first: numbers.first().copied().unwrap_or(0),
        last: numbers.last().copied().unwrap_or(0),
        objects: objects.len(),
        boxes: video.box_count(),
        offset,
    })
}

/// Where items of these lengths start when they lie end to end, and where the last one ends.
fn starts(lengths: impl Iterator<Item = usize>) -> impl Iterator<Item = u64> {
    std::iter::once(0).chain(lengths).scan(0, |end, length| {
        *end += length as u64;
        Some(*end)
    })
}

/// Reads one video. Each method returns none if what it needs is damaged.
pub(super) struct VideoReader<'a> {
    pages: &'a Pages,
    entry: &'a VideoEntry,
    // Where each part starts in the file.
    frame_starts: usize,
    boxes: usize,
    object_starts: usize,
    objects: usize,
}

impl<'a> VideoReader<'a> {
    pub(super) fn new(pages: &'a Pages, entry: &'a VideoEntry) -> Option<Self> {
        let after = |start: usize, count: usize, bytes: usize| {
            start.checked_add(count.checked_mul(bytes)?).filter(|&end| end <= pages.len())
        };
        let frame_starts = after(entry.offset, entry.frames, 4)?;
        let boxes = after(frame_starts + 4, entry.frames, 4)?;
        let object_starts = after(boxes, entry.boxes, BOX_BYTES)?;
        let objects = after(object_starts + 8, entry.objects, 8)?;
        Some(Self { pages, entry, frame_starts, boxes, object_starts, objects })
    }

    pub(super) fn whole(&self) -> Option<Video> {
        let (mut frames, count) = (Frames::new(), self.entry.objects as u32);
        frames.boxes.reserve_exact(self.entry.boxes);
        self.read_frames(0..self.entry.frames, &mut frames)?;
        self.assemble(frames, 0..count)
    }

    /// A video of only the frames at these positions, which must ascend, and of only the objects
    /// in those frames. Beside it is the position that each object has in the whole video.
    pub(super) fn excerpt(&self, runs: &[Range<usize>]) -> Option<(Video, Vec<u32>)> {
        let mut frames = Frames::new();
        runs.iter().try_for_each(|run| self.read_frames(run.clone(), &mut frames))?;
        let mut objects: Vec<u32> = frames.boxes.iter().map(|tracked| tracked.object).collect();
        objects.sort_unstable();
        objects.dedup();
        for tracked in &mut frames.boxes {
            tracked.object = objects.binary_search(&tracked.object).ok()? as u32;
        }
        Some((self.assemble(frames, objects.iter().copied())?, objects))
    }

    /// How many frames have a number below `number`, by binary search.
    pub(super) fn frames_before(&self, number: u64) -> Option<usize> {
        let (mut low, mut high) = (0, self.entry.frames);
        while low < high {
            let middle = low.midpoint(high);
            let found = self.array(self.entry.offset, middle..middle + 1)?[0];
            match u64::from(u32::from_le_bytes(found)) < number {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        Some(low)
    }

    /// Some of the items of `N` bytes that lie end to end from `start`.
    fn array<const N: usize>(&self, start: usize, items: Range<usize>) -> Option<&'a [[u8; N]]> {
        let byte = |item: usize| start.checked_add(item.checked_mul(N)?);
        Some(self.pages.get(byte(items.start)?..byte(items.end)?)?.as_chunks().0)
    }

    fn read_frames(&self, positions: Range<usize>, frames: &mut Frames) -> Option<()> {
        if positions.start > positions.end || positions.end > self.entry.frames {
            return None;
        }
        let numbers = self.array(self.entry.offset, positions.clone())?;
        frames.numbers.extend(numbers.iter().copied().map(u32::from_le_bytes));
        let starts = self.array(self.frame_starts, positions.start..positions.end + 1)?;
        let [first, last] = [starts.first()?, starts.last()?].map(|&it| u32::from_le_bytes(it));
        let shift = (frames.boxes.len() as u32).wrapping_sub(first);
        frames
            .starts
            .extend(starts[1..].iter().map(|&it| u32::from_le_bytes(it).wrapping_add(shift)));
        for bytes in self.array::<BOX_BYTES>(self.boxes, first as usize..last as usize)? {
            let (&object, values) = bytes.split_first_chunk()?;
            let values: [[u8; 8]; 4] = values.as_chunks().0.try_into().ok()?;
            let [x, y, width, height] = values.map(f64::from_le_bytes);
            let rect = Rect { x, y, width, height };
            frames.boxes.push(TrackedBox { object: u32::from_le_bytes(object), rect });
        }
        Some(())
    }

    fn object(&self, position: u32) -> Option<Object> {
        let ends = self.array(self.object_starts, position as usize..position as usize + 2)?;
        let [start, end] = [ends[0], ends[1]].map(|it| u64::from_le_bytes(it) as usize);
        rmp_serde::from_slice(self.array::<1>(self.objects, start..end)?.as_flattened()).ok()
    }

    fn assemble(&self, frames: Frames, objects: impl Iterator<Item = u32>) -> Option<Video> {
        let objects = objects.map(|position| self.object(position)).collect::<Option<_>>()?;
        let (name, size) = (self.entry.name.clone(), self.entry.size);
        Video::from_parts(name, size, objects, frames.numbers, frames.starts, frames.boxes)
    }
}

/// The frames read so far, in the form that a [`Video`] keeps them.
struct Frames {
    numbers: Vec<u32>,
    starts: Vec<u32>,
    boxes: Vec<TrackedBox>,
}

impl Frames {
    fn new() -> Self {
        Self { numbers: Vec::new(), starts: vec![0], boxes: Vec::new() }
    }
}
