//! The paper's strategies must not pay for frames that they retrieve nothing from.
//!
//! Allocated bytes stand in for time: a pass over all frames needs an array for all frames.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::Arc;

use starbench_algorithms::Probe;
use starbench_algorithms::star::{Grid, Pattern, Query, strategies};
use starbench_datasets::synthetic::{Scene, generate};
use starbench_datasets::{Dataset, Video, VideoBuilder};

thread_local! {
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call is passed on unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get().wrapping_add(layout.size()));
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// `video` twice over, with `gap` empty frames before, between and after the two copies.
fn with_gaps(video: &Video, gap: u32) -> Arc<Dataset> {
    let (mut builder, length) = (VideoBuilder::default(), video.frame_count() as u32);
    for first in [gap, 2 * gap + length] {
        for (number, boxes) in (first..).zip(video.frames()) {
            for tracked in boxes {
                let object = &video.objects()[tracked.object as usize];
                builder.add(number, &object.id, &object.class, tracked.rect);
            }
        }
    }
    let padded = builder.finish("padded", video.size(), 0..=3 * gap + 2 * length).unwrap();
    Arc::new(Dataset::new(vec![padded]).unwrap())
}

fn query(video: &Video) -> Query {
    let first = video.frame_count() / 2;
    let objects: Vec<u32> = video.frame(first).iter().take(3).map(|it| it.object).collect();
    let pattern = Pattern::from_example(video, first, 10, &objects).unwrap();
    pattern.to_query(&Grid::default(), 100).unwrap()
}

#[test]
fn a_million_empty_frames_cost_the_baselines_at_most_three_times_as_much() {
    let traffic = generate(Scene::ALL[0], 1, Some(300));
    let video = &traffic.videos()[0];
    let (query, both) = (query(video), [with_gaps(video, 10), with_gaps(video, 333_334)]);
    for name in ["base", "prop_s", "prop"] {
        let entry = strategies().into_iter().find(|entry| entry.name() == name).unwrap();
        let [near, far] = both.each_ref().map(|data| {
            let (index, mut probe) =
                (entry.build(data, &Grid::default()).unwrap(), Probe::default());
            let before = ALLOCATED.get();
            let hits = index.answer(&query, &mut probe).unwrap();
            let bytes = ALLOCATED.get().wrapping_sub(before);
            let found: Vec<_> = hits.into_iter().map(|hit| (hit.score, hit.objects)).collect();
            (bytes, found, probe.counters().to_vec())
        });
        assert!(!near.1.is_empty());
        assert_eq!((&near.1, &near.2), (&far.1, &far.2), "{name}");
        assert!(far.0 <= 3 * near.0, "{name} allocates {} bytes in place of {}", far.0, near.0);
    }
}
