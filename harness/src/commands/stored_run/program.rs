//! How to start an outside program of a stored run today.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use starbench_reports::manifest::Manifest;

use super::places::Places;
use crate::worker::{executable, is_path, language_of};

pub(super) struct ProgramStart {
    pub(super) command: Vec<String>,
    pub(super) code: Option<Vec<String>>,
    pub(super) folder: PathBuf,
}

impl ProgramStart {
    /// That of each outside program in `manifest`, by its family.
    pub(super) fn of_all(manifest: &Manifest, places: &Places) -> BTreeMap<String, Self> {
        let specs = manifest.experiment["strategies"].as_array().into_iter().flatten();
        let mut starts = BTreeMap::new();
        for (spec, info) in specs.zip(&manifest.strategies) {
            let Ok(command) = serde_json::from_value(spec["command"].clone()) else { continue };
            // A run from version 0.1 kept neither the folder nor the list of code files.
            let stored = manifest.programs.get(&info.family);
            let code = stored.and_then(|program| program.code.clone());
            let folder = stored.map_or(".".into(), |program| program.folder.clone());
            let start = Self { command, code, folder };
            starts.entry(info.family.clone()).or_insert_with(|| start.located(places));
        }
        starts
    }

    fn located(mut self, places: &Places) -> Self {
        let is_whole = |folder: &PathBuf| self.missing_from(folder).is_none();
        let found = places.readings(&self.folder).find(is_whole);
        if let Some(folder) = found {
            return Self { folder, ..self };
        }
        // A file that the command is given and that counts as its code may have moved with the run.
        for listed in self.code.iter_mut().flatten() {
            let word = self.command.iter_mut().find(|word| *word == listed);
            if let (Some(word), Some(moved)) = (word, places.beside_run(Path::new(listed))) {
                *listed = moved.to_string_lossy().into_owned();
                word.clone_from(listed);
            }
        }
        self
    }

    /// The first thing that it lacks, if any.
    pub(super) fn missing(&self) -> Option<PathBuf> {
        self.missing_from(&self.folder)
    }

    /// It needs the scripts that its command names, the program itself if that has a path, and the
    /// files that are listed as its code.
    fn missing_from(&self, folder: &Path) -> Option<PathBuf> {
        let (program, arguments) = self.command.split_first()?;
        let is_script = |word: &&String| {
            !word.contains([' ', '=']) && language_of([Path::new(word)].into_iter()).is_some()
        };
        let by_path = Some(program).filter(|program| is_path(program));
        let listed = self.code.iter().flatten().filter(|entry| !entry.contains(['*', '?', '[']));
        let files = by_path.into_iter().chain(arguments.iter().filter(is_script)).chain(listed);
        let mut paths = files.map(|file| folder.join(file)).chain([folder.to_owned()]);
        paths.find(|path| !path.exists() && executable(path).is_none())
    }
}
