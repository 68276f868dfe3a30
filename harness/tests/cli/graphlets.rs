//! The graphlets suite and `starbench graphlets`.

use serde_json::{Value, json};

use crate::support::{Sandbox, column, test_data, word};

const TEMPLATE: &str = "\
objects:
  - { name: bus, class: Bus }
  - { name: car, class: car }
links:
  - { from: bus, relation: near, to: car }
forbidden:
  - objects: [{ name: truck, class: truck, area: { min: 2000 } }]
    links: [{ from: bus, relation: near, to: truck }]
";

/// A bus between two cars. A truck is beside it, small in frame 1 and large in frame 2.
fn with_road() -> Sandbox {
    let mut rows = "frame,id,class,left,top,width,height,frame_width,frame_height\n".to_owned();
    for (frame, truck_height) in [(1, 30), (2, 60)] {
        rows += &format!(
            "{frame},c1,car,50,100,40,30,800,600\n{frame},b,bus,100,100,90,40,800,600\n\
             {frame},c2,car,200,100,40,30,800,600\n{frame},t,truck,120,150,50,{truck_height},800,600\n"
        );
    }
    let sandbox = Sandbox::new();
    sandbox.write("road.csv", rows);
    sandbox.write("templates/bus.yaml", TEMPLATE);
    sandbox
}

const SEARCH: &str = "graphlets road.csv --template templates/bus.yaml";

#[test]
fn every_strategy_finds_the_bus_that_is_near_no_large_truck() {
    let sandbox = with_road();
    let graphlet = ["b", "t", "c1", "c2"];
    let with = |car| {
        let assignment = json!({"bus": "b", "car": car});
        json!({"video": "road", "frame": 1, "objects": ["b", car], "assignment": assignment, "graphlet": graphlet})
    };
    for strategy in ["scan", "summary", "kdtree"] {
        let matches = |flags: &str| {
            let ran =
                sandbox.run(&format!("{SEARCH} --strategy {strategy} --json {flags}")).exits(0);
            serde_json::from_str::<Value>(&ran.stdout).unwrap()["matches"].take()
        };
        assert_eq!(matches(""), json!([with("c1")]));
        assert_eq!(matches("--all"), json!([with("c1"), with("c2")]));
        assert_eq!(matches("--near 0.005"), json!([]));
    }
    sandbox.run(SEARCH).exits(0).says("bus=b car=c1").says("in 1 of 2 graphlets");
}

#[test]
fn a_malformed_template_names_its_line() {
    let sandbox = with_road();
    for (from, to, said) in [
        ("to: car", "to: cab", "line 5, column 34: links[0].to: no object is named `cab`"),
        ("near, to: car", "naer, to: car", "line 5"),
        ("min: 2000", "min: 9, max: 1", "line 7"),
        ("class: car", "clas: car", "line 3"),
    ] {
        sandbox.write("templates/bus.yaml", TEMPLATE.replace(from, to));
        sandbox.run(SEARCH).exits(2).says("bus.yaml").says(said);
    }
    sandbox.write("templates/bus.yaml", TEMPLATE.replace("class: truck", "class: trucks"));
    sandbox.run(SEARCH).exits(0).says("`trucks`");
    sandbox.run(&format!("{SEARCH} --near 0.5")).exits(2).says("raise reach");
}

#[test]
fn a_folder_of_templates_is_a_workload() {
    let sandbox = with_road();
    sandbox.write("e.yaml", "suite: graphlets\ndatasets: { road: { path: road.csv } }\nrepeats: 1");
    sandbox.run("run e.yaml --workload templates --out out").exits(0);
    let rows = sandbox.measurements("out");
    for (name, value) in [("query", "bus"), ("status", "ok"), ("selectivity", "0.5")] {
        assert_eq!(column(&rows, "kdtree", name), [value]);
    }
}

/// Two videos. In `yard` a person rides in a bus beside a car, and the car has left by frame 2.
fn with_yard() -> Sandbox {
    let target = |id: u32, class: &str, color: &str, [left, width]: [u32; 2]| {
        format!(
            "<target id=\"{id}\"><box left=\"{left}\" top=\"100\" width=\"{width}\" height=\"40\"/>\
             <attribute vehicle_type=\"{class}\" color=\"{color}\"/></target>"
        )
    };
    let riding = target(1, "bus", "Red", [100, 90]) + &target(2, "person", "Blue", [120, 10]);
    let frames = |cars: [u32; 2]| {
        let frames = (1..).zip(cars).map(|(number, left)| {
            let car = target(3, "car", "Red", [left, 40]);
            format!("<frame num=\"{number}\"><target_list>{riding}{car}</target_list></frame>")
        });
        frames.collect::<String>()
    };
    let sandbox = Sandbox::new();
    for (name, cars) in [("yard", [200, 700]), ("still", [200, 200])] {
        let sequence = format!("<sequence name=\"{name}\">{}</sequence>", frames(cars));
        sandbox.write(&format!("data/{name}.xml"), sequence);
    }
    sandbox
}

