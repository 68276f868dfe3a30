//! Times the `motion` ranking on one thread, with clips of the data as queries.
//!
//! ```sh
//! cargo run --release -p starbench-algorithms --example motion_speed -- bdd100k-val.zip
//! ```

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use starbench_algorithms::Probe;
use starbench_algorithms::relevance::{Motion, MotionOptions, Query};
use starbench_datasets::random::{Sampler, stream};
use starbench_datasets::{Dataset, ReadOptions, read};

const QUERIES: usize = 20;

/// Seeded queries for 100 hits, whose objects are there in the first and the last frame.
fn queries(data: &Dataset, objects: usize, frames: usize) -> Vec<Query> {
    let rng = &mut stream(7, 0);
    let draw = |_| {
        let video = rng.choose(data.videos()).filter(|video| video.frame_count() > frames)?;
        let first = rng.below_u32((video.frame_count() - frames) as u32) as usize;
        let mut chosen: Vec<u32> = video.frame(first).iter().map(|it| it.object).collect();
        chosen.retain(|&object| video.rect_of(first + frames - 1, object).is_some());
        rng.shuffle(&mut chosen);
        Query::from_example(video, first..first + frames, chosen.get(..objects)?, 100).ok()
    };
    (0..100 * QUERIES).filter_map(draw).take(QUERIES).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = PathBuf::from(std::env::args_os().nth(1).ok_or("name the data")?);
    let whole = read(&path, &ReadOptions::default())?;
    let quarter = whole.head(whole.frame_count() / 4);
    println!("frames  objects  query frames  median ms  slowest ms");
    for data in [quarter.clone(), whole].map(Arc::new) {
        let motion = Motion::new(&data);
        for (objects, frames) in [(2, 10), (2, 15), (2, 30), (3, 10), (3, 15), (3, 30)] {
            let mut times = Vec::new();
            for query in queries(&quarter, objects, frames) {
                let start = Instant::now();
                motion.search(&query, MotionOptions::default(), &mut Probe::default())?;
                times.push(start.elapsed().as_secs_f64() * 1e3);
            }
            times.sort_by(f64::total_cmp);
            if let Some(slowest) = times.last() {
                let (size, median) = (data.frame_count(), times[times.len() / 2]);
                println!("{size:6}  {objects:7}  {frames:12}  {median:9.1}  {slowest:10.1}");
            }
        }
    }
    Ok(())
}
