//! `starbench init`: writes an experiment file that suits the user's data.

mod path;

use std::path::PathBuf;

use serde_json::json;
use starbench_datasets::Dataset;
use starbench_experiments::DataSource;
use starbench_experiments::generator::{ClipSize, count_clips};

use super::{DataArgs, Verb};
use crate::error::{Error, Outcome, Result};
use crate::files;
use crate::limits::{LimitArgs, Monitor};
use crate::output::print;
use crate::registry::Registry;
use crate::shell;

/// Write a commented experiment file for your data
#[derive(clap::Args)]
pub(crate) struct Init {
    #[command(flatten)]
    data: DataArgs,

    /// The file to write, which must not exist
    #[arg(long, short, value_name = "FILE", default_value = "experiment.yaml")]
    out: PathBuf,

    #[command(flatten)]
    limits: LimitArgs,
}

impl Verb for Init {
    const NAME: &str = "init";
    const EXAMPLES: &str = "starbench init tracks/ --frame-size 1920x1080\n\
                            starbench run experiment.yaml";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        self.check_destination()?;
        let monitor = Monitor::start_reading(self.limits, &self.data.data)?;
        let size = largest_usual_size(&self.data.load()?)?;
        drop(monitor);
        let name = self.out.file_stem().unwrap_or_default().to_string_lossy();
        let schema = registry.suite("star")?.schema();
        let usual = schema.strategies.iter().filter(|name| !schema.only_when_named.contains(name));
        let strategies: Vec<_> = usual.map(|name| format!("  - {name}")).collect();
        // Users' text goes in as JSON, which is valid YAML.
        let text = format!(
            include_str!("experiment.yaml.in"),
            name = json!(name),
            dataset = self.dataset_entry()?,
            strategies = strategies.join("\n"),
            p_d = size.frames,
            p_o = size.objects,
        );

        self.check_destination()?;
        files::replace(&self.out, text.as_bytes()).map_err(Error::io("write", &self.out))?;
        let out = self.out.display();
        let word = shell::quoted(&out.to_string());
        print(format_args!("Wrote {out}. Run it with: starbench run {word}"))?;
        Ok(Outcome::Success)
    }
}

impl Init {
    /// An experiment is there to be edited, so not even one that this verb wrote is replaced.
    fn check_destination(&self) -> Result<()> {
        if self.out.symlink_metadata().is_ok() {
            let out = self.out.display();
            return Err(Error::Conflict(format!("{out} exists; name another file with --out")));
        }
        Ok(())
    }

    fn dataset_entry(&self) -> Result<String> {
        if let DataSource::Synthetic { name, frames } = self.data.spec("data")?.source {
            let length = frames.map(|frames| format!(", frames: {frames}")).unwrap_or_default();
            return Ok(format!("{0}: {{ synthetic: {0}{length} }}", json!(name)));
        }
        let path = path::from_file(&self.out, &self.data.data)?;
        let mut keys = vec![format!("path: {}", json!(path))];
        keys.extend(self.data.reading.yaml_keys()?);
        Ok(format!(
            "{}: {{ {} }}",
            json!(super::run::dataset_name(&self.data.data)),
            keys.join(", ")
        ))
    }
}

/// The paper's query size, or a smaller one where the data has no such clip.
fn largest_usual_size(dataset: &Dataset) -> Result<ClipSize> {
    let sizes = [(10, 4), (10, 3), (5, 3), (5, 2), (1, 2)];
    let mut sizes = sizes.into_iter().map(|(frames, objects)| ClipSize::new(frames, objects));
    sizes.find(|&size| count_clips(dataset, size) > 0).ok_or_else(|| {
        Error::unsuitable(
            "no frame of this data has two objects, so there is nothing to search for",
        )
    })
}