/// Templates for [`with_yard`], each with its matches in the video `yard`.
const YARD_TEMPLATES: [(&str, &str); 9] = [
    (
        "objects: [{name: a}, {name: b}]\nlinks: [{from: a, relation: contains, to: b}]",
        "1:1,2 2:1,2",
    ),
    (
        "objects: [{name: a}]\ngroups: [{relation: contains, contains: [a]}]\ngraphlet: {objects: {max: 2}}",
        "2:1 2:2",
    ),
    ("objects: [{name: a, class: [Car, person]}]", "1:2 1:3 2:2 2:3"),
    ("objects: [{name: a, class: any, x: {min: 600}, y: {min: -5, max: 120}}]", "2:3"),
    ("objects: [{name: a, labels: [color=RED, bus]}]", "1:1 2:1"),
    ("linked: [{frame: next, count: {min: 2}}]", "1:"),
    (
        "objects: [{name: a}]\nlinked: [{frame: next, contains: [a], summary: {objects: {max: 1}}}]",
        "1:3",
    ),
    ("objects: [{name: a, class: car}]\nlinked: [{frame: previous, count: {max: 0}}]", "1:3"),
    (
        "objects: [{name: a}]\nforbidden: [{objects: [{name: b}], links: [{from: b, relation: contains, to: a}]}]",
        "1:1 1:3 2:1 2:3",
    ),
];

#[test]
fn containment_features_and_linked_graphlets_are_searched() {
    let sandbox = with_yard();
    let search = |strategy: &str| {
        let line = format!(
            "graphlets data --video yard --template t.yaml --all --json --strategy {strategy}"
        );
        serde_json::from_str::<Value>(&sandbox.run(&line).exits(0).stdout).unwrap()["matches"]
            .take()
    };
    for (template, expected) in YARD_TEMPLATES {
        sandbox.write("t.yaml", template);
        for strategy in ["scan", "summary", "kdtree"] {
            let matches = search(strategy);
            let found = matches.as_array().unwrap().iter().map(|found| {
                let ids = found["objects"].as_array().unwrap().iter().filter_map(Value::as_str);
                format!("{}:{}", found["frame"], Vec::from_iter(ids).join(","))
            });
            assert_eq!(Vec::from_iter(found).join(" "), expected, "{strategy} on {template}");
        }
    }
    sandbox.write("t.yaml", "linked: [{frame: next}]");
    let linked = json!([{"frame": 2, "graphlet": ["1", "2"]}, {"frame": 2, "graphlet": ["3"]}]);
    assert_eq!(search("scan")[0]["linked"], linked);
    sandbox.run("graphlets data --template t.yaml --video yrad").exits(2).says("`yard`");
    sandbox.write("t.yaml", "objects: [{name: a, labels: colour=red}]");
    sandbox.run("graphlets data --template t.yaml").exits(0).says("label `colour=red`");
}

#[test]
fn a_run_checks_templates_with_features_against_the_oracle() {
    let sandbox = with_yard();
    for (number, (template, _)) in YARD_TEMPLATES.iter().enumerate() {
        sandbox.write(&format!("templates/{number}.yaml"), template);
    }
    sandbox.write("e.yaml", "suite: graphlets\ndatasets: { yard: { path: data } }\nrepeats: 1");
    sandbox.run("run e.yaml --workload templates --out out").exits(0);
    let rows = sandbox.measurements("out");
    assert_eq!(rows.len(), 3 * YARD_TEMPLATES.len());
    assert!(rows.iter().all(|row| row["status"] == "ok" && row["selectivity"] != "0"));
}

#[test]
fn matches_are_verified_when_the_oracle_runs_out_of_time() {
    let sandbox = with_road();
    let head = "suite: graphlets\ndatasets: { road: { path: road.csv } }\nrepeats: 1";
    sandbox.write("e.yaml", format!("{head}\ncheck_timeout: 0.001ms"));
    sandbox.run("run e.yaml --workload templates --out out").exits(0);
    assert_eq!(column(&sandbox.measurements("out"), "kdtree", "checked"), ["hits"]);
}

/// Runs `sweep` on `dataset`, and holds the tree to opening less than a tenth of the graphlets.
fn assert_right_and_selective(dataset: &str, sweep: &str, arguments: &str, rows_each: usize) {
    let sandbox = Sandbox::new();
    let head = "suite: graphlets\nrepeats: 1\ndefaults: { templates: 4 }";
    sandbox.write("e.yaml", format!("{head}\ndatasets: {{ d: {dataset} }}\nsweeps: [{sweep}]"));
    sandbox.run(&format!("run e.yaml --out out {arguments}")).exits(0);
    let rows = sandbox.measurements("out");
    assert_eq!(column(&rows, "scan", "share_opened"), vec!["1"; rows_each]);
    assert!(rows.iter().all(|row| row["status"] == "ok" && row["selectivity"] != "0"));
    let opened = column(&rows, "kdtree", "share_opened");
    let opened: f64 = opened.iter().map(|share| share.parse::<f64>().unwrap()).sum();
    assert!(opened < 0.1 * rows_each as f64, "{opened}");
}

#[test]
fn a_run_checks_every_answer_and_reports_the_share_opened() {
    let sweep = "{ collection: [50, 100], matches: [first, all], loading: incremental }";
    assert_right_and_selective("{ synthetic: bdd100kA, frames: 800 }", sweep, "", 16);
    Sandbox::new().run("run graphlets --dry-run").exits(0).says("collection");
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn templates_find_their_sources_in_real_tracks() {
    let data = format!("--data {}", word(&test_data("data")));
    assert_right_and_selective("{ path: detrac-test-tracked.zip }", "{ collection: 10 }", &data, 4);
}
