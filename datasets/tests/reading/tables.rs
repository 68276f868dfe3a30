//! Tables under the names that people give their columns, and the user's own rules.

use starbench_datasets::{Format, ReadRules, Rule};

use crate::support::*;

const EXPECTED: [&str; 2] = ["1 7 car 110,55", "2 7 car 120,55"];

#[test]
fn a_box_is_found_under_each_usual_set_of_names() {
    let tables = [
        ("frame,id,class,bbox_x1,bbox_y1,bbox_x2,bbox_y2", "F,7,car,L,50,R,60"),
        ("frame,id,class,box.x1,box.y1,box.x2,box.y2,a,b,c", "F,7,car,L,50,R,60,1,1,1"),
        ("frame_nmr,car_id,object_type,xmin,ymin,w,h", "F,7,car,L,50,20,10"),
        ("frame,id,class,x_center,y_center,width,height", "F,7,car,C,55,20,10"),
        ("label,trackId,frame,cx,cy", "car,7,F,C,55"),
        ("track_id,frame_id,agent_type,x,y,length,width", "7,F,car,C,55,4.4,1.8"),
        ("frame id class x y", "F 7 car C 55"),
        (
            "frame,id,class,width,height,bbox_cx,bbox_cy,bbox_w,bbox_h",
            "F,7,car,1920,1080,C,55,20,10",
        ),
        ("frame,track_id,class,name,xyxy", "F,7,2,car,\"[L, 50, R, 60]\""),
        ("name,class,box,track_id,frame", "car,2,\"{'x1': L, 'y1': 50, 'x2': R, 'y2': 60}\",7.0,F"),
        ("id,frame,track_id,class,class_name,x1,y1,x2,y2", "9F,F,7,2,car,L,50,R,60"),
    ];
    for (header, row) in tables {
        let row = |frame: u32| {
            let numbers = [
                ("F", frame),
                ("L", 90 + 10 * frame),
                ("C", 100 + 10 * frame),
                ("R", 110 + 10 * frame),
            ];
            numbers.iter().fold(row.to_owned(), |row, (mark, n)| row.replace(mark, &n.to_string()))
        };
        let dataset = read_file("t.csv", format!("{header}\n{}\n{}\n", row(1), row(2)), SIZED);
        let dataset = dataset.unwrap_or_else(|error| panic!("{header}: {error}"));
        assert_eq!(boxes(&dataset.videos()[0]), EXPECTED, "{header}");
        assert_eq!(dataset.warnings(), [""; 0], "{header}");
    }
}

#[test]
fn x_and_y_are_a_corner_until_the_user_says_otherwise() {
    let text = "frame,id,x,y,w,h,class\n1,7,100,50,20,10,car\n2,7,110,50,20,10,car\n";
    let dataset = read_file("t.csv", text, SIZED).unwrap();
    assert_eq!(boxes(&dataset.videos()[0]), EXPECTED);
    assert_warned(&dataset, &["top left corner", "--columns cx=x,cy=y"]);
    for (mapping, first) in [("cx=x,cy=y", "1 7 car 100,50"), ("left=x,top=y", EXPECTED[0])] {
        let settled = read_by_rules("t.csv", text, &[(Rule::Columns, mapping)]).unwrap();
        assert_eq!((&*boxes(&settled.videos()[0])[0], settled.warnings()), (first, &[][..]));
    }
}

#[test]
fn a_header_that_contradicts_format_mot_is_followed() {
    let text = "frame,id,cx,cy,w,h\n1,7,110,55,20,10\n";
    let dataset = read_file("t.csv", text, sized_as(Format::Mot)).unwrap();
    assert_eq!(boxes(&dataset.videos()[0]), ["1 7 object 110,55"]);
    assert_warned(&dataset, &["centre"]);
}

