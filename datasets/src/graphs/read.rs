//! Finds the GXL files under a path, and their classes in CXL files.

use std::collections::BTreeMap;
use std::path::Path;

use super::gxl::Reading;
use super::xml::Element;
use super::{GraphSet, NamedGraph, gxl};
use crate::error::{Fault, excerpt, within};
use crate::{Problem, ReadError, SourceFile, limits, list_files};

/// The graphs of a `.gxl` file, those that a `.cxl` file lists, or all in a folder or zip.
///
/// A path may go on inside a zip, as in `letter.zip/Letter/LOW`. Classes come from the `.cxl`
/// files. If the path holds neither kind of file, the error is [`Problem::NoGraphs`].
///
/// A node's text and integer attributes form its label, and all other attributes are left out.
pub fn read(path: &Path) -> Result<GraphSet, ReadError> {
    read_as(path, Reading::Labels)
}

/// Like [`read`], but every attribute of a node or an edge is kept as a number or a symbol.
pub fn read_with_attributes(path: &Path) -> Result<GraphSet, ReadError> {
    read_as(path, Reading::Attributes)
}

fn read_as(path: &Path, reading: Reading) -> Result<GraphSet, ReadError> {
    let chosen = files_under(path)?;
    let is_one_list = matches!(&chosen[..], [only] if only.extension() == "cxl");
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let around = if is_one_list { files_under(folder)? } else { chosen.clone() };
    let is_graph = |file: &&SourceFile| file.extension() == "gxl";
    let mut files: BTreeMap<String, Listed<'_>> =
        around.iter().filter(is_graph).map(|file| (key(file.path()), (file, None))).collect();
    for list in chosen.iter().filter(|file| file.extension() == "cxl") {
        assign_classes(list, &text_of(list)?, &mut files).map_err(|fault| list.error(fault))?;
    }
    files.retain(|_, (_, class)| class.is_some() || !is_one_list);

    let refuse = |problem| ReadError::new(path.display(), problem);
    let bytes = files.values().fold(0, |sum, (file, _)| file.size().saturating_add(sum));
    within(bytes, limits::UNPACKED_BYTES, "unpacked bytes").map_err(refuse)?;
    let shared = shared_folder(files.keys()).len();
    let mut set = GraphSet::default();
    for (key, (file, class)) in files {
        let graphs =
            gxl::parse(&text_of(file)?, reading, &mut set).map_err(|fault| file.error(fault))?;
        let (stem, several) = (&key[shared..key.len() - ".gxl".len()], graphs.len() > 1);
        set.graphs.extend((1..).zip(graphs).map(|(number, graph)| NamedGraph {
            name: if several { format!("{stem}:{number}") } else { stem.to_owned() },
            class: class.clone().unwrap_or_default(),
            graph,
        }));
    }
    if set.graphs.is_empty() { Err(refuse(Problem::NoGraphs)) } else { Ok(set) }
}

/// A GXL file, and its class once a CXL file has given one.
type Listed<'a> = (&'a SourceFile, Option<String>);

fn files_under(path: &Path) -> Result<Vec<SourceFile>, ReadError> {
    let Some(zip) = path.ancestors().skip(1).find(|outer| outer.is_file()) else {
        return list_files(path);
    };
    let wanted = key(&path.to_string_lossy()) + "/";
    let mut files = list_files(zip)?;
    files.retain(|file| (key(file.path()) + "/").starts_with(&wanted));
    if files.is_empty() {
        Err(ReadError::new(path.display(), Problem::NotFound))
    } else {
        Ok(files)
    }
}

/// One spelling for each way to write a path.
fn key(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")) {
        if part != ".." || parts.pop_if(|last| *last != "..").is_none() {
            parts.push(part);
        }
    }
    parts.join("/")
}

/// The longest folder, with its last `/`, that all of the ascending `paths` lie in.
fn shared_folder<'a>(mut paths: impl DoubleEndedIterator<Item = &'a String>) -> &'a str {
    let first = paths.next().map_or("", String::as_str);
    let last = paths.next_back().map_or(first, String::as_str);
    let mut folders = first.rmatch_indices('/').map(|(at, _)| &first[..=at]);
    folders.find(|folder| last.starts_with(folder)).unwrap_or_default()
}

fn text_of(file: &SourceFile) -> Result<String, ReadError> {
    within(file.size(), limits::RECORD_BYTES, "bytes in a graph file")
        .map_err(|p| file.error(p))?;
    file.text()
}

/// CXL: any tag with a `file`, relative to the list, and a `class`.
fn assign_classes(
    list: &SourceFile,
    text: &str,
    files: &mut BTreeMap<String, Listed<'_>>,
) -> Result<(), Fault> {
    let document = Element::parse(text)?;
    let is_entry =
        |tag: &&Element| ["file", "class"].iter().any(|key| tag.attribute(key).is_some());
    let mut entries = document.descendants().filter(is_entry).peekable();
    let cure = "a CXL file lists graphs as <print file=\"a.gxl\" class=\"A\"/>";
    entries.peek().ok_or(Problem::Missing { field: "a list of graphs", cure })?;
    for tag in entries {
        let (name, class) = (tag.required("file")?, tag.attribute("class").unwrap_or_default());
        let absent = || tag.fault(Problem::value("file", name, "a .gxl file beside this list"));
        let listed =
            files.get_mut(&key(&format!("{}/{name}", list.folder()))).ok_or_else(absent)?;
        let known = listed.1.get_or_insert_with(|| class.to_owned());
        if known != class {
            let [name, known, class] = [name, known, class].map(excerpt);
            let problem = format!("{name} is listed as `{known}` and as `{class}`; keep one class");
            return Err(tag.fault(Problem::graph(problem)));
        }
    }
    Ok(())
}
