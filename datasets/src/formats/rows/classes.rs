//! The classes that sidecars give: CVAT's `labels.txt`, SoccerNet's `gameinfo.ini` and the
//! `NN_tracksMeta.csv` of drone recordings.

use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::clues::is_named_truth;
use super::header::Header;
use super::sample::SAMPLE;
use crate::column::Column;
use crate::formats::input::Input;
use crate::formats::sidecars::{GAMEINFO, LABELS, settings, text_of};
use crate::formats::tracks::FileTracks;
use crate::text::canonical;
use crate::warning::Warning;
use crate::{Format, Problem};

#[derive(Default)]
pub(super) struct ClassFiles {
    /// The lines of `labels.txt`.
    pub(super) labels: Vec<String>,
    /// The role and the team of each id. The team may be empty.
    pub(super) roles: FxHashMap<String, (String, String)>,
    pub(super) warnings: Vec<Warning>,
}

impl ClassFiles {
    /// Both files describe ground truth only, so for other files they count only on request.
    pub(super) fn beside(input: Input) -> Result<Self, Problem> {
        let Input { file, options, rules, sidecars, .. } = input;
        let is_truth =
            is_named_truth(&file.stem().to_lowercase(), &file.folder_name().to_lowercase());
        let mut found = Self::default();
        let mut text = |name, format| {
            let is_wanted = options.format == Some(format);
            let Some(sidecar) =
                (is_truth || is_wanted).then(|| sidecars.find(file, name)).flatten()
            else {
                let missing = Problem::Missing { field: name, cure: "put it beside the file" };
                return if is_wanted { Err(missing) } else { Ok(String::new()) };
            };
            let (text, warning) = text_of(&sidecar, rules).map_err(Problem::Sequence)?;
            found.warnings.extend(warning.map(|warning| Warning { hashed: None, ..warning }));
            Ok(text)
        };
        let (labels, roles) = (text(LABELS, Format::CvatMot)?, text(GAMEINFO, Format::Soccernet)?);
        let labels = labels.lines().map(str::trim).filter(|label| !label.is_empty());
        found.labels = labels.map(str::to_owned).collect();
        found.roles = settings(&roles).filter_map(|(key, value, _)| role(key, value)).collect();
        Ok(found)
    }
}

/// The class of each id in the `NN_tracksMeta.csv` beside a table, if there is one.
pub(super) fn of_recording(
    input: Input,
    tracks: &mut FileTracks,
) -> Result<FxHashMap<String, String>, Problem> {
    let Some(meta) = input.sidecars.tracks_meta(input.file) else { return Ok(Default::default()) };
    let (text, warning) = text_of(&meta, input.rules).map_err(Problem::Sequence)?;
    tracks.warnings.extend(warning.map(|warning| Warning { hashed: None, ..warning }));
    Ok(classes_by_id(&text).unwrap_or_else(|| {
        let text = format!("{} has no columns of ids and classes, and was not used", meta.name());
        tracks.warnings.push(Warning::new(text));
        FxHashMap::default()
    }))
}

fn classes_by_id(text: &str) -> Option<FxHashMap<String, String>> {
    let lines: Vec<_> = text.lines().collect();
    let header = Header::among(&lines[..lines.len().min(SAMPLE)], None)?;
    let position = |wanted| header.cells.iter().position(|it| Column::named(it) == Some(wanted));
    let (id, class) = (position(Column::Id)?, position(Column::Class)?);
    let rows = lines[header.at + 1..].iter().map(|line| Cells::of(line, header.separator));
    Some(rows.map(|row| (canonical(row.get(id)).into(), row.get(class).to_owned())).collect())
}

/// Reads the like of `trackletID_1= player team left;10`.
fn role(key: &str, value: &str) -> Option<(String, (String, String))> {
    let id = key.to_ascii_lowercase().strip_prefix("trackletid_")?.parse::<i64>().ok()?;
    let description = value.split(';').next()?.trim().to_lowercase();
    let (role, team) = description.split_once(" team ").unwrap_or((&description, ""));
    // The dataset spells this role in both ways.
    let role = if role == "goalkeepers" { "goalkeeper" } else { role };
    Some((id.to_string(), (role.to_owned(), team.to_owned())))
}
