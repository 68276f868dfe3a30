//! Reading in batches, against reading the same files at once.

use starbench_datasets::{Dataset, FileSet, Notes, ReadError, ReadRules, Rule};

use crate::support::{MOT, SIZED, assert_refused, folder, names};

/// Reads a file at a time. Returns the merged result, and how many batches were given.
fn in_batches(files: &FileSet, rules: &ReadRules) -> (Result<Dataset, ReadError>, usize) {
    let (mut videos, mut notes, mut batches) = (Vec::new(), Notes::default(), 0);
    let read = files.read_in_batches(&SIZED, rules, 1, |batch| {
        notes.merge(&batch.notes());
        videos.extend(batch.into_videos());
        batches += 1;
        Ok(())
    });
    (read.map(|()| Dataset::new(videos).unwrap().with_notes(notes)), batches)
}

fn keeping(class: &str) -> ReadRules {
    let mut rules = ReadRules::default();
    rules.set(Rule::KeepClasses, &[class]).unwrap();
    rules
}

#[test]
fn names_copies_and_counts_are_those_of_the_whole() {
    let table = "frame,id,class,left,top,width,height\n1,1,bus,1,2,3,4\n1,2,car,5,6,7,8\n";
    let other = MOT.replace("10", "11");
    let folder = folder(&[
        ("quay/gt/gt.txt", MOT),
        ("lane/gt/gt.txt", &other),
        ("x-DPM.txt", MOT),
        ("x-FRCNN.txt", &other),
        ("x-SDP.txt", MOT),
        ("table.csv", table),
        ("README.md", "Tracks"),
    ]);
    let files = FileSet::list(folder.path()).unwrap();
    for rules in [ReadRules::default(), keeping("bus")] {
        let (whole, (parts, batches)) =
            (files.read(&SIZED, &rules).unwrap(), in_batches(&files, &rules));
        let parts = parts.unwrap();
        assert_eq!(
            (names(&parts), batches),
            (vec!["lane", "quay", "table", "x-DPM", "x-FRCNN"], 6)
        );
        assert_eq!(parts.videos(), whole.videos());
        assert_eq!((parts.left_out(), parts.formats()), (whole.left_out(), whole.formats()));
        assert_eq!(parts.find_video("x-SDP"), whole.find_video("x-DPM"));
    }
}

#[test]
fn a_fault_anywhere_is_found_before_the_first_batch() {
    for (last, rules, words) in [
        (("z.txt", "1,1,10,20,30,40\n2,1,12,20\n"), ReadRules::default(), "z.txt"),
        (("z/a.txt", MOT), ReadRules::default(), "z/a.txt"),
        (("z.txt", MOT), keeping("tram"), "--keep-classes"),
    ] {
        let folder = folder(&[("a.txt", MOT), last]);
        let (read, batches) = in_batches(&FileSet::list(folder.path()).unwrap(), &rules);
        assert_refused(read, &[words]);
        assert_eq!(batches, 0);
    }
}
