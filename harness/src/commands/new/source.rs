//! Where a new project gets starbench from. No registry holds it, so the project must be told.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::error::{Error, Result};

/// A repository on GitHub at a tag, a branch or a commit.
#[derive(Clone)]
pub(super) struct Repository {
    pub(super) owner_and_name: String,
    pub(super) reference: String,
}

impl FromStr for Repository {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // These characters need no quoting in the workflow or in Cargo.toml.
        let is_plain = |part: &str| {
            let is_allowed = |c: char| c.is_ascii_alphanumeric() || "._-+".contains(c);
            part.split('/').all(|word| !word.is_empty() && word.chars().all(is_allowed))
        };
        text.split_once('@')
            .filter(|(path, at)| path.matches('/').count() == 1 && is_plain(path) && is_plain(at))
            .map(|(path, at)| Self { owner_and_name: path.into(), reference: at.into() })
            .ok_or("write OWNER/NAME@REF, where REF is a tag, a branch or a commit")
    }
}

pub(super) struct Source {
    pub(super) repository: Option<Repository>,
    /// The root of a clone. Where there is one, a Rust project depends on it.
    pub(super) clone: Option<PathBuf>,
}

impl Source {
    /// What the user named comes first, and then what this program's build recorded.
    pub(super) fn find(repository: Option<Repository>, clone: Option<&Path>) -> Result<Self> {
        // The release workflow sets this.
        let released = || option_env!("STARBENCH_REPOSITORY")?.parse().ok();
        let repository = repository.or_else(released);
        let clone = match clone {
            Some(folder) if is_clone(folder) => {
                Some(std::path::absolute(folder).map_err(Error::io("find", folder))?)
            }
            Some(folder) => {
                let fault = "it has no harness/Cargo.toml; name the root of a clone of starbench";
                return Err(Error::input(folder.display(), fault));
            }
            None if repository.is_some() => None,
            None => {
                let built_from = Path::new(env!("CARGO_MANIFEST_DIR")).parent();
                built_from.filter(|folder| is_clone(folder)).map(Path::to_owned)
            }
        };
        Ok(Self { repository, clone })
    }
}

fn is_clone(folder: &Path) -> bool {
    folder.join("harness/Cargo.toml").is_file()
}
