//! The layout of a street: a main road, its junctions, parked cars and pavements.

use super::lane::{Flow, Ground, Lane, Light};
use super::road_user::{PEOPLE, RoadUser};
use super::scene::{Mount, Style};
use crate::random::Sampler;

const LANE_WIDTH: f64 = 3.4;
/// From the middle of a junction to the main road's stop lines.
const JUNCTION_REACH: f64 = 11.0;
const SIDE_ROAD_REACH: f64 = 50.0;
/// Where the junction under a fixed camera is, along the main road.
pub(super) const WATCHED_JUNCTION: f64 = 90.0;

/// The choices that set one street apart from another.
pub(super) struct StreetLayout {
    pub(super) lanes_each_way: usize,
    length: f64,
    /// Half the width of the strip between the two directions.
    median: f64,
    traffic: Flow,
    /// How much sparser the oncoming lanes are.
    oncoming_spacing: f64,
    junctions: Vec<(Ground, Light)>,
    parked_spacing: Option<f64>,
    people_spacing: Option<f64>,
}

impl StreetLayout {
    /// A street with about `demand` objects in view.
    pub(super) fn draw(style: &Style, demand: f64, rng: &mut impl Sampler) -> Self {
        let traffic =
            Flow { mix: style.vehicles, speed: 0.0, spacing: 0.0, sway: 0.5, single_file: true };
        match style.mount {
            Mount::Bridge => Self::avenue(traffic, demand, rng),
            Mount::Dashboard if rng.chance(2.0 / demand) => Self::highway(traffic, demand, rng),
            Mount::Dashboard => Self::city(traffic, demand, rng),
        }
    }

    fn avenue(traffic: Flow, demand: f64, rng: &mut impl Sampler) -> Self {
        let lanes_each_way = (2.0 + demand / 20.0 + rng.open_unit()).min(5.0) as usize;
        let junction = (Ground { x: 0.0, y: WATCHED_JUNCTION }, light(rng));
        let spacing = 110.0 * lanes_each_way as f64 / demand;
        Self {
            lanes_each_way,
            length: 240.0,
            median: rng.uniform(0.2..1.5),
            traffic: Flow { speed: rng.uniform(6.0..13.0), spacing, ..traffic },
            oncoming_spacing: rng.log_normal(0.4),
            junctions: rng.chance(0.8).then_some(junction).into_iter().collect(),
            parked_spacing: rng.chance(0.5).then_some(200.0 / demand),
            people_spacing: None,
        }
    }

    fn highway(traffic: Flow, demand: f64, rng: &mut impl Sampler) -> Self {
        let speed = rng.uniform(8.0..26.0);
        Self {
            lanes_each_way: 3 + rng.uniform(0.0..2.0) as usize,
            length: 300.0 + 50.0 * speed,
            median: rng.uniform(1.0..5.0),
            traffic: Flow { speed, spacing: 200.0 / demand, ..traffic },
            oncoming_spacing: rng.uniform(3.0..12.0),
            junctions: Vec::new(),
            parked_spacing: None,
            people_spacing: None,
        }
    }

    fn city(traffic: Flow, demand: f64, rng: &mut impl Sampler) -> Self {
        let speed = rng.uniform(5.0..12.0);
        let length = 260.0 + 45.0 * speed;
        let block = rng.uniform(80.0..180.0);
        let first = rng.uniform(40.0..40.0 + block);
        let places = (0..).map(|n| first + f64::from(n) * block).take_while(|&y| y < length);
        let junctions = places.map(|y| (Ground { x: 0.0, y }, light(rng))).collect();
        let lanes_each_way = rng.weighted(&[(1, 3.0), (2, 5.0), (3, 2.0)]);
        Self {
            lanes_each_way,
            length,
            median: rng.uniform(0.1..1.0),
            traffic: Flow { speed, spacing: 250.0 * lanes_each_way as f64 / demand, ..traffic },
            oncoming_spacing: rng.uniform(1.0..4.0),
            junctions,
            parked_spacing: rng.chance(0.75).then_some(rng.log_normal(0.6) * 120.0 / demand),
            people_spacing: rng.chance(0.7).then_some(rng.log_normal(0.8) * 1200.0 / demand),
        }
    }

    /// From the middle of the main road to its edge.
    pub(super) fn half_width(&self) -> f64 {
        self.median + LANE_WIDTH * self.lanes_each_way as f64
    }

