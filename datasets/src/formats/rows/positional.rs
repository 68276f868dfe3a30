//! Reads rows in any of the dialects.

use super::after_box;
use super::cells::Cells;
use super::choice::{DialectChoice, choose};
use super::classes::ClassFiles;
use super::clues::Clues;
use super::dialects::{ClassSource, Dialect, Mark, Naming, SizeSource};
use super::layout::Layout;
use super::lines::Rows;
use super::profile::Profile;
use crate::error::Fault;
use crate::formats::input::Input;
use crate::formats::naming;
use crate::formats::sidecars::Sequence;
use crate::formats::table::{corner_or_centre, locate};
use crate::formats::tracks::{BoxRecord, FileTracks};
use crate::formats::unread;
use crate::text::{TextReader, canonical, frame_number, number, whole};
use crate::warning::Warning;
use crate::{Format, Problem};

/// Any row can rule a dialect out. So that memory need not hold the rows, they are read in the
/// dialect that the first ones suggest, and once more in the rare case that the rest disagree.
pub(super) fn read(
    input: Input,
    layout: &Layout,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let classes = ClassFiles::beside(input)?;
    let (stem, folder) =
        (input.file.stem().to_lowercase(), input.file.folder_name().to_lowercase());
    let choose_by = |profile: &Profile| {
        let clues = Clues {
            stem: &stem,
            folder: &folder,
            has_header: layout.header.is_some(),
            has_index_header: layout.has_index_header,
            has_labels_file: !classes.labels.is_empty(),
            has_roles_file: !classes.roles.is_empty(),
            profile,
        };
        choose(&clues, input.options.format)
    };
    let first = choose_by(&Profile::of_head(text, layout.preamble, layout.separator));
    let mut reader = DialectReader::new(input, layout, &classes, &first)?;
    let profile = reader.read(text, tracks)?;
    let choice = choose_by(&profile);
    if (choice.dialect.format, choice.class_column) != (first.dialect.format, first.class_column) {
        *tracks = FileTracks::default();
        reader = DialectReader::new(input, layout, &classes, &choice)?;
        input.with_text(|text| reader.read(text, tracks))?;
    }
    tracks.check()?;
    let is_settled = |at| reader.is_settled(at, &profile);
    tracks.warnings.extend(after_box::doubts(&choice, &profile, &layout.names(), is_settled));
    reader.explain(choice, &profile, tracks);
    tracks.explain_repeats(&reader.cause_of_repeats());
    Ok(reader.settle_size(tracks)?)
}

/// Which video a row belongs to.
#[derive(Clone, Copy)]
enum RowVideo {
    /// The file's only one, at this position.
    Only(usize),
    InColumn(usize),
}

struct DialectReader<'a> {
    input: Input<'a>,
    layout: &'a Layout,
    classes: &'a ClassFiles,
    dialect: &'static Dialect,
    class_column: Option<usize>,
    sequence: Sequence,
    /// The key and the position of each column of labels.
    labels: Vec<(&'a str, usize)>,
}

impl<'a> DialectReader<'a> {
    fn new(
        input: Input<'a>,
        layout: &'a Layout,
        classes: &'a ClassFiles,
        &DialectChoice { dialect, class_column, .. }: &DialectChoice,
    ) -> Result<Self, Problem> {
        let sequence = match dialect.size {
            SizeSource::Fixed(_) => Sequence::default(),
            _ => input.sidecars.sequence(input.file, input.options, input.rules)?,
        };
        let mut labels = Vec::new();
        for (key, column) in &input.rules.label_columns {
            match locate("--label-columns", column, &layout.names()) {
                Ok(at) => labels.push((key.as_str(), at)),
                Err(problem) if input.is_named => return Err(problem),
                Err(_) => {}
            }
        }
        Ok(Self { input, layout, classes, dialect, class_column, sequence, labels })
    }

    fn read(&self, text: &mut TextReader, tracks: &mut FileTracks) -> Result<Profile, Fault> {
        let video = match self.dialect.naming {
            Naming::Column(column) => RowVideo::InColumn(column),
            _ => RowVideo::Only(self.add_video(tracks)?),
        };
        let mut rows = Rows::start(text, self.layout, self.title(), tracks)?;
        let mut profile = Profile::default();
        while let Some(line) = rows.next(tracks)? {
            self.add_row(rows.cells(), video, tracks)
                .map_err(|problem| rows.fault(problem, line))?;
            profile.add(rows.cells(), line);
        }
        if let Some(length) = self.sequence.length {
            tracks.videos.iter_mut().try_for_each(|video| video.cover(length))?;
        }
        Ok(profile)
    }

