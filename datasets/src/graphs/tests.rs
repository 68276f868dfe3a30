//! Reading GXL and CXL files.

use std::fs;
use std::io::Write;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Problem;

const STROKE: &str = r#"<?xml version="1.0"?>
<gxl><graph id="stroke" edgemode="undirected">
<node id="a"><attr name="x"><float>0.5</float></attr><attr name="y"><float>1</float></attr></node>
<node id="b"><attr name="y"><int>3</int></attr><attr name="x"><float>2e0</float></attr>
  <attr name="type"><string> end &amp; tip </string></attr></node>
<edge from="b" to="a"/>
</graph></gxl>"#;

const LIST: &str =
    r#"<GraphCollection><set><print file="one.gxl" class="I"/></set></GraphCollection>"#;
const FILES: [(&str, &str); 4] = [
    ("low/one.gxl", STROKE),
    ("low/two.gxl", STROKE),
    ("low/a.cxl", LIST),
    ("high/one.GXL", STROKE),
];

fn folder_of(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn names_and_classes(path: &Path) -> Vec<String> {
    read(path)
        .unwrap()
        .graphs
        .iter()
        .map(|named| format!("{}={}", named.name, named.class))
        .collect()
}

fn error_of(files: &[(&str, &str)]) -> String {
    read(folder_of(files).path()).unwrap_err().to_string()
}

#[test]
fn attributes_give_positions_and_labels() {
    let mut set = GraphSet::default();
    let node = |x, y, label: &str| Node { x, y, label: label.into() };
    let stroke = Graph::new(vec![node(0.5, 1.0, ""), node(2.0, 3.0, "end & tip")], [(0, 1)]);
    assert_eq!(gxl::parse(STROKE, gxl::Reading::Labels, &mut set).unwrap(), [stroke.unwrap()]);
    assert!(set.left_out.is_empty());
}

#[test]
fn what_a_graph_cannot_hold_is_counted() {
    let more = r#"<edge from="a" to="a"/><edge from="a" to="b"><attr name="w"/></edge></graph>"#;
    let mut set = GraphSet::default();
    gxl::parse(
        &STROKE.replace("</graph>", more).replace("undirected", "directed"),
        gxl::Reading::Labels,
        &mut set,
    )
    .unwrap();
    let counts: Vec<_> = set.left_out.iter().map(|(rule, &count)| (&rule[..10], count)).collect();
    assert_eq!(
        counts,
        [("attributes", 1), ("directions", 3), ("edges betw", 1), ("edges from", 1)]
    );
}

#[test]
fn attributes_follow_their_edges_when_they_are_asked_for() {
    let attribute =
        |name, kind, text| format!("<attr name='{name}'><{kind}>{text}</{kind}></attr>");
    let text = format!(
        "<gxl><graph><node id='a'>{}</node><node id='b'/><node id='c'/>\n\
         <edge from='c' to='b'>{}</edge><edge from='a' to='b'>{}</edge></graph></gxl>",
        attribute("Charge", "int", "2"),
        attribute("bond", "string", "double"),
        attribute("length", "float", "1.5"),
    );
    let parse = |text: &str| gxl::parse(text, gxl::Reading::Attributes, &mut GraphSet::default());
    let graph = parse(&text).unwrap().remove(0);
    let json = serde_json::to_value(&graph).unwrap();
    let expected = serde_json::json!({
        "nodes": [{"charge": 2.0}, {}, {}], "edges": [{"length": 1.5}, {"bond": "double"}],
    });
    assert_eq!(json["attributes"], expected);
    assert_eq!(serde_json::from_value::<Graph>(json).unwrap(), graph);
    assert!(parse(&text.replace("1.5", "long")).is_err());
    assert!(parse(&text.replace("1.5", "1e30")).is_err());
}

#[test]
fn folders_lists_and_paths_into_a_zip_choose_the_same_graphs() {
    let folder = folder_of(&FILES);
    let elsewhere = tempfile::tempdir().unwrap();
    let zipped = elsewhere.path().join("set.zip");
    let mut zip = zip::ZipWriter::new(fs::File::create(&zipped).unwrap());
    for (name, text) in FILES {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    for root in [folder.path(), &zipped] {
        assert_eq!(names_and_classes(root), ["high/one=", "low/one=I", "low/two="]);
        assert_eq!(names_and_classes(&root.join("low/")), ["one=I", "two="]);
        assert_eq!(names_and_classes(&root.join("low/a.cxl")), ["one=I"]);
        assert_eq!(names_and_classes(&root.join("low/two.gxl")), ["two="]);
        assert!(matches!(read(&root.join("lo")).unwrap_err().problem(), Problem::NotFound));
    }
}

#[test]
fn a_malformed_graph_is_refused_with_its_place() {
    let cases = [
        (r#"to="a""#, r#"to="c""#, "line 6, column 1: to is `c`, which is not the id of a node"),
        (r#"id="b""#, r#"id="a""#, "line 4, column 1: two nodes have the id `a`"),
        ("0.5", "NaN", "line 3, column 29: x is `NaN`"),
        ("0.5", "1,234", "line 3, column 29: x is `1,234`"),
        ("0.5", "1e9", "line 3, column 1: node 0 lies beyond"),
        (r#"<attr name="y"><int>3</int></attr>"#, "", "line 4, column 1: y is missing"),
        ("<edge", "<egde", "line 6, column 1: found <egde>"),
        ("<edge", "edge", "line 2, column 6: found `edge from"),
        ("</graph></gxl>", "</gra", "line 7, column 1: the file is cut off"),
        ("</graph>", "</node>", "line 7, column 1: this is not valid XML"),
        ("gxl>", "svg>", "<graph> is missing"),
    ];
    for (from, to, expected) in cases {
        let error = error_of(&[("g.gxl", &STROKE.replace(from, to))]);
        assert!(error.contains("g.gxl") && error.contains(expected), "{error}");
    }
}

#[test]
fn a_list_must_agree_with_its_folder() {
    let error = error_of(&[("a.cxl", LIST), ("two.gxl", STROKE)]);
    assert!(error.contains("a.cxl, line 1, column 23: file is `one.gxl`"), "{error}");
    let error =
        error_of(&[("a.cxl", LIST), ("b.cxl", &LIST.replace('I', "L")), ("one.gxl", STROKE)]);
    assert!(error.contains("one.gxl is listed as `I` and as `L`"), "{error}");
    assert!(error_of(&[("notes.txt", "")]).contains("no .gxl"));
}

#[test]
fn damaged_files_are_refused_or_read_but_never_panic() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut is_refused = || {
        let mut text: Vec<char> = STROKE.chars().collect();
        let at = rng.random_range(0..text.len() - 9);
        let junk = ["<", ">", "</gxl>", "&", "\"", "é", "<!--", ""][rng.random_range(0..8)];
        text.splice(at..at + rng.random_range(0..9), junk.chars());
        gxl::parse(&String::from_iter(text), gxl::Reading::Labels, &mut GraphSet::default())
            .is_err()
    };
    assert!((0..3000).filter(|_| is_refused()).count() > 2000);
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn iam_letter_has_150_graphs_of_each_of_15_classes() {
    let root = std::env::var("STARBENCH_TEST_DATA").unwrap();
    let set = read(&Path::new(&root).join("data/letter.zip/Letter/HIGH")).unwrap();
    assert_eq!(set.classes().concat(), "AEFHIKLMNTVWXYZ");
    assert_eq!(set.graphs.iter().filter(|named| named.class == "K").count(), 150);
    assert_eq!(set.graphs.iter().map(|named| named.graph.edges().len()).sum::<usize>(), 10_125);
    assert_eq!((set.graphs.len(), set.left_out.len()), (2250, 0));
}
