//! Finds the files that make up an outside program, without knowing its language.
//!
//! Every language imports a file by writing its name. So the search starts with the words of the
//! command, takes each code file whose name is among the words, adds the words in that file, and
//! goes on until nothing is new. A file that merely lies in the same folder is not taken, so
//! editing a plotting script does not invalidate a run.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The endings of source files and compiled code. Others, such as a log that the program writes,
/// count only if the command itself names them.
const CODE_ENDINGS: [&str; 36] = [
    "py", "pyx", "pyd", "so", "dylib", "dll", "js", "mjs", "cjs", "ts", "wasm", "sh", "bash",
    "awk", "pl", "pm", "rb", "lua", "php", "r", "jl", "m", "sql", "java", "class", "jar", "kt",
    "scala", "go", "rs", "c", "cc", "cpp", "h", "hpp", "cs",
];
/// Files that are imported under the name of their folder.
const FOLDER_MODULES: [&str; 7] = ["__init__", "__main__", "index", "init", "mod", "lib", "main"];
/// The variables that tell interpreters where to look for modules.
const SEARCH_PATHS: [&str; 6] =
    ["PYTHONPATH", "NODE_PATH", "CLASSPATH", "PERL5LIB", "RUBYLIB", "JULIA_LOAD_PATH"];
/// Words with which a program may reach the folder above its own.
const PARENT_WORDS: [&str; 3] = ["parent", "parents", "dirname"];
/// A larger file is no source code. It is taken, but not searched for words.
const LONGEST_SOURCE_BYTES: u64 = 1 << 20;
/// Bounds the search where a program names some large folder.
const MOST_FOLDERS: usize = 500;

/// The files of the program that `command` starts in `folder`.
pub(super) fn find(folder: &Path, command: &[String]) -> BTreeSet<PathBuf> {
    let mut search = Search::default();
    search.add_folder(folder);
    for variable in SEARCH_PATHS.iter().filter_map(env::var_os) {
        env::split_paths(&variable).for_each(|path| search.add_path(&folder.join(path)));
    }
    for word in command {
        search.add_file(&folder.join(word));
        search.add_text(word, folder);
    }
    while search.add_named_entries() {}
    if search.files.is_empty() || command.len() == 1 {
        // The command is no interpreter with a script, but an installed program.
        search.files.extend(command.first().and_then(|program| on_path(program)));
    }
    search.files
}

fn on_path(program: &str) -> Option<PathBuf> {
    let names = [program.to_owned(), format!("{program}{}", env::consts::EXE_SUFFIX)];
    let folders = env::var_os("PATH")?;
    let mut paths = env::split_paths(&folders).flat_map(|f| names.clone().map(|name| f.join(name)));
    paths.find(|path| path.is_file())
}

#[derive(Default)]
struct Search {
    files: BTreeSet<PathBuf>,
    folders: HashSet<PathBuf>,
    words: HashSet<String>,
    /// The code files and subfolders of `folders` that no word has named yet.
    unnamed: Vec<PathBuf>,
}

impl Search {
    /// Takes the entries that a word names, and returns whether there were any.
    fn add_named_entries(&mut self) -> bool {
        let is_named = |path: &mut PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let name = name.split('.').next().unwrap_or_default();
            !name.is_empty() && words_in(name).all(|word| self.words.contains(word))
        };
        let named: Vec<PathBuf> = self.unnamed.extract_if(.., is_named).collect();
        for path in &named {
            self.add_path(path);
            let is_module = |file: &mut PathBuf| {
                let stem = file.file_stem().unwrap_or_default();
                file.parent() == Some(path) && FOLDER_MODULES.iter().any(|name| stem == *name)
            };
            let modules: Vec<PathBuf> = self.unnamed.extract_if(.., is_module).collect();
            modules.iter().for_each(|module| self.add_path(module));
        }
        !named.is_empty()
    }

    fn add_path(&mut self, path: &Path) {
        if path.is_dir() {
            self.add_folder(path);
        } else if is_code(path) {
            self.add_file(path);
        }
    }

    fn add_folder(&mut self, folder: &Path) {
        let Ok(folder) = folder.canonicalize() else { return };
        if self.folders.len() < MOST_FOLDERS && !self.folders.contains(&folder) {
            let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
            let mut entries: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
            entries.sort();
            self.unnamed.extend(entries.into_iter().filter(|path| is_code(path) || path.is_dir()));
            self.folders.insert(folder);
        }
    }

    fn add_file(&mut self, file: &Path) {
        let Some(file) = file.canonicalize().ok().filter(|file| file.is_file()) else { return };
        let is_source = file.metadata().is_ok_and(|file| file.len() <= LONGEST_SOURCE_BYTES);
        if self.files.insert(file.clone()) && is_source {
            let (folder, bytes) =
                (file.parent().unwrap_or(&file), fs::read(&file).unwrap_or_default());
            // A Java class names the classes that it uses. Other compiled code is not searched.
            if !bytes.contains(&0) || file.extension().is_some_and(|ending| ending == "class") {
                self.add_folder(folder);
                self.add_text(&String::from_utf8_lossy(&bytes), folder);
            }
        }
    }

    /// Learns the words of `text`, and follows each path in it, such as `../lib`.
    fn add_text(&mut self, text: &str, folder: &Path) {
        self.words.extend(words_in(text).map(str::to_owned));
        let tokens = text.split(|c: char| !c.is_alphanumeric() && !"_-./".contains(c));
        let mut paths: BTreeSet<&str> = tokens.filter(|t| t.contains('/') || *t == "..").collect();
        paths.extend(words_in(text).any(|word| PARENT_WORDS.contains(&word)).then_some(".."));
        for path in paths.into_iter().map(|path| folder.join(path)) {
            // An import may leave out the ending. The file is then found by name in its folder.
            let found = path.canonicalize().or_else(|_| path.with_file_name("").canonicalize());
            // A lone `/` is how one divides, and folders such as `/tmp` are everybody's.
            if let Some(found) = found.ok().filter(|found| found.components().count() > 2) {
                self.add_path(&found);
            }
        }
    }
}

fn words_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn is_code(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    CODE_ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn imports_are_followed_and_other_files_are_left_out() {
        let root = tempfile::tempdir().unwrap();
        let imported = [
            ("app/mine.py", "import helper\nsys.path.append('../shared')\nopen('calls.log')"),
            ("app/helper.py", "from geometry.buckets import angle\nimport common"),
            ("app/geometry/__init__.py", ""),
            ("app/geometry/buckets.py", ""),
            ("shared/common.py", ""),
        ];
        let others = [("app/plot.py", "import mine"), ("app/calls.log", ""), ("shared/x.py", "")];
        for (name, text) in imported.iter().chain(&others) {
            fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            fs::write(root.path().join(name), text).unwrap();
        }
        let expected = imported.map(|(name, _)| root.path().join(name).canonicalize().unwrap());
        for command in ["python3 mine.py", "python3 -m mine"] {
            let command: Vec<String> = command.split(' ').map(str::to_owned).collect();
            assert_eq!(find(&root.path().join("app"), &command), expected.clone().into());
        }
    }
}
