use std::collections::BTreeSet;

use rand::RngExt;
use starbench_algorithms::star::Pattern;
use starbench_datasets::{Dataset, FrameSize, Rect, VideoBuilder};
use starbench_experiments::generator::{
    ClipSize, Noise, count_clips, draw_clips, draw_clips_until,
};
use starbench_experiments::seeded_rng;

/// Six objects that are each missing from a quarter of 40 frames.
fn flickering(seed: u64) -> Dataset {
    let mut rng = seeded_rng(seed, "data");
    let mut video = VideoBuilder::default();
    for (frame, id) in (0..40).flat_map(|frame| (0..6).map(move |id| (frame, id))) {
        if rng.random_range(0..4u32) > 0 {
            let rect = Rect::from_origin(f64::from(id * 50), f64::from(frame * id), 10.0, 10.0);
            video.add(frame, &id.to_string(), "car", rect);
        }
    }
    Dataset::new(vec![video.finish("v", FrameSize::new(400, 300), 0..=39).unwrap()]).unwrap()
}

#[test]
fn exactly_the_windows_with_enough_objects_are_drawn() {
    for (seed, min_presence, needed) in (0..20).flat_map(|seed| [(seed, 1.0, 4), (seed, 0.75, 3)]) {
        let data = flickering(seed);
        let is_in = |frame, object| data.videos()[0].rect_of(frame, object).is_some();
        let stays =
            |first, object| (first..first + 4).filter(|&f| is_in(f, object)).count() >= needed;
        let is_eligible = |&first: &usize| {
            let staying = || (0..6).filter(|&object| stays(first, object));
            staying().count() >= 3 && staying().filter(|&object| is_in(first, object)).count() >= 2
        };
        let eligible: BTreeSet<_> = (0..=36).filter(is_eligible).collect();

        let mut size = ClipSize::new(4, 3);
        size.min_presence = min_presence;
        assert_eq!(count_clips(&data, size), eligible.len());
        let clips = draw_clips(&data, size, eligible.len(), &mut seeded_rng(seed, "clips"));
        assert_eq!(clips.iter().map(|clip| clip.first).collect::<BTreeSet<_>>(), eligible);
        for clip in clips {
            assert_eq!(BTreeSet::from_iter(&clip.objects).len(), 3);
            assert!(clip.objects.iter().all(|&object| stays(clip.first, object)));
            clip.cut(&data, 1, 3).pattern(&data, Noise::default(), &mut seeded_rng(0, "")).unwrap();
        }
    }
}

/// Stored runs are compared by query, so these must be the same on every machine and release.
#[test]
fn a_seed_always_draws_the_same_clips() {
    let draw =
        |count| draw_clips(&flickering(0), ClipSize::new(3, 2), count, &mut seeded_rng(7, "clips"));
    let clips: Vec<_> = draw(3).into_iter().map(|clip| (clip.first, clip.objects)).collect();
    assert_eq!(clips, [(1, vec![3, 4]), (18, vec![4, 3]), (11, vec![5, 1])]);
    assert_eq!(draw(50)[..3], draw(3));
}

#[test]
fn noise_scales_one_set_of_errors_and_always_leaves_a_relation() {
    let data = flickering(0);
    let clip = &draw_clips(&data, ClipSize::new(3, 2), 1, &mut seeded_rng(7, "clips"))[0];
    let pattern = |jitter, dropout| {
        let mut noise = Noise::default();
        (noise.jitter, noise.dropout) = (jitter, dropout);
        clip.pattern(&data, noise, &mut seeded_rng(7, "noise")).unwrap()
    };
    let exact = Pattern::from_example(&data.videos()[0], clip.first, 3, &clip.objects).unwrap();
    assert_eq!(pattern(0.0, 0.0), exact);
    let error =
        |jitter| pattern(jitter, 0.0).frames()[0][0].unwrap().x - exact.frames()[0][0].unwrap().x;
    assert!(error(0.1) != 0.0 && (error(0.2) / error(0.1) - 2.0).abs() < 1e-6);
    assert_eq!(pattern(0.0, 1.0).frames().iter().flatten().flatten().count(), 2);
}

#[test]
fn small_data_gives_fewer_clips_and_none_twice() {
    let clips =
        draw_clips(&flickering(0).head(1), ClipSize::new(1, 2), 500, &mut seeded_rng(0, ""));
    let present = flickering(0).videos()[0].frame(0).len();
    assert_eq!(clips.len(), present * (present - 1) / 2);
}

#[test]
fn a_draw_tells_its_progress_and_can_be_stopped() {
    let (data, size, mut told) = (flickering(0), ClipSize::new(3, 2), Vec::new());
    let stopped = draw_clips_until(&data, size, usize::MAX, &mut seeded_rng(7, ""), &mut |drawn| {
        told.push(drawn);
        drawn == 3
    });
    assert_eq!((stopped, told), (None, vec![0, 1, 2, 3]));
}
