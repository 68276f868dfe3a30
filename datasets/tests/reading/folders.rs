//! Folders and zips: what is read, what is passed over and what is damage.

use starbench_datasets::{Format, ReadOptions, list_files, read};

use crate::support::*;
use crate::writers::{detrac, scalabel};

const DOWNLOAD: [(&str, &str); 13] = [
    ("set/train/s/gt/gt.txt", MOT),
    ("set/train/s/seqinfo.ini", SEQINFO),
    ("set/train/s/det/det.txt", "1,-1,0,0,2,2,0.9\n"),
    ("set/train/s/img1/000001.jpg", "\0\0"),
    ("set/test/t/det/det.txt", "1,-1,0,0,2,2,0.9\n"),
    ("set/README.txt", "frame,id,left,top,width,height\n"),
    ("set/seqmaps/all.txt", "name\ns\n"),
    ("set/calib/0000.txt", "P0: 7.2e+02 0 6.0e+02 0 0 7.2e+02 1.7e+02 0\n"),
    ("set/oxts/0000.txt", "49.01 8.42 112.8 0.02 0.01 -1.2 -3.3 1.1\n"),
    ("set/manifest.json", r#"{"frames": 12, "labels": ["a"]}"#),
    ("set/voc/1.xml", "<annotation><object/></annotation>"),
    ("set/.DS_Store", "\0"),
    ("__MACOSX/set/train/s/gt/._gt.txt", "\0\x05\x16\x07"),
];

#[test]
fn a_download_reads_alike_unpacked_zipped_and_zipped_twice() {
    let unpacked = read_folder(&DOWNLOAD, PLAIN).unwrap();
    assert_eq!(names(&unpacked), ["quay"]);
    let left_out: Vec<_> =
        unpacked.left_out().iter().map(|(rule, &n)| (rule.as_str(), n)).collect();
    let expected = [
        ("det/det.txt files", 2),
        ("files that are not annotations", 7),
        ("hidden and system files", 2),
    ];
    assert_eq!(left_out, expected);
    assert_eq!(unpacked.warnings(), [""; 0]);
    let zipped = zip(&DOWNLOAD);
    assert_eq!(read_file("download", &zipped, PLAIN).unwrap(), unpacked);
    assert_eq!(read_folder(&[("a/set.ZIP", &zipped)], PLAIN).unwrap(), unpacked);
    assert_eq!(read_file("outer.zip", zip(&[("set.zip", &zipped)]), PLAIN).unwrap(), unpacked);
}

#[test]
fn a_zip_made_on_windows_keeps_its_folders() {
    let zipped = zip(&[("s\\gt\\gt.txt", MOT), ("s\\seqinfo.ini", SEQINFO)]);
    assert_eq!(names(&read_file("s.zip", zipped, PLAIN).unwrap()), ["quay"]);
}

#[test]
fn formats_mix_unless_one_is_asked_for() {
    let files =
        [("b.dat", detrac("b", &rows(1))), ("a", scalabel("a", &rows(1))), ("c.txt", MOT.into())];
    assert_eq!(names(&read_folder(&files, SIZED).unwrap()), ["a", "b", "c"]);
    let only_detrac = read_folder(&files, ReadOptions::new(Some(Format::Detrac), None)).unwrap();
    assert_eq!(names(&only_detrac), ["b"]);
    assert_eq!(only_detrac.left_out()["files that are not annotations"], 2);
}

#[test]
fn a_damaged_file_among_sound_ones_is_an_error() {
    let (xml, json) = (detrac("b", &rows(1)), scalabel("b", &rows(1)));
    let damaged = [
        ("b.txt", ""),
        ("b.txt", "1,1,10"),
        ("b.txt", "\0\0\0\0\0\0\0\0"),
        ("b.txt", "1,-1,0,0,2,2\n"),
        ("b.txt", "1,1,0,0,2,2\n2,1,0"),
        ("deep/er/gt/gt.txt", "oops"),
        ("b.csv", "frame,id,left,top,width,hieght\n1,1,0,0,2,2\n"),
        ("b.json", ""),
        ("b.json", "404: Not Found"),
        ("b.json", "<!DOCTYPE html><html></html>"),
        ("b.json", &json[..9]),
        ("deep/b.json", &json[30..]),
        ("deep/b.xml", &xml.replace("<sequence", "<sequins")),
        ("b.parquet", "PAR1"),
        ("b.zip", "PK\x03\x04"),
    ];
    for (name, content) in damaged {
        let files = [("a.txt", MOT), ("c.json", &scalabel("c", &rows(1))), (name, content)];
        assert_refused(read_folder(&files, SIZED), &[name]);
    }
}

#[test]
fn a_file_that_may_have_been_meant_is_named_in_a_warning() {
    let dataset =
        read_folder(&[("a.txt", MOT), ("b.txt", "hello"), ("c.txt.gz", "")], SIZED).unwrap();
    let [first, second] = dataset.warnings() else { panic!("{:?}", dataset.warnings()) };
    assert!(first.contains("b.txt") && second.contains("c.txt.gz"));
}

#[test]
fn the_error_is_that_of_the_first_damaged_file() {
    let slow = format!("{}x", (1..9000).map(|f| format!("{f},1,0,0,2,2\n")).collect::<String>());
    let folder = folder(&[("00.txt", slow)]);
    (1..40).for_each(|n| put(folder.path(), &format!("{n:02}.txt"), "1,1,0,0,2,nan\n"));
    assert_refused(read(folder.path(), &SIZED), &["00.txt, line 9000"]);
}

#[test]
fn a_folder_without_tracks_is_an_error() {
    assert_refused(read_folder(&DOWNLOAD[5..], PLAIN), &["no annotations", "UA-DETRAC XML"]);
    assert_refused(read_folder(&DOWNLOAD[4..], PLAIN), &["det.txt", "without track ids"]);
    assert_refused(read_folder(&[("a.tar", "")], PLAIN), &["no annotations", "unpack it"]);
}

#[test]
fn a_zip_entry_that_fails_its_checksum_is_an_error() {
    let mut zipped = zip(&[("a.txt", MOT)]);
    let directory = zipped.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    zipped[directory + 16] ^= 1;
    assert_refused(read_file("a.zip", zipped, SIZED), &["a.zip/a.txt", "download it again"]);
}

#[cfg(unix)]
#[test]
fn links_are_followed_but_not_in_circles() {
    let folder = folder(&[("data/real/a.txt", MOT), ("elsewhere/b.txt", MOT), ("c.txt", MOT)]);
    let link = |name, target| std::os::unix::fs::symlink(target, folder.path().join(name)).unwrap();
    link("data/again", "real");
    link("data/real/up", "..");
    link("data/out", "..");
    link("data/more", "../elsewhere");
    link("data/self", "self");
    let data = folder.path().join("data");
    assert_eq!(names(&read(&data, &SIZED).unwrap()), ["a", "b"]);
    link("data/gone.txt", "nowhere");
    assert_refused(read(&data, &SIZED), &["gone.txt", "no such file"]);
}

#[test]
fn files_are_listed_in_order_through_zips() {
    let folder =
        folder(&[("b.zip", zip(&[("z.GXL", "\u{feff}z\r\n"), ("y", "")])), ("a.x", vec![1])]);
    let files = list_files(folder.path()).unwrap();
    assert_eq!(files.iter().map(|file| file.name()).collect::<Vec<_>>(), ["a.x", "y", "z.GXL"]);
    assert!(files[2].path().ends_with("/b.zip/z.GXL"));
    assert_eq!((files[2].stem(), &*files[2].extension(), files[2].size()), ("z", "gxl", 6));
    assert_eq!((files[0].bytes().unwrap(), &*files[2].text().unwrap()), (vec![1], "z\n"));
}