#[test]
fn a_file_with_a_header_is_never_blamed_on_another_format() {
    let tables = [
        "frame,id,kind,p,q,r,s,t,u,v\n1,1,car,1,2,3,4,5,6,7\n",
        "Bild,Spur,Art,p,q,r,s,t,u,v\n1,1,car,1,2,3,4,5,6,7\n",
        "Bild,Spur,Wo,Wie\n1,1,5,5\n",
        "frame,id,x,y,w,hieght\n1,1,5,5,2,2\n",
        "frame,id,bbox\n1,1,\"[1, 2, 3, 4]\"\n",
    ];
    for text in tables {
        let message = read_file("t.csv", text, SIZED).unwrap_err().to_string();
        let blames = ["KITTI", "MOT"].iter().any(|name| message.contains(name));
        assert!(message.contains("--columns") && !blames, "{message}");
    }
    let text_ids = "frame,id,x,y,w,h\n1,a-1,100,50,20,10\n";
    assert_eq!(boxes(&video("t.csv", text_ids, SIZED)), ["1 a-1 object 110,55"]);
}

#[test]
fn a_mapping_reads_any_table() {
    let headed = "Export\nZeit;Wagen;Art;Mitte X;Mitte Y\n1;7;car;110;55\n2;7;car;120,0;55\n";
    let bare = "7 a 100 50 120 60 1 car\n7 a 110 50 130 60 2 car\n";
    let json = r#"[{"t": 1, "who": 7, "class": "car", "at": [100, 50, 20, 10]},
                   {"who": 7, "t": 2, "at": [110, 50, 20, 10], "class": "car"}]"#;
    let cases = [
        (headed, "frame=zeit,id=Wagen,class=3,cx=Mitte X,cy=mitte_y"),
        (headed, "frame,id,class,x,y"),
        (bare, "id,_,x1,y1,x2,y2,frame,class"),
        (bare, "frame=7,id=1,class=8,left=3,top=4,right=5,bottom=6"),
        (json, "frame=t,id=who,ltwh=at"),
    ];
    for (text, mapping) in cases {
        let dataset = read_by_rules("t.dat", text, &[(Rule::Columns, mapping)]);
        assert_eq!(boxes(&dataset.unwrap().videos()[0]), EXPECTED, "{mapping}");
    }
    let refused = |text, mapping| read_by_rules("t.dat", text, &[(Rule::Columns, mapping)]);
    assert_refused(refused(headed, "frame=Tag"), &["no column `Tag`", "Zeit, Wagen"]);
    assert_refused(refused(bare, "frame=9"), &["no column 9", "8 columns"]);
    assert_refused(refused(bare, "frame=7,id=1,cx=3"), &["no column named cy"]);
    let xml = crate::writers::detrac("v", &rows(1));
    assert_refused(refused(&xml, "frame=1"), &["--columns", "UA-DETRAC XML"]);
}

#[test]
fn shares_and_percent_become_pixels() {
    for (unit, row) in [("shares", "0.25,0.5,0.25,0.25"), ("percent", "25,50,25,25")] {
        let text = format!("frame,id,left,top,width,height\n1,1,{row}\n");
        let dataset = read_by_rules("t.csv", text, &[(Rule::Coordinates, unit)]).unwrap();
        assert_eq!(boxes(&dataset.videos()[0]), ["1 1 object 720,675"]);
        assert_eq!(dataset.warnings(), [""; 0]);
    }
    assert_warned(
        &read_by_rules("t.txt", MOT, &[(Rule::Coordinates, "shares")]).unwrap(),
        &["--coordinates"],
    );
}

#[test]
fn classes_are_named_and_then_chosen() {
    let text = "1,1,9,9,2,2,0.9,2,Fiat\n1,2,9,9,2,2,0.9,0,none\n3,3,9,9,2,2,0.9,7,MAN\n";
    let with = |rules: &[_]| read_by_rules("t.txt", text, rules);
    assert_eq!(classes(&with(&[(Rule::ClassNames, "coco")]).unwrap()), "car person truck");
    let partly = with(&[(Rule::ClassNames, "Walker,,Auto")]).unwrap();
    assert_eq!(classes(&partly), "auto walker 7");
    assert_warned(&partly, &["no name for 7"]);

    let rules = [
        (Rule::ClassNames, "coco"),
        (Rule::KeepClasses, "Car,person"),
        (Rule::LabelColumns, "brand=9"),
    ];
    let kept = read_by_rules("t.txt", text, &rules).unwrap();
    assert_eq!((&*classes(&kept), kept.frame_count()), ("car+brand=fiat person+brand=none", 3));
    assert_eq!(kept.left_out()["boxes of classes that were not kept"], 1);
    assert_refused(
        read_by_rules("t.txt", text, &[(Rule::KeepClasses, "car")]),
        &["no boxes", "0, 2, 7"],
    );
    let truth = read_by_rules("gt.txt", "1,1,9,9,2,2,1,2,1\n", &[(Rule::ClassNames, "2=van")]);
    assert_eq!(classes(&truth.unwrap()), "van");
}