    /// The format that an error names. A damaged file may not show which dialect of MOT it is.
    fn title(&self) -> Format {
        match self.dialect.format {
            _ if self.layout.header.is_some() => Format::Csv,
            Format::MotGt | Format::Mot15 | Format::MotTracker => Format::Mot,
            other => other,
        }
    }

    fn add_video(&self, tracks: &mut FileTracks) -> Result<usize, Problem> {
        let file = self.input.file;
        match (&self.sequence.name, self.dialect.naming) {
            (Some(name), _) => tracks.video(name),
            (_, Naming::Folders(depth, usual)) if file.stem().eq_ignore_ascii_case(usual) => {
                naming::add_by_folder(tracks, file, depth)
            }
            (_, Naming::StemBefore(mark)) => {
                let name = file.stem().rsplit_once(mark).map(|(name, _)| name);
                tracks.video(name.filter(|name| !name.is_empty()).unwrap_or(file.stem()))
            }
            _ => naming::add_by_stem(tracks, file),
        }
    }

    fn check_width(&self, found: usize) -> Result<(), Problem> {
        let Dialect { widths, fewest_columns, .. } = self.dialect;
        let is_forced = self.input.options.format.is_some();
        let expected = if found != self.layout.columns {
            format!("the {} of the first row", self.layout.columns)
        } else if found < *fewest_columns {
            format!("the {fewest_columns} or more of {}", self.title().title())
        } else if !widths.contains(&found) && !is_forced {
            let (title, name) = (self.title().title(), self.dialect.format);
            let (fewest, most) = (widths.start(), widths.end());
            format!("the {fewest} to {most} of {title} (--format {name} or --columns allows that)")
        } else {
            return Ok(());
        };
        Err(Problem::Columns { found, expected })
    }

    fn add_row(
        &self,
        cells: &Cells,
        video: RowVideo,
        tracks: &mut FileTracks,
    ) -> Result<(), Problem> {
        self.check_width(cells.filled())?;
        let cell = |number: usize| cells.get(number - 1);
        let video = match video {
            RowVideo::Only(video) => video,
            RowVideo::InColumn(column) => {
                let name = cell(column);
                let camera = whole(name)
                    .ok_or_else(|| Problem::value("the camera", name, "a whole number"))?;
                naming::add_part(tracks, self.input.file, &camera.to_string())?
            }
        };
        let &Dialect { rect: (first, form), first_frame, .. } = self.dialect;
        let frame = frame_number("the frame", cell(self.dialect.frame))?;
        if let Some(length) = self.sequence.length.filter(|&length| frame > length) {
            return Err(Problem::PastSequence { frame, length });
        }
        let (id, expected) = (cell(self.dialect.id), "a whole number (for text, pass --columns)");
        let id = &whole(id).ok_or_else(|| Problem::value("the id", id, expected))?.to_string();
        let numbers = [0, 1, 2, 3].map(|offset| cell(first + offset));
        let (rect, is_inverted) = form.rect(tracks.coordinates.parse(form.fields(), numbers)?);
        // KITTI's columns are never in doubt, so there it is no sign of a wrong order.
        tracks.inverted += u64::from(is_inverted && self.dialect.format != Format::Kitti);
        tracks.videos[video].cover(frame.min(first_frame))?;
        if let Some(rule) = self.exclusion(cells)? {
            tracks.leave_out(rule);
            return tracks.videos[video].cover(frame);
        }
        let text = self.class_column.map(|column| canonical(cell(column))).unwrap_or_default();
        let (class, team) = self.class(&text, id);
        tracks.add(video, BoxRecord { frame, id, class, rect })?;
        let labels = self.labels.iter().map(|&(key, at)| (key, cells.get(at)));
        labels.chain([("team", team)]).try_for_each(|label| tracks.label(video, id, label))
    }

