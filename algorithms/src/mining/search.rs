//! The depth-first search of the code tree that PLAGRAM and DyPLAGRAM run (section 4.4).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::canonical::symmetries_if_canonical;
use super::coded_pattern::{CodeEdge, CodedPattern, MatchedPattern, describe, first_face};
use super::darts::{NONE, VideoDarts};
use super::extensions::Extensions;
use super::graph::PlaneVideo;
use super::limits::{Excess, MAX_BYTES, MAX_STEPS};
use super::query::{Answer, Frequency, Occurrence, Pattern, Query};
use super::trails::PlacedOccurrences;
use crate::{Probe, Refusal};

/// Occurrences are matched this many darts at a time, which stay in cache until they are extended.
const BATCH_DARTS: usize = 4096;

/// The frequency measure, which is all that tells the strategies apart.
pub(super) trait Measure {
    const KIND: Frequency;

    /// The frequency of a pattern that occurs in `frames`: numbers, ascending, with repeats.
    fn frequency(frames: impl Iterator<Item = u32>, query: &Query) -> u32;
}

/// The darts of every video.
pub(super) struct DartIndex {
    data: Arc<Vec<PlaneVideo>>,
    videos: Vec<VideoDarts>,
}

impl DartIndex {
    pub(super) fn new(data: &Arc<Vec<PlaneVideo>>) -> Self {
        Self { data: Arc::clone(data), videos: data.iter().map(VideoDarts::new).collect() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.videos.iter().map(VideoDarts::bytes).sum()
    }

    pub(super) fn mine<M: Measure>(
        &self,
        query: &Query,
        probe: &mut Probe<'_>,
        stop: &dyn Fn() -> bool,
    ) -> Result<Answer, Refusal> {
        let at = query.find_video(&self.data)?;
        let mut search = Search {
            video: &self.data[at],
            host: &self.videos[at],
            query,
            probe,
            stop,
            ancestors: Vec::new(),
            numbers: vec![NONE; self.videos[at].most_nodes],
            placed: PlacedOccurrences::default(),
            patterns: Vec::new(),
            bytes: 0,
        };
        // This makes the counter 0, and not missing, in a video where nothing is frequent.
        search.probe.count("occurrences", 0);
        let faces = search.first_faces::<M>();
        search.mine::<M>(faces)?;
        Ok(Answer { measure: M::KIND, patterns: search.patterns })
    }
}

struct Search<'a, 'p> {
    video: &'a PlaneVideo,
    host: &'a VideoDarts,
    query: &'a Query,
    probe: &'a mut Probe<'p>,
    stop: &'a dyn Fn() -> bool,
    /// The way down the code tree to the current pattern.
    ancestors: Vec<CodedPattern>,
    /// The table that each [`MatchedPattern`] borrows.
    numbers: Vec<u32>,
    placed: PlacedOccurrences,
    patterns: Vec<Pattern>,
    bytes: usize,
}

impl Search<'_, '_> {
    /// The patterns of one face that start with a frequent edge.
    fn first_faces<M: Measure>(&mut self) -> Extensions {
        self.probe.enter("extension");
        let darts = &self.host.darts;
        let mut edges: FxHashMap<CodeEdge, Vec<u32>> = FxHashMap::default();
        for (root, &dart) in (0..).zip(darts) {
            edges.entry(CodeEdge::of(darts, dart, 0, 1)).or_default().push(root);
        }
        let (mut faces, mut path) = (Extensions::default(), Vec::new());
        let frequent = edges.values().filter(|roots| self.frequency::<M>(roots).is_some());
        for &root in frequent.flatten().take_while(|_| self.may_grow(0)) {
            first_face(darts, root, &mut path);
            faces.add(&path, root);
            // `mine` reports the limit.
            if faces.bytes > MAX_BYTES {
                break;
            }
        }
        faces
    }

    /// The paper's function `mine`: reports and explores each extension of the current pattern
    /// that is frequent and canonical.
    fn mine<M: Measure>(&mut self, extensions: Extensions) -> Result<(), Refusal> {
        self.probe.count("extensions", extensions.roots.len() as u64);
        self.probe.count("extended_occurrences", extensions.built);
        self.bytes += extensions.bytes;
        self.check_limits(0)?;
        let counted = extensions.roots.into_iter();
        let mut frequent: Vec<_> = counted
            .filter_map(|(path, roots)| Some((self.frequency::<M>(&roots)?, path, roots)))
            .collect();
        frequent.sort_unstable_by(|a, b| b.1.cmp(&a.1));
        self.probe.count("canonical_tests", frequent.len() as u64);

        for (frequency, path, roots) in frequent {
            self.probe.enter("canonical");
            let pattern = self.ancestors.last().unwrap_or(&CodedPattern::default()).extended(&path);
            let Some(symmetries) = symmetries_if_canonical(&pattern, &self.ancestors) else {
                continue;
            };
            let children = self.match_and_extend(&pattern, &roots, &symmetries)?;
            self.report(&pattern, frequency)?;
            self.probe.enter("extension");
            self.ancestors.push(pattern);
            self.mine::<M>(children)?;
            self.ancestors.pop();
        }
        self.bytes -= extensions.bytes;
        Ok(())
    }