#[test]
fn further_columns_and_attributes_become_labels() {
    let files = [
        ("t.csv", "frame,id,cx,cy,Brand\n1,1,5,5,Fiat\n"),
        (
            "t.json",
            r#"[{"frameIndex": 0, "labels": [{"id": 1, "attributes": {"brand": "Fiat"}, "box2d": {"x1": 0, "y1": 0, "x2": 9, "y2": 9}}]}]"#,
        ),
        (
            "t.xml",
            r#"<sequence><frame num="1"><target id="1"><box left="0" top="0" width="9" height="9"/><attribute brand="Fiat"/></target></frame></sequence>"#,
        ),
    ];
    for (name, text) in files {
        let dataset = read_by_rules(name, text, &[(Rule::LabelColumns, "brand")]).unwrap();
        assert_eq!(classes(&dataset), "object+brand=fiat", "{name}");
        assert_refused(read_by_rules(name, text, &[(Rule::LabelColumns, "make")]), &["`make`"]);
    }
}

#[test]
fn a_named_encoding_is_obeyed() {
    for (encoding, class, bytes) in
        [("gbk", "汽车", b"\xc6\xfb\xb3\xb5"), ("cp932", "バス", b"\x83\x6f\x83\x58")]
    {
        let text = [b"frame,id,cx,cy,class\n1,1,5,5,", &bytes[..], b"\n"].concat();
        assert_eq!(
            classes(&read_by_rules("t.csv", &text, &[(Rule::Encoding, encoding)]).unwrap()),
            class
        );
        assert_warned(&read_file("t.csv", &text, SIZED).unwrap(), &["--encoding"]);
    }
    // The second byte of this character is that of a backslash.
    let json = b"[{\"frame\": 1, \"id\": 1, \"cx\": 5, \"cy\": 5, \"class\": \"\x95\x5c\"}]";
    assert_eq!(classes(&read_by_rules("t.json", json, &[(Rule::Encoding, "sjis")]).unwrap()), "表");
    let two = [&json[..json.len() - 1], b",", &json[1..]].concat();
    assert_refused(read_file("t.json", two, SIZED), &["--encoding"]);
}

#[test]
fn a_rule_that_makes_no_sense_is_refused() {
    let cases = [
        (Rule::Columns, "fram=1", "the meaning of a column"),
        (Rule::Columns, "frame=0", "from 1"),
        (Rule::Columns, "id=1,track_id=2", "twice"),
        (Rule::Coordinates, "metres", "pixels, shares or percent"),
        (Rule::ClassNames, "2=", "2=car"),
        (Rule::LabelColumns, "11", "brand=11"),
        (Rule::KeepClasses, "", "give some text"),
        (Rule::Encoding, "klingon", "shift_jis"),
    ];
    for (rule, list, part) in cases {
        let mut rules = ReadRules::default();
        let error = rules.set(rule, &list.split(',').collect::<Vec<_>>()).unwrap_err().to_string();
        assert!(error.contains(part) && rules.is_empty(), "{error}");
    }
}

#[test]
fn tables_that_were_joined_may_repeat_their_header() {
    let table = |frame: u32| format!("frame,id,left,top,width,height\n{frame},1,0,0,2,2\n");
    let joined = video("t.csv", table(1) + &table(2), SIZED);
    assert_eq!(boxes(&joined), ["1 1 object 1,1", "2 1 object 1,1"]);
}