    /// The rule that leaves this row out, if any does.
    fn exclusion(&self, cells: &Cells) -> Result<Option<&'static str>, Problem> {
        for exclusion in self.dialect.exclusions {
            let cell = cells.get(exclusion.column - 1);
            let is_marked = match exclusion.value {
                Mark::Word(word) => cell.eq_ignore_ascii_case(word),
                Mark::Number(mark) => {
                    let field = if exclusion.column == 7 { "column 7" } else { "the class" };
                    let value = number(cell).filter(|value| value.is_finite());
                    mark == value.ok_or_else(|| Problem::value(field, cell, "a finite number"))?
                }
            };
            if is_marked {
                return Ok(Some(exclusion.rule));
            }
        }
        Ok(None)
    }

    /// The class of a row whose class column holds `text`, and its team if it has one.
    fn class<'t>(&'t self, text: &'t str, id: &str) -> (&'t str, &'t str) {
        // The user's own names for class numbers come first, and are applied later.
        let is_renamed = self.input.rules.class_names.contains_key(text);
        let position =
            || usize::try_from(whole(text).filter(|_| !is_renamed)?).ok()?.checked_sub(1);
        let name = match self.dialect.class {
            ClassSource::Numbered(_, names) => position().and_then(|at| names.get(at).copied()),
            ClassSource::LabelsFile(_) => {
                position().and_then(|at| Some(&**self.classes.labels.get(at)?))
            }
            ClassSource::RolesFile => {
                return self.classes.roles.get(id).map_or(("", ""), |(role, team)| (role, team));
            }
            ClassSource::Text(_) | ClassSource::Tracker | ClassSource::None => None,
        };
        (name.unwrap_or(if text == "-1" { "" } else { text }), "")
    }

    /// Records the choice of dialect, and warns of what it leaves in doubt.
    fn explain(&self, choice: DialectChoice, profile: &Profile, tracks: &mut FileTracks) {
        let class = self.class_column.map(|column| format!("; the class is in column {column}"));
        tracks.set_format(
            self.dialect.format,
            choice.evidence.to_owned() + &class.unwrap_or_default(),
        );
        if self.layout.header.as_ref().is_some_and(|header| header.has_short_names()) {
            let text = "x and y were read as the top left corner of each box";
            tracks.warnings.push(Warning::hashed(text).and(&corner_or_centre("x", "y")));
        }
        tracks.warnings.extend(self.sequence.warning.iter().chain(&self.classes.warnings).cloned());
        let may_be_damaged = profile.width == 9 && profile.has_zero_flag;
        let is_guess = self.input.options.format.is_none_or(|format| format == Format::Mot);
        let keeps_flagged = may_be_damaged && is_guess && self.dialect.format == Format::MotTracker;
        if let Some(line) = profile.unlike_mot17.filter(|_| keeps_flagged) {
            let text = format!(
                "line {line} is not ground truth (0 or 1 in column 7, 1 to 13 in column 8), \
                 so rows with 0 in column 7 were kept and column 8 was read as text"
            );
            let cure = "; settle it with --format mot-tracker or --format mot-gt";
            let Warning { hashed, shown } = Warning::hashed(text).and(cure);
            // A 0 among classes is no flag.
            let shown = shown.filter(|_| self.class_column != Some(7));
            tracks.warnings.push(Warning { hashed, shown });
        }
        tracks.warnings.extend(choice.doubts);
    }

    /// Whether the user's options have given a meaning to the column at this position.
    fn is_settled(&self, at: usize, profile: &Profile) -> bool {
        let is_flag = at == 6 && profile.column(7).are_codes(0..=1);
        self.labels.iter().any(|&(_, label)| label == at)
            || (is_flag && self.input.options.format.is_some())
    }

    fn cause_of_repeats(&self) -> String {
        unread::several_videos(&self.layout.names()).unwrap_or_else(|| {
            format!(
                "its columns are probably in another layout than that of {}; say what they mean, as \
                 in --columns video,id,frame,left,top,width,height or --columns \
                 id,_,frame,left,top,width,height (if ids restart for each class, add an offset \
                 for each class)",
                self.title().title()
            )
        })
    }

    fn settle_size(&self, tracks: &mut FileTracks) -> Result<(), Problem> {
        let Input { file, options, sidecars, .. } = self.input;
        let size = match (options.frame_size.or(self.sequence.size), self.dialect.size) {
            (Some(size), _) | (_, SizeSource::Fixed(size)) => size,
            (None, SizeSource::Usual(size)) => {
                tracks.warnings.push(Warning::new(format!(
                    "its frames were taken to be {size}, as in most of this dataset; if they are \
                     not, pass --frame-size"
                )));
                size
            }
            (None, SizeSource::Sidecars) => {
                let or = "put a seqinfo.ini with imWidth and imHeight beside the file";
                sidecars.picture_size(file).ok_or(Problem::NoFrameSize { or })?
            }
        };
        tracks.default_size(size);
        Ok(())
    }
}
