//! `starbench new`: writes a project that holds one strategy, its experiment and a workflow.

mod project;
mod source;

use std::fs;
use std::path::{Path, PathBuf};

use self::project::{PYTHON_BASELINE, Project};
use self::source::{Repository, Source};
use super::Verb;
use crate::error::{Error, Outcome, Result};
use crate::files::{Draft, folder_of};
use crate::output::{inform, print};
use crate::registry::Registry;
use crate::suite::{AnySuite, Suite};
use crate::suites::relevance::RelevanceSuite;
use crate::suites::star::StarSuite;

/// Start a project for a strategy of your own
///
/// It holds a strategy that already works, an experiment and a GitHub workflow.
#[derive(clap::Args)]
pub(crate) struct New {
    /// The project's folder, which also names the strategy. No file in it is overwritten
    name: PathBuf,

    /// What the strategy is for: STAR retrieval, or a ranking by relevance
    #[arg(long, default_value = StarSuite::NAME)]
    #[arg(value_parser = [StarSuite::NAME, RelevanceSuite::NAME])]
    suite: String,

    /// Write the strategy in Rust, not in Python
    #[arg(long)]
    rust: bool,

    /// starbench's repository on GitHub, for the workflow's action and a Rust project's dependency
    #[arg(long, value_name = "OWNER/NAME@REF")]
    repository: Option<Repository>,

    /// A clone of starbench for a Rust project to depend on [default: the one that this program
    /// was built from]
    #[arg(long, value_name = "DIR", requires = "rust")]
    clone: Option<PathBuf>,
}

impl Verb for New {
    const NAME: &str = "new";
    const EXAMPLES: &str = "starbench new mine\n\
                            starbench new mine --suite relevance\n\
                            starbench new mine --rust";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        let is_star = self.suite == StarSuite::NAME;
        let name = strategy_name(&self.name, registry.suite(&self.suite)?)?;
        let source = Source::find(self.repository, self.clone.as_deref())?;
        let project = match (is_star, self.rust) {
            (true, true) => Project::rust(&name, &source)?,
            (true, false) => Project::python(&name, &source),
            (false, false) => Project::ranking(&name, &source),
            (false, true) => {
                return Err(Error::usage("a ranking starts only in Python; leave out --rust"));
            }
        };
        write(&project, &self.name)?;

        let folder = self.name.to_string_lossy();
        let files: Vec<_> = project.files.iter().map(|(path, _)| *path).collect();
        let verbs = is_star.then_some("check").into_iter().chain(["run"]);
        let commands = verbs.map(|verb| format!("\n  {} {verb} experiment.yaml", project.program));
        print(format_args!(
            "Wrote {} in {folder}. Try them with:\n\n  cd {}{}",
            files.join(", "),
            crate::shell::quoted(&folder),
            String::from_iter(commands),
        ))?;
        project.steps_left.iter().for_each(|step| inform(format_args!("\nnote: {step}")));
        Ok(Outcome::Success)
    }
}

/// The folder's name, in the form that a strategy, a Cargo package and a YAML word all allow.
fn strategy_name(folder: &Path, suite: &dyn AnySuite) -> Result<String> {
    let whole = std::path::absolute(folder).map_err(Error::io("find", folder))?;
    let text = whole.file_name().unwrap_or_default().to_string_lossy();
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return Ok(format!("mine-{name}").trim_end_matches('-').to_owned());
    }
    let registered = suite.schema().strategies;
    if ["starbench", PYTHON_BASELINE].contains(&name.as_str())
        || registered.contains(&name.as_str())
    {
        return Err(Error::Usage(format!("`{name}` is taken by starbench; choose another name")));
    }
    Ok(name)
}

fn write(project: &Project, folder: &Path) -> Result<()> {
    let files = project.files.iter().map(|(path, text)| (folder.join(path), text));
    // A repository that the project is added to keeps its own list of ignored files.
    let files: Vec<_> =
        files.filter(|(path, _)| !(path.ends_with(".gitignore") && path.exists())).collect();
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Error::Conflict(format!("{} exists; name another folder", path.display())));
    }
    // No file takes its name until all are written, since half a project would refuse a retry.
    let mut drafts = Vec::new();
    for (path, text) in &files {
        let draft =
            fs::create_dir_all(folder_of(path)).and_then(|()| Draft::of(path, text.as_bytes()));
        drafts.push((path, draft.map_err(Error::io("write", path))?));
    }
    drafts
        .into_iter()
        .try_for_each(|(path, draft)| draft.commit().map_err(Error::io("write", path)))
}
