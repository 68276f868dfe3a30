//! Writes the same boxes in each format.

/// One box. Its frame counts from 1.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) frame: u32,
    pub(crate) id: u32,
    pub(crate) class: String,
    /// Left, top, width and height.
    pub(crate) rect: [f64; 4],
}

/// A file's extension, and what writes one video of this name into it.
pub(crate) type Writer = (&'static str, fn(&str, &[Row]) -> String);

pub(crate) const WRITERS: [(&str, Writer); 5] = [
    ("detrac", ("xml", detrac)),
    ("scalabel", ("json", scalabel)),
    ("mot", ("txt", mot)),
    ("kitti", ("txt", kitti)),
    ("csv", ("csv", csv)),
];

fn lines(rows: &[Row], line: impl Fn(&Row) -> String) -> String {
    rows.iter().map(|row| line(row) + "\n").collect()
}

fn by_frame(rows: &[Row]) -> impl Iterator<Item = &[Row]> {
    rows.chunk_by(|a, b| a.frame == b.frame)
}

pub(crate) fn mot(_: &str, rows: &[Row]) -> String {
    lines(rows, |Row { frame, id, class, rect: [left, top, width, height] }| {
        format!("{frame},{id},{left},{top},{width},{height},0.9,{class},-1")
    })
}

pub(crate) fn kitti(_: &str, rows: &[Row]) -> String {
    lines(rows, |Row { frame, id, class, rect: [left, top, width, height] }| {
        let (right, bottom) = (left + width, top + height);
        format!("{frame} {id} {class} 0 0 -1.5 {left} {top} {right} {bottom} 1.5 1.6 4 1 2 9 0.1")
    })
}

pub(crate) fn csv(video: &str, rows: &[Row]) -> String {
    let body = lines(rows, |Row { frame, id, class, rect: [left, top, width, height] }| {
        format!("{video},{frame},{id},{class},{left},{top},{width},{height}")
    });
    format!("video,frame,id,class,left,top,width,height\n{body}")
}

pub(crate) fn detrac(video: &str, rows: &[Row]) -> String {
    let target = |Row { id, class, rect: [left, top, width, height], .. }: &Row| {
        format!(
            "<target id=\"{id}\"><box left=\"{left}\" top=\"{top}\" width=\"{width}\" \
             height=\"{height}\"/><attribute speed=\"2\" vehicle_type=\"{class}\"/></target>"
        )
    };
    let frame = |rows: &[Row]| {
        let (number, targets) = (rows[0].frame, lines(rows, target));
        format!("<frame num=\"{number}\"><target_list>\n{targets}</target_list></frame>\n")
    };
    let frames: String = by_frame(rows).map(frame).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<sequence name=\"{video}\">\n{frames}</sequence>\n"
    )
}

pub(crate) fn scalabel(video: &str, rows: &[Row]) -> String {
    let label = |Row { id, class, rect: [left, top, width, height], .. }: &Row| {
        let (right, bottom) = (left + width, top + height);
        format!(
            "{{\"id\": \"{id}\", \"category\": \"{class}\", \"attributes\": {{\"Crowd\": false}}, \
             \"box2d\": {{\"x1\": {left}, \"y1\": {top}, \"x2\": {right}, \"y2\": {bottom}}}}}"
        )
    };
    let frame = |rows: &[Row]| {
        let (index, labels) =
            (rows[0].frame, rows.iter().map(label).collect::<Vec<_>>().join(", "));
        format!("{{\"videoName\": \"{video}\", \"frameIndex\": {index}, \"labels\": [{labels}]}}")
    };
    format!("[\n{}\n]\n", by_frame(rows).map(frame).collect::<Vec<_>>().join(",\n"))
}
