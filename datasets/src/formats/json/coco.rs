//! COCO JSON with videos, as TAO and the converters of many trackers write it.
//!
//! An annotation points at an image, and that at a video. The lists may come in any order, so
//! all are gathered before any box is added.

use rustc_hash::FxHashMap;

use super::schema::{Scalar, object, text};
use super::stream::{JsonStream, first_value};
use crate::error::{Fault, within};
use crate::formats::input::Input;
use crate::formats::tracks::{BoxRecord, FileTracks};
use crate::text::{TextReader, canonical, frame_number, frame_size};
use crate::warning::Warning;
use crate::{Format, FrameSize, Problem, Rect, limits};

const FORMAT: Format = Format::CocoVideo;

// One type serves for videos, images, tracks and categories, which share most of their keys.
object!(Entry, "an object with an id", {
    id: Scalar<'a> = "id",
    name: Scalar<'a> = "name",
    file_name: Scalar<'a> = "file_name",
    width: Scalar<'a> = "width",
    height: Scalar<'a> = "height",
    video: Scalar<'a> = "video_id",
    frame_index: Scalar<'a> = "frame_index",
    frame_id: Scalar<'a> = "frame_id",
    category: Scalar<'a> = "category_id",
});

object!(Annotation, "an annotation", {
    image: Scalar<'a> = "image_id",
    track: Scalar<'a> = "track_id",
    instance: Scalar<'a> = "instance_id",
    category: Scalar<'a> = "category_id",
    bbox: Vec<Scalar<'a>> = "bbox",
    bboxes: serde::de::IgnoredAny = "bboxes",
    ignore: Scalar<'a> = "ignore",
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
            first_value(text).map(|(item, end)| (lists.add_annotation(&item, tracks), end))
        }),
        ("videos" | "images" | "categories" | "tracks", Some(b'[')) => json.each_item(|text| {
            first_value(text).map(|(item, end)| (lists.add_entry(key, &item, tracks), end))
        }),
        _ => json.skip(),
    })?;
    json.expect_end()?;
    if lists.images.is_empty() {
        let is_coco = input.is_named || input.options.format.is_none();
        return Err(if is_coco { Problem::Coco } else { Problem::UnknownFormat }.into());
    }
    lists.add_to(input, tracks)?;
    tracks.check()?;
    tracks.set_format(FORMAT, "`images` that each name a video and a frame");
    if input.options.frame_size.is_none() && tracks.videos.iter().any(|v| v.size.is_none()) {
        return Err(Problem::NoFrameSize { or: "give the images a width and a height" }.into());
    }
    Ok(())
}

impl Lists {
    fn key(&mut self, id: &Option<Scalar>) -> Key {
        let id = canonical(text(id));
        self.keys.get(&*id).copied().unwrap_or_else(|| {
            let key = self.keys.len() as Key;
            self.keys.insert(id.into_owned(), key);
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
        let id = self.key(&entry.id);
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
                let Some(number) = number else {
                    let cure = "give each image its frame_index";
                    let missing = Problem::Missing { field: "frame_index", cure };
                    return Err(if self.images.is_empty() { Problem::Coco } else { missing });
                };
                tracks.is_recognised = true;
                let (video, frame) =
                    (self.key(&entry.video), frame_number("the frame", number.text())?);
                self.images.insert(id, Image { video, frame, size }).is_some()
            }
        };
        if is_repeated {
            return Err(Problem::value("an id", text(&entry.id), "unique in its list"));
        }
        Ok(())
    }

    fn add_annotation(
        &mut self,
        item: &Annotation,
        tracks: &mut FileTracks,
    ) -> Result<(), Problem> {
        if item.bboxes.is_some() {
            let cure = "write a row for each of the `bboxes` of a track, as a CSV";
            return Err(Problem::unread("YouTube-VIS JSON", cure));
        }
        let numbers = match item.bbox.as_deref() {
            _ if matches!(text(&item.ignore), "1" | "true") => Err("annotations marked `ignore`"),
            None | Some([]) => Err("annotations without a bbox"),
            Some([a, b, c, d]) => Ok([a, b, c, d].map(Scalar::text)),
            Some(_) => return Err(Problem::malformed(FORMAT, "a bbox does not have four numbers")),
        };
        let numbers = match numbers {
            Ok(numbers) => numbers,
            Err(rule) => {
                tracks.leave_out(rule);
                return Ok(());
            }
        };
        let [x, y, width, height] =
            tracks.coordinates.parse(["x", "y", "width", "height"], numbers)?;
        let track = self.key(if item.track.is_some() { &item.track } else { &item.instance });
        let (image, category) = (self.key(&item.image), self.key(&item.category));
        self.boxes.push(PendingBox {
            image,
            track,
            category,
            rect: Rect::from_origin(x, y, width, height),
        });
        within(self.boxes.len() as u64, limits::FILE_BOXES, "boxes in a file")
    }

    fn add_to(self, input: Input, tracks: &mut FileTracks) -> Result<(), Problem> {
        let mut ids = vec![""; self.keys.len()];
        self.keys.iter().for_each(|(id, &key)| ids[key as usize] = id);
        let mut images: Vec<_> = self.images.iter().collect();
        images.sort_unstable_by_key(|&(&key, _)| key);
        let mut positions = FxHashMap::default();
        for (_, image) in images {
            let (name, size) = self.videos.get(&image.video).map_or(("", None), |(n, s)| (n, *s));
            let names = [name, ids[image.video as usize], input.file.stem()];
            let name = names.into_iter().find(|name| !name.is_empty()).unwrap_or_default();
            let known = tracks.videos.len();
            let video = tracks.video(name)?;
            if positions.insert(image.video, video).is_none() && video < known {
                return Err(Problem::value("a video's name", name, "unique"));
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