    /// The frequency of the pattern with these occurrences, if it reaches the minimum support.
    fn frequency<M: Measure>(&self, roots: &[u32]) -> Option<u32> {
        if roots.len() < self.query.min_support as usize {
            return None;
        }
        let positions = roots.iter().map(|&root| self.host.frames[root as usize]);
        let frames = positions.map(|position| self.video.frames[position as usize].number);
        Some(M::frequency(frames, self.query)).filter(|&count| count >= self.query.min_support)
    }

    fn may_grow(&self, faces: usize) -> bool {
        self.query.max_faces.is_none_or(|most| faces < most as usize)
    }

    /// Matches each stored occurrence, notes where it is, and builds its extensions.
    fn match_and_extend(
        &mut self,
        pattern: &CodedPattern,
        roots: &[u32],
        symmetries: &[u32],
    ) -> Result<Extensions, Refusal> {
        let (host, size) = (&self.host.darts, pattern.darts.len());
        let batch = (BATCH_DARTS / size).clamp(1, roots.len());
        let mut images = vec![NONE; batch * size];
        let mut extensions = Extensions::default();
        self.placed.clear();
        self.probe.count("occurrences", roots.len() as u64);
        for roots in roots.chunks(batch) {
            self.probe.enter("matching");
            for (&root, image) in roots.iter().zip(images.chunks_mut(size)) {
                pattern.match_at(host, root, image);
                // A symmetric pattern fits the same faces from several roots. Only the lowest counts.
                if symmetries.iter().all(|&dart| root <= image[dart as usize]) {
                    let frame = &self.video.frames[self.host.frames[root as usize] as usize];
                    self.placed.push(frame, pattern.nodes_at(host, image));
                }
            }
            if self.may_grow(pattern.faces.len()) {
                self.probe.enter("extension");
                self.extend(pattern, &images[..roots.len() * size], &mut extensions);
            }
            self.check_limits(extensions.bytes + self.placed.bytes())?;
        }
        Ok(extensions)
    }

    fn extend(&mut self, pattern: &CodedPattern, images: &[u32], extensions: &mut Extensions) {
        let mut path = Vec::new();
        for image in images.chunks(pattern.darts.len()) {
            let matched = MatchedPattern::new(pattern, &self.host.darts, image, &mut self.numbers);
            for node in 0..pattern.node_darts.len() as u32 {
                if matched.extension(node, &mut path) {
                    extensions.add(&path, image[0]);
                }
            }
        }
    }

    /// Adds the pattern whose occurrences have just been noted to the answer.
    fn report(&mut self, pattern: &CodedPattern, frequency: u32) -> Result<(), Refusal> {
        if self.patterns.len() >= self.query.max_patterns as usize {
            return Err(Excess::Patterns.of(self.query));
        }
        if pattern.faces.len() > MAX_STEPS {
            return Err(Excess::Faces.of(self.query));
        }
        self.probe.enter("trails");
        let trails = self.placed.frequent_trails(self.query, self.stop);
        let occurrences: usize = trails.iter().map(|trail| trail.occurrences.len()).sum();
        let occurrence_bytes = size_of::<Occurrence>() + size_of_val(pattern.node_darts.as_slice());
        // 96 bytes hold a face, a label and an edge, and a pattern has fewer of each than darts.
        self.bytes += occurrences * occurrence_bytes + pattern.darts.len() * 96;
        self.patterns.push(Pattern { trails, ..describe(pattern, &self.video.labels, frequency) });
        Ok(())
    }

    /// `pending` is the memory of what is being built, and is not yet counted in `bytes`.
    fn check_limits(&self, pending: usize) -> Result<(), Refusal> {
        if self.bytes + pending > MAX_BYTES {
            return Err(Excess::Memory.of(self.query));
        }
        if (self.stop)() { Err(Excess::Time.of(self.query)) } else { Ok(()) }
    }
}
