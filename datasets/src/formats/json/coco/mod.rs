//! COCO JSON with videos, as TAO, CVAT, SoccerNet and the converters of trackers write it.
//!
//! An annotation points at an image, and that at a video. The lists may come in any order, so
//! all are gathered before any box is added.

mod annotation;
mod pictures;

use rustc_hash::{FxHashMap, FxHashSet};

use super::schema::{Scalar, object, text};
use super::stream::{JsonStream, first_value};
use crate::error::{Fault, within};
use crate::formats::input::Input;
use crate::formats::tracks::{BoxRecord, FileTracks};
use crate::text::{TextReader, canonical, frame_number, frame_size};
use crate::warning::Warning;
use crate::{Format, FrameSize, Problem, ReadRules, Rect, limits};
use annotation::Annotation;

const FORMAT: Format = Format::CocoVideo;

// One type serves for videos, images, tracks and categories, which share most of their keys.
object!(Entry, "an object with an id", {
    id: Scalar<'a> = "id",
    image_id: Scalar<'a> = "image_id",
    name: Scalar<'a> = "name",
    file_name: Scalar<'a> = "file_name",
    width: Scalar<'a> = "width",
    height: Scalar<'a> = "height",
    video: Scalar<'a> = "video_id",
    frame_index: Scalar<'a> = "frame_index",
    frame_id: Scalar<'a> = "frame_id",
    category: Scalar<'a> = "category_id",
});

/// An id's position among all the ids of the file, which takes less memory than its text.
type Key = u32;

struct Image {
    video: Key,
    frame: u32,
    size: Option<FrameSize>,
}

struct PendingBox {
    image: Key,
    track: Key,
    category: Key,
    rect: Rect,
}

#[derive(Default)]
struct Lists {
    keys: FxHashMap<String, Key>,
    videos: FxHashMap<Key, (String, Option<FrameSize>)>,
    images: FxHashMap<Key, Image>,
    categories: FxHashMap<Key, String>,
    /// The category of each track, for annotations that give none.
    tracks: FxHashMap<Key, Key>,
    boxes: Vec<PendingBox>,
    /// The position of a box, with the key and the value of a label.
    labels: Vec<(usize, Key, Key)>,
    /// The images that give no frame, with the names of their pictures.
    pictures: Vec<(Key, String)>,
    /// Whether any annotation has a `track_id`. Single images may have an `instance_id` too.
    has_tracks: bool,
    /// Whether sizes in the file are ignored, because the user gave one.
    has_size: bool,
}

pub(super) fn read(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let mut lists = Lists { has_size: input.options.frame_size.is_some(), ..Lists::default() };
    let json = &mut JsonStream { text, format: FORMAT };
    if json.peek()? != Some(b'{') {
        return Err(if input.is_named { Problem::Coco } else { Problem::UnknownFormat }.into());
    }
    json.each_entry(|json, key| match (key, json.peek()?) {
        ("annotations", Some(b'[')) => json.each_item(|text| {
            first_value(text)
                .map(|(item, end)| (lists.add_annotation(&item, input.rules, tracks), end))
        }),
        ("videos" | "images" | "categories" | "tracks", Some(b'[')) => json.each_item(|text| {
            first_value(text).map(|(item, end)| (lists.add_entry(key, &item, tracks), end))
        }),
        _ => json.skip(),
    })?;
    json.expect_end()?;
    let is_by_name = !lists.pictures.is_empty();
    if lists.images.is_empty() || (lists.pictures.len() == lists.images.len() && !lists.has_tracks)
    {
        let is_coco = input.is_named || input.options.format.is_none() || is_by_name;
        return Err(if is_coco { Problem::Coco } else { Problem::UnknownFormat }.into());
    }
    tracks.is_recognised = true;
    lists.number_pictures()?;
    lists.add_to(input, tracks)?;
    tracks.check()?;
    let evidence = match is_by_name {
        true => "annotations with a track_id, and `images` whose file_name ends in the frame",
        false => "`images` that each name a video and a frame",
    };
    tracks.set_format(FORMAT, evidence);
    if tracks.lacks_frame_size(input.options) {
        return Err(Problem::NoFrameSize { or: "give the images a width and a height" }.into());
    }
    Ok(())
}

impl Lists {
    fn key(&mut self, id: &Option<Scalar>) -> Key {
        self.intern(&canonical(text(id)))
    }

    fn intern(&mut self, id: &str) -> Key {
        self.keys.get(id).copied().unwrap_or_else(|| {
            let key = self.keys.len() as Key;
            self.keys.insert(id.to_owned(), key);
            key
        })
    }