    /// A lane along the main road at `x`. Traffic keeps to the right.
    fn along(&self, x: f64, forwards: bool, flow: Flow) -> Lane {
        let (y, heading) = if forwards { (0.0, 1.0) } else { (self.length, -1.0) };
        Lane::new(Ground { x, y }, Ground { x: 0.0, y: heading }, self.length, flow)
    }

    /// The forward lanes come first.
    fn main_road(&self, lanes: &mut Vec<Lane>) {
        for (side, sparseness) in [(1.0, 1.0), (-1.0, self.oncoming_spacing)] {
            for from_middle in (0..self.lanes_each_way).map(|n| n as f64) {
                // The inner lanes are faster, so that their cars overtake.
                let speed = self.traffic.speed * (1.1 - 0.08 * from_middle);
                let flow =
                    Flow { speed, spacing: self.traffic.spacing * sparseness, ..self.traffic };
                let x = side * (self.median + LANE_WIDTH * (from_middle + 0.5));
                let mut lane = self.along(x, side > 0.0, flow);
                for &(junction, light) in &self.junctions {
                    lane.stop_before(junction, JUNCTION_REACH, light);
                }
                lanes.push(lane);
            }
        }
    }

    fn roadside(&self, side: f64, lanes: &mut Vec<Lane>) {
        if let Some(spacing) = self.parked_spacing {
            let flow = Flow { speed: 0.0, spacing, sway: 0.2, ..self.traffic };
            lanes.push(self.along(side * (self.half_width() + 1.2), true, flow));
        }
        if let Some(spacing) = self.people_spacing {
            lanes.push(self.along(side * (self.half_width() + 4.5), side > 0.0, people(spacing)));
        }
    }

    /// One direction of the side road at a junction, and the zebra crossing beside it.
    fn across(&self, (junction, light): (Ground, Light), side: f64, lanes: &mut Vec<Lane>) {
        let mut add = |offset: f64, reach: f64, flow: Flow| {
            let start = Ground { x: -side * reach, y: junction.y - side * offset };
            let mut lane = Lane::new(start, Ground { x: side, y: 0.0 }, 2.0 * reach, flow);
            lane.stop_before(junction, self.half_width() + 3.0, light.opposite());
            lanes.push(lane);
        };
        let flow = Flow { speed: 7.0, spacing: self.traffic.spacing * 1.5, ..self.traffic };
        add(LANE_WIDTH * 0.6, SIDE_ROAD_REACH, flow);
        if let Some(spacing) = self.people_spacing {
            add(JUNCTION_REACH - 4.0, self.half_width() + 12.0, people(spacing * 0.3));
        }
    }
}

fn people(spacing: f64) -> Flow {
    Flow { mix: PEOPLE, speed: 1.4, spacing, sway: 1.5, single_file: false }
}

fn light(rng: &mut impl Sampler) -> Light {
    let cycle = rng.uniform(50.0..90.0);
    Light { cycle, green: cycle * rng.uniform(0.45..0.65), offset: rng.uniform(0.0..cycle) }
}

/// A street in motion.
pub(super) struct Street {
    pub(super) lanes: Vec<Lane>,
    /// Everyone who has been in the street.
    pub(super) users: Vec<RoadUser>,
    pub(super) time: f64,
}

impl Street {
    /// Fills the planned street, and lets it run until queues have formed.
    pub(super) fn open(layout: &StreetLayout, rng: &mut impl Sampler) -> Self {
        let mut street = Self { lanes: Vec::new(), users: Vec::new(), time: 0.0 };
        layout.main_road(&mut street.lanes);
        for side in [1.0, -1.0] {
            layout.roadside(side, &mut street.lanes);
            for &junction in &layout.junctions {
                layout.across(junction, side, &mut street.lanes);
            }
        }
        for lane in &mut street.lanes {
            lane.fill(&mut street.users, rng);
            lane.clear_junctions_if_parked(
                layout.junctions.iter().map(|(at, _)| at.y),
                JUNCTION_REACH,
            );
        }
        for _ in 0..40 {
            street.advance(0.7, rng);
        }
        street
    }

    pub(super) fn advance(&mut self, step: f64, rng: &mut impl Sampler) {
        for lane in &mut self.lanes {
            lane.advance(self.time, step, &mut self.users, rng);
        }
        self.time += step;
    }
}
