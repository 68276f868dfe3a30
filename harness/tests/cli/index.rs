//! `index`, and a saved index as the data of other verbs.

use std::fs;

use starbench::datasets::random::{Sampler, stream};

use crate::query::{hits, json, road, with_tracks};
use crate::support::Sandbox;

const EXAMPLE: &str = "--example b:20-27:2,0,5";

/// `t.csv` and its index `t.sbi`: three videos in which seven objects wander, come and go.
fn saved() -> Sandbox {
    let (mut rng, mut boxes) = (stream(1, 0), Vec::new());
    for video in ["b", "a", "c é"] {
        for (at, id) in (0..).zip(["0", "1", "2", "3", "4", "5", "6"]) {
            let (class, mut x, mut y) = (["car", "bus"][at as usize % 2], 100 * at, 300);
            for frame in 5 + 2 * at..150 - 9 * at {
                (x, y) = (x + rng.below_u32(4), y + rng.below_u32(9) - 4);
                boxes.push((video, frame, id, class, x, y));
            }
        }
    }
    let sandbox = with_tracks(boxes);
    sandbox.run("index t.csv --out t.sbi").exits(0).says("435 frames at 8x10");
    sandbox
}

#[test]
fn a_saved_index_gives_the_output_that_its_tracks_give() {
    let sandbox = saved();
    for (options, status) in [
        (&*format!("{EXAMPLE} --json"), 0),
        (&format!("{EXAMPLE} -k 4000"), 0),
        (&format!("{EXAMPLE} --distinct -k 7 --granularity df2"), 0),
        ("--example 'c e\u{301}:80-149:0,6,3' --json", 0),
        ("--sketch crossing", 0),
        ("--example bb:20-27:2,0", 2),
        ("--example b:1-27:2,0", 2),
        ("--example b:27-20:2,0", 2),
        ("--example b:5-8:0,6", 2),
    ] {
        let [read, mapped] = ["t.csv", "t.sbi"]
            .map(|data| sandbox.run(&format!("query {data} {options}")).exits(status));
        assert_eq!((read.stdout, read.stderr), (mapped.stdout, mapped.stderr), "{options}");
    }
    let [read, mapped] = ["t.csv", "t.sbi"].map(|data| {
        assert!(
            hits(sandbox.run(&format!("query {data} {EXAMPLE} --json --html p.html"))).len() > 20
        );
        sandbox.read("p.html").replace(data, "")
    });
    assert!(read == mapped, "the pages differ");
}

#[test]
fn other_settings_work_and_say_that_they_must_build() {
    let sandbox = saved();
    let ask = |data: &str, options: &str| {
        sandbox.run(&format!("query {data} {EXAMPLE} --json {options}"))
    };
    for options in
        ["--granularity 4x5", "--distance-unit width+height", "--sample-rate 50", "--strategy prop"]
    {
        assert_eq!(hits(ask("t.sbi", options).says("must build")), hits(ask("t.csv", options)));
    }
    ask("t.sbi", "--frame-size 10x10").exits(2).says("give them to `starbench index`");

    let coarse = json(sandbox.run("index t.csv --out t.sbi --granularity 4x5 --json"));
    assert_eq!((&coarse["granularity"], &coarse["videos"]), (&"4x5".into(), &3.into()));
    let unasked = ask("t.sbi", "");
    assert_eq!(unasked.stderr, "");
    assert_eq!(hits(unasked), hits(ask("t.csv", "--granularity 4x5")));
}

#[test]
fn seeded_damage_gives_an_error_or_the_right_answer() {
    let (sandbox, mut rng) = (saved(), stream(2, 0));
    let line = format!("query d.sbi {EXAMPLE} --json");
    let right = sandbox.run(&line.replace("d.sbi", "t.sbi")).exits(0).stdout;
    sandbox.run("index t.sbi --verify").exits(0);
    let whole = fs::read(sandbox.path("t.sbi")).unwrap();
    let ends = [0, 15, 16, 23, 24, whole.len() - 17, whole.len() - 1];
    let places: Vec<_> = (0..53).map(|_| rng.below_u32(whole.len() as u32) as usize).collect();
    let mut unaffected = 0;
    for (case, at) in ends.into_iter().chain(places).enumerate() {
        let mut bytes = whole.clone();
        match case % 8 {
            7 => bytes.truncate(at.max(1)),
            6 => bytes[at..whole.len().min(at + 5_000)].fill(0xa5),
            _ => bytes[at] ^= 1 << rng.below_u32(8),
        }
        sandbox.write("d.sbi", bytes);
        sandbox.run("index d.sbi --verify").exits(2).says("d.sbi is damaged");
        let ran = sandbox.run(&line);
        if ran.code == Some(0) {
            assert_eq!(ran.stdout, right, "case {case}");
            unaffected += 1;
        } else {
            assert_eq!(ran.exits(2).says("d.sbi is damaged").says("starbench index").stdout, "");
        }
    }
    // A query verifies only what it reads.
    assert!((1..50).contains(&unaffected), "{unaffected}");
}

