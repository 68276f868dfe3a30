//! The arguments of every verb that reads tracks.

use std::path::{Path, PathBuf};

use serde_json::json;
use starbench_datasets::{Dataset, Format, FrameSize, ReadOptions, ReadRules, Rule, decode_text};
use starbench_experiments::{DataSource, DatasetSpec};

use crate::error::{Error, Result};
use crate::suites::tracks::{self, Opened};

const HEADING: &str = "Reading DATA";

// How to read annotation files. A doc comment here would replace the verb's own help.
#[derive(clap::Args, Clone, Default)]
pub(crate) struct FormatArgs {
    /// The annotation format, where it is not to be detected
    #[arg(long, help_heading = HEADING, long_help = format_help())]
    pub(crate) format: Option<Format>,

    /// The size of the frames, in place of what the files say
    #[arg(long, value_name = "WxH", help_heading = HEADING)]
    pub(crate) frame_size: Option<FrameSize>,

    /// What a table's columns mean: frame=Time,id=2,cx=X,cy=Y by name or number, or in their
    /// order, as frame,id,_,x1,y1,x2,y2,class. A box is left,top,width,height or x1,y1,x2,y2 or
    /// cx,cy,width,height, and a point is cx,cy
    #[arg(long, value_name = "LIST", help_heading = HEADING)]
    columns: Vec<String>,

    /// The unit of the coordinates: pixels, shares (of the frame, from 0 to 1) or percent
    #[arg(long, value_name = "UNIT", help_heading = HEADING)]
    coordinates: Option<String>,

    /// Names for class numbers: 0=person,2=car, or the names from 0 in order, or coco, or a
    /// .txt or .yaml file that lists them
    #[arg(long, value_name = "LIST", help_heading = HEADING)]
    class_names: Vec<String>,

    /// Further columns to read as KEY=VALUE labels: brand, or brand=11 by number
    #[arg(long, value_name = "LIST", help_heading = HEADING)]
    label_columns: Vec<String>,

    /// Keep only the objects of these classes
    #[arg(long, value_name = "LIST", help_heading = HEADING)]
    keep_classes: Vec<String>,

    /// The encoding of text that is not Unicode, such as gbk, shift_jis or windows-1251
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<String>,
}

fn format_help() -> String {
    let names: Vec<_> = Format::ALL.iter().map(|format| format.name()).collect();
    format!("The annotation format, where it is not to be detected: {}", names.join(", "))
}

fn flag(key: &str) -> String {
    format!("--{}", key.replace('_', "-"))
}

impl FormatArgs {
    /// Lets each option that was given replace the dataset's own.
    pub(crate) fn apply_to(&self, spec: &mut DatasetSpec) -> Result<()> {
        if let DataSource::Files { options, .. } = &mut spec.source {
            options.format = self.format.or(options.format);
            options.frame_size = self.frame_size.or(options.frame_size);
        }
        self.set_rules(&mut spec.rules)
    }

    /// The options that were given, each as `key: value` for a dataset of an experiment file.
    pub(crate) fn yaml_keys(&self) -> Result<Vec<String>> {
        let mut rules = ReadRules::default();
        self.set_rules(&mut rules)?;
        let plain = self.plain_options().map(|(key, value)| format!("{key}: {value}"));
        let lists = rules.given().map(|(rule, items)| format!("{}: {}", rule.key(), json!(items)));
        Ok(plain.chain(lists).collect())
    }

    /// The options that were given, each as its flag and its value.
    pub(crate) fn flags(&self) -> Vec<(String, String)> {
        let lists = self.rule_lists().map(|(rule, list)| (rule.key(), list));
        self.plain_options().chain(lists).map(|(key, value)| (flag(key), value)).collect()
    }

    /// The data at `path`, to be read with these options.
    pub(crate) fn on(&self, path: PathBuf) -> DataArgs {
        DataArgs { data: path, reading: self.clone() }
    }

    fn plain_options(&self) -> impl Iterator<Item = (&'static str, String)> {
        let format = self.format.map(|format| ("format", format.to_string()));
        format.into_iter().chain(self.frame_size.map(|size| ("frame_size", size.to_string())))
    }

