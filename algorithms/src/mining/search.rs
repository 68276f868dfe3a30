//! The depth-first search of the code tree that both strategies run (section 4.4).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::canonical::symmetries_if_canonical;
use super::darts::{NONE, VideoDarts};
use super::graph::PlaneVideo;
use super::query::{Answer, Frequency, Occurrence, Pattern, PatternEdge, Query};
use super::shape::{CodeEdge, Placed, Shape, first_face};
use super::trails::Places;
use crate::{Probe, Refusal};

/// What the answer and the stored occurrences may hold together.
const MAX_BYTES: usize = 512 << 20;
/// Bounds the depth of the recursion.
const MAX_FACES: usize = 256;
/// Occurrences are matched this many darts at a time, which stay in cache until they are extended.
const BATCH_DARTS: usize = 4096;

/// The frequency measure, which is all that tells the strategies apart.
pub(super) trait Measure {
    const KIND: Frequency;

    /// The frequency of a pattern that occurs in `frames`: numbers, ascending, with repeats.
    fn frequency(frames: impl Iterator<Item = u32>, query: &Query) -> u32;
}

/// The darts of every video.
pub(super) struct Index {
    data: Arc<Vec<PlaneVideo>>,
    videos: Vec<VideoDarts>,
}

impl Index {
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
    ) -> Result<Answer, Refusal> {
        let at = self.data.iter().position(|video| video.name == query.video);
        let at =
            at.ok_or_else(|| Refusal::Declined(format!("no video is named {}", query.video)))?;
        let mut search = Search {
            video: &self.data[at],
            host: &self.videos[at],
            query,
            probe,
            ancestors: Vec::new(),
            numbers: vec![NONE; self.videos[at].most_nodes],
            places: Places::default(),
            patterns: Vec::new(),
            bytes: 0,
        };
        // Where nothing is frequent, the count is 0 and not missing.
        search.probe.count("occurrences", 0);
        let faces = search.first_faces::<M>();
        search.mine::<M>(faces)?;
        Ok(Answer { measure: M::KIND, patterns: search.patterns })
    }
}

/// The paper's list LE: each extension with the roots of its occurrences, ascending.
#[derive(Default)]
struct Extensions {
    roots: FxHashMap<Box<[CodeEdge]>, Vec<u32>>,
    built: u64,
    bytes: usize,
}

impl Extensions {
    fn add(&mut self, path: &[CodeEdge], root: u32) {
        self.built += 1;
        self.bytes += size_of::<u32>();
        match self.roots.get_mut(path) {
            Some(roots) => roots.push(root),
            None => {
                self.bytes += size_of_val(path) + size_of::<(Box<[CodeEdge]>, Vec<u32>)>();
                self.roots.insert(path.into(), vec![root]);
            }
        }
    }
}

struct Search<'a, 'p> {
    video: &'a PlaneVideo,
    host: &'a VideoDarts,
    query: &'a Query,
    probe: &'a mut Probe<'p>,
    /// The way down the code tree to the current pattern.
    ancestors: Vec<Shape>,
    numbers: Vec<u32>,
    places: Places,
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
        self.check_memory(0)?;
        let counted = extensions.roots.into_iter();
        let mut frequent: Vec<_> = counted
            .filter_map(|(path, roots)| Some((self.frequency::<M>(&roots)?, path, roots)))
            .collect();
        frequent.sort_unstable_by(|a, b| b.1.cmp(&a.1));
        self.probe.count("canonical_tests", frequent.len() as u64);

