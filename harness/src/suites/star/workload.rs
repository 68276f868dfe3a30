//! The queries of a STAR experiment, and whether an answer finds the clip that one came from.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use starbench_algorithms::star::Hit;
use starbench_datasets::Dataset;
use starbench_experiments::generator::{Clip, ClipSize, Noise, draw_clips};
use starbench_experiments::{Settings, Sketch, encoding_warning, seeded_rng};

use super::{StarSuite, columns, reduce};
use crate::error::{Error, Result};
use crate::output::warn;
use crate::suite::{Draw, Measures, WorkloadQuery};

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Source {
    /// In the terms of `query --example`: a video's name, frame numbers and track ids.
    Clip {
        video: String,
        first: u32,
        last: u32,
        objects: Vec<String>,
    },
    Sketch {
        sketch: String,
    },
}

impl Source {
    fn of(clip: &Clip, data: &Dataset) -> Self {
        let video = &data.videos()[clip.video];
        Self::Clip {
            video: video.name().to_owned(),
            first: video.frame_numbers()[clip.first],
            last: video.frame_numbers()[clip.first + clip.frames - 1],
            objects: clip.objects.iter().map(|&o| video.objects()[o as usize].id.clone()).collect(),
        }
    }

    /// A hit finds the source clip if it covers at least half of its frames.
    pub(super) fn retrieval_quality(&self, data: &Dataset, hits: &[Hit]) -> Measures {
        let Some((video, start, frames)) = self.window(data) else { return Vec::new() };
        let finds = |hit: &Hit| hit.video == video && hit.start.abs_diff(start) <= frames / 2;
        let rank = hits.iter().position(finds).map(|position| position as f64 + 1.0);
        let found = f64::from(rank.is_some());
        let values = [found, rank.map_or(0.0, f64::recip), found];
        columns::SOURCE_MEASURES.into_iter().zip(values).collect()
    }

    fn window(&self, data: &Dataset) -> Option<(usize, usize, usize)> {
        let Self::Clip { video, first, last, .. } = self else { return None };
        let position = data.find_video(video)?;
        let video = &data.videos()[position];
        let (start, end) = (video.find_frame(*first)?, video.find_frame(*last)?);
        Some((position, start, end.checked_sub(start)? + 1))
    }
}

/// Names everything that decides which clips are drawn, and nothing else. It seeds the draw and
/// starts each query's id, so equal ids mean the same clip.
fn draw_name(drawn_at: &Settings) -> Result<String> {
    let mut name = format!("d{}o{}", columns::P_D.of(drawn_at)?, columns::P_O.of(drawn_at)?);
    for (letter, value, usual) in [
        ('r', columns::SAMPLE_RATE.text(drawn_at)?, "100"),
        ('f', columns::FRAME_SHARE.text(drawn_at)?, "100"),
        ('m', columns::MIN_PRESENCE.text(drawn_at)?, "1"),
    ] {
        if value != usual {
            name += &format!("{letter}{value}");
        }
    }
    Ok(name)
}

pub(super) fn draw(suite: &StarSuite, draw: &Draw<'_>) -> Result<Vec<WorkloadQuery<StarSuite>>> {
    let Draw { seed, settings, drawn_at } = *draw;
    let same_frames = columns::FRAME_SHARE.of(drawn_at)? == columns::FRAME_SHARE.of(settings)?;
    let data = if same_frames { suite.data.clone() } else { reduce(&suite.whole, drawn_at)? };
    let mut size = ClipSize::new(columns::P_D.of(drawn_at)?, columns::P_O.of(drawn_at)?);
    size.min_presence = columns::MIN_PRESENCE.of(drawn_at)?;
    let mut noise = Noise::default();
    (noise.jitter, noise.dropout) = (columns::JITTER.of(settings)?, columns::DROPOUT.of(settings)?);

    let name = draw_name(drawn_at)?;
    let clips = draw_clips(&data, size, columns::P_N.of(settings)?, &mut seeded_rng(seed, &name));
    if clips.is_empty() {
        return Err(Error::Unsuitable(format!(
            "no {} frames in a row hold {} objects at sample rate {}; \
             lower p_d, p_o or min_presence",
            size.frames,
            size.objects,
            columns::SAMPLE_RATE.of(settings)?,
        )));
    }
    if clips.len() < columns::P_N.of(settings)? {
        warn(format_args!(
            "the data is small, so the draw {name} has only {} different queries",
            clips.len()
        ));
    }
    let to_query = |(number, clip): (usize, &Clip)| {
        let id = format!("{name}-{number:02}");
        let clip = clip.cut(&data, columns::P_D.of(settings)?, columns::P_O.of(settings)?);
        let pattern = clip.pattern(&data, noise, &mut seeded_rng(seed, &id));
        let k = columns::K.of(settings)?;
        let query = pattern.and_then(|pattern| pattern.to_query(&suite.grid, k));
        Ok(WorkloadQuery {
            id,
            query: query.map_err(Error::unsuitable)?,
            source: Source::of(&clip, &data),
        })
    };
    clips.iter().enumerate().map(to_query).collect()
}

/// A query for each sketch in `folder`, in name order. Its id is the file's name.
pub(super) fn read_sketches(
    suite: &StarSuite,
    folder: &Path,
    draw: &Draw<'_>,
) -> Result<Vec<WorkloadQuery<StarSuite>>> {
    let to_query = |path: &PathBuf| {
        encoding_warning(path).into_iter().for_each(warn);
        let query = Sketch::read(path)?.to_query(&suite.grid, columns::K.of(draw.settings)?);
        let id = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(WorkloadQuery {
            source: Source::Sketch { sketch: id.clone() },
            query: query.map_err(Error::unsuitable)?,
            id,
        })
    };
    sketch_files(folder)?.iter().map(to_query).collect()
}

fn sketch_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(Error::io("read the folder", folder))?;
    files.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        // Editors and macOS leave hidden copies beside a file.
        !name.starts_with('.') && (name.ends_with(".yaml") || name.ends_with(".yml"))
    });
    files.sort();
    if files.is_empty() {
        return Err(Error::Unsuitable(format!(
            "the workload {} is no run directory and holds no .yaml sketch; \
             `starbench sketches` shows some to start from",
            folder.display()
        )));
    }
    Ok(files)
}
