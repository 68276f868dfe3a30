//! The `relevance` suite and the `motion` ranking.

mod browser;
mod judging;
mod motion;
mod suite;

use crate::support::Sandbox;

/// Writes `tracks/boxes.csv` with the videos `v0` to `v3`, and `tracks/events.csv`.
///
/// In each video, person 1 walks up to person 2, who stands, and later 3 walks away from 4. The
/// videos differ in scale and speed, and only `v1` is seen in a mirror.
fn write_scenes(sandbox: &Sandbox) {
    let mut boxes =
        "video,frame,id,class,left,top,width,height,frame_width,frame_height\n".to_owned();
    let mut events = "video,first,last,label,objects\n".to_owned();
    for (video, (size, span)) in
        [(20.0, 12), (30.0, 12), (40.0, 24), (25.0, 6)].into_iter().enumerate()
    {
        for (first, label, ids) in [(0, "meet", [1, 2]), (30, "<i>part</i>", [3, 4])] {
            events += &format!("v{video},{first},{},{label},{} {}\n", first + span, ids[0], ids[1]);
            for step in 0..=span {
                let time = f64::from(step) / f64::from(span);
                let gap = 1.0 + 4.0 * if first == 0 { 1.0 - time } else { time };
                let side = if video == 1 { 1.0 } else { -1.0 };
                for (id, left) in ids.into_iter().zip([500.0 + side * gap * size, 500.0]) {
                    boxes += &format!(
                        "v{video},{},{id},person,{left},200,{size},{size},1000,600\n",
                        first + step
                    );
                }
            }
        }
    }
    sandbox.write("tracks/boxes.csv", boxes);
    sandbox.write("tracks/events.csv", events);
}