    /// Each rule that was given. A flag that was repeated adds to its list.
    fn rule_lists(&self) -> impl Iterator<Item = (Rule, String)> {
        let lists = [
            (Rule::Columns, &self.columns[..]),
            (Rule::Coordinates, self.coordinates.as_slice()),
            (Rule::ClassNames, &self.class_names),
            (Rule::LabelColumns, &self.label_columns),
            (Rule::KeepClasses, &self.keep_classes),
            (Rule::Encoding, self.encoding.as_slice()),
        ];
        lists
            .into_iter()
            .filter(|(_, list)| !list.is_empty())
            .map(|(rule, list)| (rule, list.join(",")))
    }

    fn set_rules(&self, rules: &mut ReadRules) -> Result<()> {
        for (rule, list) in self.rule_lists() {
            let from_file =
                (rule == Rule::ClassNames).then(|| names_in_file(list.as_ref())).flatten();
            let items =
                from_file.unwrap_or_else(|| Ok(list.split(',').map(str::to_owned).collect()))?;
            let refused = |error| Error::Usage(format!("{}: {error}", flag(rule.key())));
            rules.set(rule, &items).map_err(refused)?;
        }
        Ok(())
    }
}

/// The class names in a file, if `path` ends as such a file does.
fn names_in_file(path: &Path) -> Option<Result<Vec<String>>> {
    let is_yaml = match path.extension()?.to_ascii_lowercase().to_str()? {
        "yaml" | "yml" => true,
        "txt" | "names" => false,
        _ => return None,
    };
    let read = || {
        let bytes = std::fs::read(path).map_err(Error::io("read", path))?;
        let text = decode_text(&bytes).map_err(|error| Error::input(path.display(), error))?;
        Ok(match is_yaml {
            true => DatasetSpec::parse_class_names(&path.to_string_lossy(), &text)?,
            false => text.trim_end().lines().map(str::to_owned).collect(),
        })
    };
    Some(read())
}

#[derive(clap::Args)]
pub(crate) struct DataArgs {
    /// Annotations (a file, a folder or a zip), or a saved index or a folder of them. Or built-in
    /// data: synthetic:drtest, synthetic:drtrain, synthetic:bdd100kA or synthetic:bdd100kB, each
    /// with an optional :FRAMES
    pub(crate) data: PathBuf,

    #[command(flatten)]
    pub(crate) reading: FormatArgs,
}

impl DataArgs {
    /// What helps when reading reaches a limit.
    pub(crate) const READING_CURE: &str =
        "use fewer videos, or save them in parts with `starbench index DATA --out FOLDER/`";

    /// The data at `path`, with no reading options.
    pub(crate) fn plain(path: PathBuf) -> Self {
        FormatArgs::default().on(path)
    }

    pub(crate) fn has_reading_options(&self) -> bool {
        !self.reading.flags().is_empty()
    }

    /// The data as a dataset called `name`, with all its reading options.
    pub(crate) fn spec(&self, name: &str) -> Result<DatasetSpec> {
        let mut spec = DatasetSpec::new(name, self.source()?);
        self.reading.apply_to(&mut spec)?;
        Ok(spec)
    }

    fn source(&self) -> Result<DataSource> {
        let Some(scene) = self.data.to_str().and_then(|text| text.strip_prefix("synthetic:"))
        else {
            let options = ReadOptions::new(self.reading.format, self.reading.frame_size);
            return Ok(DataSource::Files { path: self.data.clone(), options });
        };
        let Some((name, frames)) = scene.split_once(':') else {
            return Ok(DataSource::Synthetic { name: scene.to_owned(), frames: None });
        };
        let allowed = DataSource::SYNTHETIC_FRAMES;
        match frames.parse().ok().filter(|frames| allowed.contains(frames)) {
            None => Err(Error::Usage(format!(
                "in synthetic:NAME:FRAMES, give a number of frames from 1 to {}",
                allowed.end()
            ))),
            frames => Ok(DataSource::Synthetic { name: name.to_owned(), frames }),
        }
    }

    pub(crate) fn open(&self) -> Result<Opened> {
        tracks::open(&self.spec("data")?, 0)
    }

    pub(crate) fn load(&self) -> Result<Dataset> {
        self.open()?.into_dataset()
    }
}
