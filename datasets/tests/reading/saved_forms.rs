//! A file saved another way reads like the clean one.

use starbench_datasets::{DecodeError, decode_text};

use crate::support::*;
use crate::writers::{WRITERS, csv, kitti, mot};

type Form<T> = (&'static str, fn(&str) -> T);

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

const ENCODINGS: [Form<Vec<u8>>; 11] = [
    ("byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16LE", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("UTF-16 without a mark", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-32", |t| {
        format!("\u{feff}{t}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()
    }),
    ("Windows-1252", |text| text.chars().map(|c| c as u8).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("blank lines", |text| format!("\n \n{}", text.replace('\n', "\n\n")).into()),
    ("no last line end", |text| text.trim_end().into()),
    ("end-of-file mark", |text| format!("{text}\u{1a}").into()),
];

fn each_cell(text: &str, change: impl Fn(&str) -> String) -> String {
    let line = |line: &str| line.split(',').map(&change).collect::<Vec<_>>().join(",") + "\n";
    text.lines().map(line).collect()
}

fn each_number(text: &str, write: impl Fn(f64) -> String) -> String {
    each_cell(text, |cell| cell.parse().map_or(cell.to_owned(), &write))
}

const LAYOUTS: [Form<String>; 18] = [
    ("tabs", |text| text.replace(',', "\t")),
    ("spaces", |text| text.replace(',', "   ")),
    ("semicolons", |text| text.replace(',', ";")),
    ("decimal commas", |text| text.replace(',', ";").replace('.', ",")),
    ("decimal commas between spaces", |text| text.replace(',', " ").replace('.', ",")),
    ("quoted decimal commas", |text| each_cell(text, |c| format!("\"{}\"", c.replace('.', ",")))),
    ("whole rows in quotes", |text| text.lines().map(|row| format!("\"{row}\"\n")).collect()),
    ("quotes after spaces", |text| each_cell(text, |cell| format!(" \"{cell}\""))),
    ("spaces after some commas", |text| text.replace(",1", ", 1")),
    ("a trailing comma", |text| text.replace('\n', ",\n")),
    ("some trailing commas", |text| text.replacen('\n', ",\n", 2)),
    ("exponents", |text| each_number(text, |number| format!("{number:.18e}"))),
    ("two decimals", |text| each_number(text, |number| format!("{number:.2}"))),
    ("minus signs", |text| text.replace('-', "−")),
    ("titles", |text| format!("sep=,\nRun 3, by frame, id, class\nsize,1920,1080\n,,,\n{text}")),
    ("comments", |text| text.replace('\n', "\n# the \"next, row\n")),
    ("empty rows", |text| text.replace('\n', "\n,,,,,\n")),
    ("upper case", |text| text.to_uppercase().replace("CAFÉ", "café")),
];

#[test]
fn every_format_reads_alike_in_every_encoding() {
    // Long enough that characters and line ends straddle the chunks that are read.
    let rows = rows(700);
    for (format, (extension, write)) in WRITERS {
        let (name, clean) = (format!("café.{extension}"), write("café", &rows));
        let expected = video(&name, &clean, SIZED);
        assert_eq!(expected.box_count(), rows.len());
        for (form, save) in ENCODINGS {
            assert!(video(&name, save(&clean), SIZED) == expected, "{format} with {form}");
        }
    }
}

#[test]
fn rows_read_alike_in_every_layout() {
    for write in [mot, csv, |name: &str, rows: &[_]| kitti(name, rows).replace(' ', ",")] {
        let clean = write("café", &rows(5));
        let expected = video("café.txt", &clean, SIZED);
        for (form, save) in LAYOUTS {
            let saved = save(&clean);
            let dataset = read_file("café.txt", &saved, SIZED).map_err(|error| error.to_string());
            assert_eq!(
                dataset.map(|d| d.videos()[0].clone()),
                Ok(expected.clone()),
                "{form}:\n{saved}"
            );
        }
    }
}

#[test]
fn mot_ground_truth_keeps_its_rules_under_a_header() {
    let truth = "2,1,0,0,2,2,1,1,1\n2,2,0,0,2,2,0,7,1\n";
    let headers = [
        "frame,id,bb_left,bb_top,bb_width,bb_height,conf,class,visibility",
        "<frame>, <id>, <bb_left>, <bb_top>, <bb_width>, <bb_height>, <conf>, <class>, <vis>",
        "# Frame,ID,Left,Top,Width,Height,Flag,Class,Visibility",
        "frame,id,x,y,w,h,conf,class,vis",
        "0,1,2,3,4,5,6,7,8",
        "V1,V2,V3,V4,V5,V6,V7,V8,V9",
    ];
    for header in headers {
        let dataset = read_file("t.txt", format!("{header}\n{truth}"), SIZED).unwrap();
        assert_eq!(dataset.videos(), [video("t.txt", truth, SIZED)], "{header}");
        assert_eq!(dataset.left_out()["title, header and comment lines"], 1);
    }
}

#[test]
fn thousands_separators_are_read_where_the_file_makes_them_plain() {
    for row in ["1;1;1.200,5;1,125;1;0", "1,1,\"1,200.5\",1.125,1,0", "1;1;1 200,5;1,125;1;0"] {
        assert_eq!(boxes(&video("t.txt", row, SIZED)), ["1 1 object 1201,1.125"], "{row}");
    }
    for row in [
        "1,1,\"1,200\",5,1,0",
        "1;1;1.200;5;1;0",
        "1;1;1.200;5,5;1;0",
        "1,000;1;2;5;1;0\n1;1;2;5;1;0",
    ] {
        assert_refused(read_file("t.txt", row, SIZED), &["thousands separator"]);
    }
}

#[test]
fn a_guessed_code_page_is_reported_and_a_declared_one_obeyed() {
    let guessed = read_file("t.txt", b"1,1,0,0,2,2,0.5,v\xe9lo\n", SIZED).unwrap();
    assert!(guessed.warnings()[0].contains("Windows-1252"));
    let xml = b"<?xml version='1.0' encoding='windows-1251'?><sequence name='\xec\xe8\xf0'>\
        <frame num='1'><target id='1'><box left='0' top='0' width='9' height='9'/></target></frame></sequence>";
    assert_eq!(video("v.xml", xml, PLAIN).name(), "мир");
}

#[test]
fn whole_texts_decode_like_streams() {
    for (form, save) in &ENCODINGS[..8] {
        assert_eq!(
            decode_text(&save("name: café\nk: 1\n")).unwrap(),
            "name: café\nk: 1\n",
            "{form}"
        );
    }
    assert_eq!(decode_text(b""), Ok(String::new()));
    assert_eq!(decode_text(b"\x89PNG\r\n\x1a\n\0\0"), Err(DecodeError::Binary));
    assert!(matches!(decode_text(b"\xff\xfea\0b"), Err(DecodeError::Damaged { .. })));
}