    fn add_entry(
        &mut self,
        list: &str,
        entry: &Entry,
        tracks: &mut FileTracks,
    ) -> Result<(), Problem> {
        within(self.keys.len() as u64, limits::DATASET_FRAMES, "ids in a file")?;
        let written_id = if entry.id.is_some() { &entry.id } else { &entry.image_id };
        let id = self.key(written_id);
        let sides = [("width", text(&entry.width)), ("height", text(&entry.height))];
        let is_sized = !self.has_size && entry.width.is_some() && entry.height.is_some();
        let size = is_sized.then(|| frame_size(sides)).transpose()?;
        let name = entry.name.as_ref().or(entry.file_name.as_ref()).map_or("", Scalar::text);
        let is_repeated = match list {
            "videos" => self.videos.insert(id, (name.to_owned(), size)).is_some(),
            "categories" => {
                self.categories.insert(id, name.to_owned()).is_some_and(|old| old != name)
            }
            "tracks" => {
                let category = self.key(&entry.category);
                self.tracks.insert(id, category);
                false
            }
            _ => {
                let number = entry.frame_index.as_ref().or(entry.frame_id.as_ref());
                let frame = number.map(|it| frame_number("the frame", it.text())).transpose()?;
                if frame.is_none() {
                    self.pictures.push((id, text(&entry.file_name).to_owned()));
                }
                if !self.pictures.is_empty() && self.pictures.len() <= self.images.len() {
                    let cure = "give each image its frame_index";
                    return Err(Problem::Missing { field: "frame_index", cure });
                }
                tracks.is_recognised |= frame.is_some();
                let (video, frame) = (self.key(&entry.video), frame.unwrap_or_default());
                self.images.insert(id, Image { video, frame, size }).is_some()
            }
        };
        if is_repeated {
            return Err(Problem::value("an id", text(written_id), "unique in its list"));
        }
        Ok(())
    }

    fn add_annotation(
        &mut self,
        item: &Annotation,
        rules: &ReadRules,
        tracks: &mut FileTracks,
    ) -> Result<(), Problem> {
        let Some(rect) = item.rect(tracks)? else { return Ok(()) };
        let id = item.track_id();
        self.has_tracks |= !id.is_empty() && (item.track.is_some() || item.instance.is_none());
        for (key, value) in item.labels(rules) {
            let label = (self.boxes.len(), self.intern(key), self.intern(&value));
            self.labels.push(label);
        }
        let track = self.intern(&id);
        let (image, category) = (self.key(&item.image), self.key(&item.category));
        self.boxes.push(PendingBox { image, track, category, rect });
        within(self.boxes.len() as u64, limits::FILE_BOXES, "boxes in a file")
    }

    /// Takes the frame of each image that gives none from its picture's name, and the video too.
    fn number_pictures(&mut self) -> Result<(), Problem> {
        let (no_video, mut videos) = (self.intern(""), FxHashSet::default());
        for at in 0..self.pictures.len() {
            let (video, frame) = pictures::video_and_frame(&self.pictures[at].1)?;
            let video = self.intern(&video);
            let Some(image) = self.images.get_mut(&self.pictures[at].0) else { continue };
            image.frame = frame;
            if image.video == no_video {
                image.video = video;
            }
            videos.insert(image.video);
        }
        // Names that differ in more than their last number are no sequence.
        let are_unrelated = videos.len() > 1 && videos.len() * 2 > self.pictures.len();
        if are_unrelated { Err(pictures::NO_FRAME) } else { Ok(()) }
    }

    fn add_to(self, input: Input, tracks: &mut FileTracks) -> Result<(), Problem> {
        let mut ids = vec![""; self.keys.len()];
        self.keys.iter().for_each(|(id, &key)| ids[key as usize] = id);
        let mut images: Vec<_> = self.images.iter().collect();
        images.sort_unstable_by_key(|&(&key, _)| key);
        let mut positions = FxHashMap::default();
        for (_, image) in images {
            let (name, size) = self.videos.get(&image.video).map_or(("", None), |(n, s)| (n, *s));
            let name = [name, ids[image.video as usize]].into_iter().find(|name| !name.is_empty());
            let known = tracks.videos.len();
            let video = match (positions.get(&image.video), name) {
                (Some(&video), _) => video,
                (None, None) if !self.pictures.is_empty() => {
                    pictures::add_unnamed_video(input.file, tracks)?
                }
                (None, name) => tracks.video(name.unwrap_or(input.file.stem()))?,
            };
            if positions.insert(image.video, video).is_none() && video < known {
                return Err(Problem::value("a video's name", &tracks.videos[video].name, "unique"));
            }
            let draft = &mut tracks.videos[video];
            draft.cover(image.frame)?;
            image.size.or(size).map_or(Ok(()), |size| draft.set_size(size))?;
        }
        for &PendingBox { image, track, category, rect } in &self.boxes {
            let unknown =
                || Problem::value("an image_id", ids[image as usize], "the id of an image");
            let &Image { video, frame, .. } = self.images.get(&image).ok_or_else(unknown)?;
            let by_track = self.tracks.get(&track).filter(|_| ids[category as usize].is_empty());
            let category = by_track.copied().unwrap_or(category);
            let class =
                self.categories.get(&category).map_or(ids[category as usize], String::as_str);
            tracks.add(
                positions[&video],
                BoxRecord { frame, id: ids[track as usize], class, rect },
            )?;
        }
        for &(at, key, value) in &self.labels {
            let PendingBox { image, track, .. } = self.boxes[at];
            let [id, key, value] = [track, key, value].map(|key| ids[key as usize]);
            tracks.label(positions[&self.images[&image].video], id, (key, value))?;
        }
        let frames: u64 = tracks.videos.iter().map(|video| video.frame_count()).sum();
        if self.images.len() as u64 * 3 < frames * 2 {
            tracks.warnings.push(Warning::new(format!(
                "it lists only {} of its videos' {frames} frames, so the others are empty",
                self.images.len()
            )));
        }
        Ok(())
    }
}
