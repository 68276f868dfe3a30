//! Forming the paper's sets from downloads.

use starbench_datasets::{PaperData, find_paper_sets};

use crate::support::*;
use crate::writers::{detrac, scalabel};

fn sequences(folder: &str, suffix: &str, numbers: &[u32]) -> Vec<u8> {
    let file = |n| (format!("{folder}/MVI_{n}{suffix}.xml"), detrac(&format!("MVI_{n}"), &rows(1)));
    zip_of(numbers.iter().map(file))
}

fn drives(folders: &[(&str, &[u32])]) -> Vec<u8> {
    let file = |folder, n| {
        let name = format!("0000000{n}-abcdef00");
        (format!("bdd100k/labels/{folder}/{name}.json"), scalabel(&name, &rows(1)))
    };
    zip_of(
        folders.iter().flat_map(|(folder, numbers)| numbers.iter().map(move |n| file(folder, n))),
    )
}

fn zip_of(files: impl Iterator<Item = (String, String)>) -> Vec<u8> {
    let files: Vec<_> = files.collect();
    zip(&files.iter().map(|(name, content)| (name.as_str(), content)).collect::<Vec<_>>())
}

fn contents(data: &PaperData) -> Vec<String> {
    let sets = data.sets.iter();
    sets.map(|set| format!("{}: {}", set.name(), names(&set.load().unwrap()).join(" "))).collect()
}

#[test]
fn the_official_downloads_form_the_four_sets() {
    let splits: [(_, &[_]); 3] = [
        ("box_track_20/train", &[3, 1, 4, 2]),
        ("box_track_20/val", &[5]),
        ("seg_track_20/train", &[1, 2, 3, 4, 6]),
    ];
    let folder = folder(&[
        ("v3.zip", sequences("DETRAC-Train-Annotations-XML-v3", "_v3", &[20011, 40751])),
        ("train.zip", sequences("DETRAC-Train-Annotations-XML", "", &[20011, 40751])),
        ("more/test.zip", sequences("DETRAC-Test-Annotations-XML", "", &[39031, 40743])),
        ("copy/MVI_39031.xml", detrac("MVI_39031", &rows(1)).into()),
        ("labels.zip", drives(&splits)),
        (
            "100k/train/00000009-abcdef00.json",
            br#"{"frames": [{"objects": [{"box2d": {}}]}]}"#.into(),
        ),
        ("coco.json", br#"{"images": []}"#.into()),
        ("images.zip", b"PK".into()),
    ]);
    let data = find_paper_sets(folder.path()).unwrap();
    let expected = [
        "drtest: MVI_39031 MVI_40743",
        "drtrain: MVI_20011 MVI_40751",
        "bdd100kA: 00000001-abcdef00 00000002-abcdef00",
        "bdd100kB: 00000003-abcdef00 00000004-abcdef00",
    ];
    assert_eq!(contents(&data), expected);
    assert_eq!(data.missing, [""; 0]);
    assert!(
        data.sets[1]
            .description()
            .ends_with("2 of 60 sequences, from train.zip/DETRAC-Train-Annotations-XML")
    );
    assert!(data.warnings[0].contains("images.zip"));
}

#[test]
fn near_relatives_go_by_names_of_their_own() {
    let folder = folder(&[
        ("labels.zip", drives(&[("box_track_20/val", &[5])])),
        ("v3.zip", sequences("x", "_v3", &[20011])),
        ("tracks/MVI_40905/gt/gt.txt", MOT.into()),
        ("tracks/MVI_40905/seqinfo.ini", SEQINFO.replace("quay", "MVI_40905").into()),
        ("MOT17/MOT17-02/gt/gt.txt", MOT.into()),
    ]);
    let data = find_paper_sets(folder.path()).unwrap();
    let expected =
        ["drtest-tracked: MVI_40905", "drtrain: MVI_20011", "bdd100k-val: 00000005-abcdef00"];
    assert_eq!(contents(&data), expected);
    assert_eq!(data.missing, ["drtest", "bdd100kA", "bdd100kB"]);
    assert!(data.sets[1].description().contains("version 3"));
}

#[test]
fn damage_to_a_download_is_reported() {
    let cut = folder(&[("DETRAC-Test-Annotations-XML.zip", "PK\x03\x04")]);
    assert!(find_paper_sets(cut.path()).unwrap_err().to_string().contains("download it again"));
    let emptied = folder(&[("box_track_20/val/00000001-abcdef00.json", "")]);
    assert_refused(find_paper_sets(emptied.path()).unwrap().sets[0].load(), &["empty"]);
}

#[test]
fn a_folder_with_nothing_lacks_all_four() {
    let data = find_paper_sets(folder(&[("a.txt", MOT)]).path()).unwrap();
    assert!(data.sets.is_empty() && data.missing.len() == 4);
}