        for (frequency, path, roots) in frequent {
            self.probe.enter("canonical");
            let shape = self.ancestors.last().unwrap_or(&Shape::default()).extended(&path);
            let Some(symmetries) = symmetries_if_canonical(&shape, &self.ancestors) else {
                continue;
            };
            let children = self.match_and_extend(&shape, &roots, &symmetries)?;
            self.report(&shape, frequency)?;
            self.probe.enter("extension");
            self.ancestors.push(shape);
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

    /// Matches each stored occurrence, notes its place, and builds its extensions.
    fn match_and_extend(
        &mut self,
        shape: &Shape,
        roots: &[u32],
        symmetries: &[u32],
    ) -> Result<Extensions, Refusal> {
        let (host, size) = (&self.host.darts, shape.darts.len());
        let batch = (BATCH_DARTS / size).clamp(1, roots.len());
        let mut images = vec![NONE; batch * size];
        let mut extensions = Extensions::default();
        self.places.clear();
        self.probe.count("occurrences", roots.len() as u64);
        for roots in roots.chunks(batch) {
            self.probe.enter("matching");
            for (&root, image) in roots.iter().zip(images.chunks_mut(size)) {
                shape.match_at(host, root, image);
                // Of the symmetric occurrences in one place, the lowest root stands for all.
                if symmetries.iter().all(|&dart| root <= image[dart as usize]) {
                    let frame = &self.video.frames[self.host.frames[root as usize] as usize];
                    self.places.push(frame, shape.nodes_at(host, image));
                }
            }
            if self.may_grow(shape.faces.len()) {
                self.probe.enter("extension");
                self.extend(shape, &images[..roots.len() * size], &mut extensions);
            }
            self.check_memory(extensions.bytes + self.places.bytes())?;
        }
        Ok(extensions)
    }

    fn extend(&mut self, shape: &Shape, images: &[u32], extensions: &mut Extensions) {
        let mut path = Vec::new();
        for image in images.chunks(shape.darts.len()) {
            let placed = Placed::new(shape, &self.host.darts, image, &mut self.numbers);
            for node in 0..shape.node_darts.len() as u32 {
                if placed.extension(node, &mut path) {
                    extensions.add(&path, image[0]);
                }
            }
        }
    }

    /// Adds the pattern whose places have just been noted to the answer.
    fn report(&mut self, shape: &Shape, frequency: u32) -> Result<(), Refusal> {
        if self.patterns.len() >= self.query.max_patterns as usize {
            return Err(self.limit(&format!("more than {} patterns", self.query.max_patterns)));
        }
        if shape.faces.len() > MAX_FACES {
            return Err(self.limit(&format!("a pattern of more than {MAX_FACES} faces")));
        }
        self.probe.enter("trails");
        let trails = self.places.frequent_trails(self.query);
        let occurrences: usize = trails.iter().map(|trail| trail.occurrences.len()).sum();
        let occurrence_bytes = size_of::<Occurrence>() + size_of_val(shape.node_darts.as_slice());
        // A face, a label and an edge for each dart is more than a pattern can have.
        self.bytes += occurrences * occurrence_bytes + shape.darts.len() * 96;
        self.patterns.push(Pattern { trails, ..describe(shape, &self.video.labels, frequency) });
        Ok(())
    }

    fn check_memory(&self, pending: usize) -> Result<(), Refusal> {
        if self.bytes + pending <= MAX_BYTES {
            return Ok(());
        }
        Err(self.limit(&format!("more than {} MiB of occurrences", MAX_BYTES >> 20)))
    }

    fn limit(&self, excess: &str) -> Refusal {
        let Query { video, min_support, .. } = self.query;
        Refusal::Limit(format!(
            "a minimum support of {min_support} gives {excess} in {video}; raise the support, or \
             limit the faces of a pattern"
        ))
    }
}

fn describe(shape: &Shape, labels: &[String], frequency: u32) -> Pattern {
    let text = |label: u32| labels[label as usize].clone();
    let edge = |e: &CodeEdge| PatternEdge { from: e.from, to: e.to, label: text(e.label) };
    let faces = shape.faces.iter().map(|face| &shape.darts[face.darts.clone()]);
    let node_darts = shape.node_darts.iter().map(|&dart| shape.darts[dart as usize]);
    Pattern {
        labels: node_darts.map(|dart| text(dart.from_label)).collect(),
        edges: shape.code.iter().map(edge).collect(),
        faces: faces.map(|darts| darts.iter().map(|dart| dart.from).collect()).collect(),
        frequency,
        trails: Vec::new(),
    }
}
