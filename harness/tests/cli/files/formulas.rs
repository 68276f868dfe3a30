//! A converted table holds no live formula, and still gives back every name.

use crate::support::Sandbox;

const HEADER: &str = "video,frame,id,class,cx,cy,width,height,frame_width,frame_height";

fn exported_names(sandbox: &Sandbox, data: &str) -> String {
    std::fs::create_dir_all(sandbox.path("names")).unwrap();
    sandbox.run(&format!("export-tracks {data} --out names")).exits(0);
    ["videos", "objects", "labels"]
        .map(|table| sandbox.read(&format!("names/{table}.csv")))
        .concat()
}

#[test]
fn names_that_would_be_formulas_are_guarded_and_read_back() {
    let sandbox = Sandbox::new();
    let rows = "=1+1,1,@id,+car,-5,5,2,2,64,48,-a1\n=1+1,1,'=b,=c&'d',9,9,2,2,64,48,-3\n";
    sandbox.write("t.csv", format!("{HEADER},@key\n{rows}"));
    sandbox.run("convert t.csv --label-columns @key --out out.csv").exits(0);
    let written = sandbox.table("out.csv");
    for cell in written.iter().flatten().flat_map(|(name, cell)| [name, cell]) {
        assert!(!cell.starts_with(['=', '+', '-', '@']) || cell.parse::<f64>().is_ok(), "{cell}");
    }
    let names = exported_names(&sandbox, "out.csv");
    assert_eq!(names, exported_names(&sandbox, "t.csv --label-columns @key"));
    assert!(names.contains(",=1+1,") && names.contains("=-a1"), "{names}");
}

#[test]
fn the_first_version_keeps_its_quotes_and_is_still_written_for_plain_names() {
    let sandbox = Sandbox::new();
    let row = "\"'=v\",1,\"=1\",\"car\",5.0,5.0,2.0,2.0,64,48,1";
    sandbox.write("old.csv", format!("{HEADER},starbench_format\n{row}\n"));
    let names = exported_names(&sandbox, "old.csv");
    assert!(names.contains(",'=v,") && names.contains(",=1\n"), "{names}");

    sandbox.run("convert synthetic:drtest:5 --out old.csv").exits(0);
    assert!(sandbox.table("old.csv").iter().all(|row| row["starbench_format"] == "1"));
}
