//! Which files count as the code of an outside program.
//!
//! They are the program and the code files that its command names, unless the strategy's `code`
//! key lists others. No file is opened to decide that, so a user can tell from the entry alone.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use glob::{MatchOptions, Pattern};

use super::interpreter;
use crate::error::{Error, Result};

/// The endings of source files and compiled code. docs/adding-a-strategy.md lists them too.
const CODE_ENDINGS: [&str; 37] = [
    "py", "pyx", "pyz", "pyd", "so", "dylib", "dll", "js", "mjs", "cjs", "ts", "wasm", "sh",
    "bash", "awk", "pl", "pm", "rb", "lua", "php", "r", "jl", "m", "sql", "java", "class", "jar",
    "kt", "scala", "go", "rs", "c", "cc", "cpp", "h", "hpp", "cs",
];

/// The code of `program` and its `arguments`, when they start in `folder`.
pub(super) fn of_command(
    folder: &Path,
    program: &str,
    arguments: &[String],
) -> Result<BTreeSet<PathBuf>> {
    let mut files = BTreeSet::new();
    for argument in arguments {
        // A file may be only a part of an argument, as in `--script=a.py` or `sh -c 'node a.js'`.
        let words = argument.split(['=', ' ']).chain([argument.as_str()]);
        files.extend(words.map(|word| folder.join(word)).filter(|path| is_code_file(path)));
    }
    for pair in arguments.windows(2).filter(|pair| pair[0] == "-m") {
        add_python_module(folder, &pair[1], &mut files)?;
    }
    if is_path(program) {
        files.extend(executable(&folder.join(program)));
    } else if files.is_empty() {
        // An interpreter is left out, so that a script is the same code on every machine.
        files.extend(installed(program));
    }
    real_paths(files)
}

/// Where `program` is on `PATH`, as a path with no links in it.
pub(super) fn installed(program: impl AsRef<Path>) -> Option<PathBuf> {
    let program = interpreter::resolve(program.as_ref());
    let folders = env::var_os("PATH").unwrap_or_default();
    let found = env::split_paths(&folders).find_map(|path| executable(&path.join(&program)));
    found?.canonicalize().ok()
}

/// The files that the `code` key of the strategy `name` lists, relative to `folder`.
pub(super) fn listed(folder: &Path, name: &str, entries: &[String]) -> Result<BTreeSet<PathBuf>> {
    let mut files = BTreeSet::new();
    for entry in entries {
        let refuse = |fault: String| Error::input(format_args!("`code:` of {name}"), fault);
        let paths = matches(folder, entry).map_err(refuse)?;
        if paths.is_empty() {
            let folder = folder.display();
            return Err(refuse(format!("there is no `{entry}` in {folder}; correct or remove it")));
        }
        let mut found = BTreeSet::new();
        for path in paths {
            if path.is_dir() {
                add_folder(&path, &mut found)?;
            } else if path.is_file() {
                found.insert(path);
            }
        }
        if found.is_empty() {
            return Err(refuse(format!(
                "`{entry}` holds no file with a code ending; name its files, or use a glob"
            )));
        }
        files.append(&mut found);
    }
    real_paths(files)
}

/// Whether `program` is given by its path, and so is not looked for on `PATH`.
pub(crate) fn is_path(program: &str) -> bool {
    Path::new(program).components().count() > 1
}

fn matches(folder: &Path, entry: &str) -> Result<Vec<PathBuf>, String> {
    // A name that exists is no glob, even if it has brackets.
    let literal = folder.join(entry);
    if literal.exists() {
        return Ok(vec![literal]);
    }
    let pattern = Path::new(&Pattern::escape(&folder.to_string_lossy())).join(entry);
    // Editors keep hidden files beside those that are open.
    let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
    let paths = glob::glob_with(&pattern.to_string_lossy(), options).map_err(|error| {
        format!("`{entry}` is no glob ({}); write one like lib/*.py", error.msg)
    })?;
    paths.map(|path| path.map_err(|error| error.to_string())).collect()
}

/// Adds what `python -m MODULE` runs: a file, or the whole package that the module is in.
fn add_python_module(folder: &Path, module: &str, files: &mut BTreeSet<PathBuf>) -> Result<()> {
    let top = module.split('.').next().unwrap_or_default();
    // Other programs have an option `-m` too.
    if top.is_empty() || !top.chars().all(|c| c.is_alphanumeric() || "_-".contains(c)) {
        return Ok(());
    }
    let (file, package) = (folder.join(format!("{top}.py")), folder.join(top));
    if file.is_file() {
        files.insert(file);
    }
    if package.is_dir() { add_folder(&package, files) } else { Ok(()) }
}

/// Adds the code files at any depth. Links to folders are not followed, as they may form a circle.
fn add_folder(folder: &Path, files: &mut BTreeSet<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder).map_err(Error::io("read", folder))? {
        let entry = entry.map_err(Error::io("read", folder))?;
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            add_folder(&path, files)?;
        } else if is_code_file(&path) {
            files.insert(path);
        }
    }
    Ok(())
}

fn is_code_file(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    CODE_ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known)) && path.is_file()
}

/// The file at `path`, or else the one with the ending that this system gives to programs.
pub(crate) fn executable(path: &Path) -> Option<PathBuf> {
    let with_suffix = path.with_added_extension(env::consts::EXE_EXTENSION);
    [path.to_owned(), with_suffix].into_iter().find(|path| path.is_file())
}

/// A file that is named in two ways counts once.
fn real_paths(files: BTreeSet<PathBuf>) -> Result<BTreeSet<PathBuf>> {
    files.iter().map(|file| file.canonicalize().map_err(Error::io("find", file))).collect()
}