#[test]
fn a_newer_file_is_refused_as_such() {
    let sandbox = saved();
    let mut bytes = fs::read(sandbox.path("t.sbi")).unwrap();
    bytes[16..24].copy_from_slice([2u32, !2].map(u32::to_le_bytes).as_flattened());
    sandbox.write("t.sbi", bytes);
    sandbox.run(&format!("query t.sbi {EXAMPLE}")).exits(2).says("format 2; upgrade");
}

#[test]
fn nothing_but_an_index_is_replaced_and_a_failure_leaves_that_whole() {
    let sandbox = saved();
    let read_all = || ["t.csv", "t.sbi"].map(|name| fs::read(sandbox.path(name)).unwrap());
    let before = read_all();
    sandbox.run("index t.csv --out t.csv").exits(2).says("would write over t.csv");
    sandbox.run("index t.csv --out nowhere/t.sbi").exits(2).says("cannot write nowhere/t.sbi");
    sandbox.run("index missing.csv --out t.sbi").exits(2);
    sandbox.run("index t.csv --verify").exits(2).says("no saved index");
    #[cfg(unix)]
    {
        // The limit on a file's size makes the write fail part of the way through.
        let line = "index t.csv --out t.sbi --granularity 4x5";
        crate::limits::in_shell(&sandbox, "trap '' XFSZ; ulimit -f 20", line)
            .exits(2)
            .says("t.sbi");
    }
    assert!(read_all() == before);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[test]
fn an_example_may_come_from_another_file() {
    let sandbox = road();
    let wanted = hits(sandbox.run("query t.csv --example road:13-16:7,3 --json"));
    sandbox.write("other.csv", sandbox.read("t.csv").replace("\"road\"", "lane"));
    let without_size = sandbox.read("other.csv").replace(",800,600", "");
    sandbox.write("bare.csv", without_size.replace(",frame_width,frame_height", ""));
    sandbox.run("index t.csv --out t.sbi").exits(0);
    sandbox.run("index other.csv --out other.sbi").exits(0);
    for data in ["t.csv", "t.sbi"] {
        let ask = |from| {
            sandbox
                .run(&format!("query {data} --example lane:13-16:7,3 --json --example-from {from}"))
        };
        for from in [
            "other.csv",
            "other.sbi",
            "bare.csv --frame-size 800x600",
            "bare.csv --example-frame-size 800x600",
        ] {
            assert_eq!(hits(ask(from)), wanted, "{data} from {from}");
        }
        ask("t.csv").exits(2).says("lane");
    }
}

#[test]
fn other_verbs_take_a_saved_index_as_their_data() {
    let sandbox = saved();
    for options in ["--json", "--json --clip b:20-27"] {
        let [read, mapped] =
            ["t.csv", "t.sbi"].map(|data| json(sandbox.run(&format!("stats {data} {options}"))));
        assert_eq!(read, mapped, "{options}");
    }
    sandbox.run("convert t.csv --out read.csv").exits(0);
    sandbox.run("convert t.sbi --out mapped.csv").exits(0);
    assert!(sandbox.read("read.csv") == sandbox.read("mapped.csv"));

    sandbox.run("index t.sbi --out coarse.sbi --granularity 4x5").exits(0);
    let ask = |start: &str| hits(sandbox.run(&format!("query {start} {EXAMPLE} --json")));
    assert_eq!(ask("coarse.sbi"), ask("t.csv --granularity 4x5"));
    assert_eq!(ask("t.sbi --ranking motion"), ask("t.csv --ranking motion"));
}

#[test]
fn the_name_of_any_identical_copy_works_in_an_example() {
    let sandbox = Sandbox::new();
    let rows = (1..=4).map(|at| format!("{at},1,9,9,9,9,1,1,1\n{at},2,{at}00,9,9,9,1,1,1\n"));
    let rows: String = rows.collect();
    let names = ["MOT17-91-DPM", "MOT17-91-FRCNN", "MOT17-91-SDP"];
    for name in names {
        let info = format!("[Sequence]\nname={name}\nseqLength=4\nimWidth=800\nimHeight=600\n");
        sandbox.write(&format!("train/{name}/seqinfo.ini"), info);
        sandbox.write(&format!("train/{name}/gt/gt.txt"), &rows);
    }
    sandbox.run("index train --out t.sbi").exits(0).says("4 frames");
    for (data, name) in ["train", "t.sbi"].into_iter().flat_map(|data| names.map(|it| (data, it))) {
        let found = hits(sandbox.run(&format!("query {data} --example {name}:1-4:1,2 --json")));
        assert_eq!((found.len(), &found[0]["score"]), (1, &4.into()), "{name} in {data}");
    }
}
