//! Movement along one lane: following, stopping at a red light, and pulling away.
//!
//! Lengths are in metres and times in seconds.

use std::collections::VecDeque;

use super::road_user::{ClassMix, RoadUser};
use crate::random::Sampler;

const ACCELERATION: f64 = 1.8;
const GENTLE_BRAKING: f64 = 2.0;
const HARD_BRAKING: f64 = 4.5;
const HEADWAY: f64 = 1.1;
const STANDING_GAP: f64 = 1.8;

/// A point or a direction on the ground. The main road runs along `y`.
#[derive(Clone, Copy)]
pub(super) struct Ground {
    pub(super) x: f64,
    pub(super) y: f64,
}

/// A traffic light that is green for the first `green` seconds of each `cycle`.
#[derive(Clone, Copy)]
pub(super) struct Light {
    pub(super) cycle: f64,
    pub(super) green: f64,
    pub(super) offset: f64,
}

impl Light {
    /// The light of the crossing road, with time to clear the junction at both ends.
    pub(super) fn opposite(self) -> Self {
        const CLEARING: f64 = 3.0;
        let offset = self.offset + self.cycle - self.green - CLEARING;
        Self { green: self.cycle - self.green - 2.0 * CLEARING, offset, ..self }
    }

    fn is_red(self, time: f64) -> bool {
        (time + self.offset) % self.cycle >= self.green
    }
}

/// Who uses a lane, and how.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub(super) mix: ClassMix,
    /// The usual free speed. It is 0 for a row of parked cars.
    pub(super) speed: f64,
    /// The mean free room between one road user and the next as they arrive.
    pub(super) spacing: f64,
    /// How far road users stray from the centre line.
    pub(super) sway: f64,
    /// Vehicles queue, while people pass each other.
    pub(super) single_file: bool,
}

/// A road user on a lane.
pub(super) struct Occupant {
    /// Its position in the street's list of road users.
    pub(super) user: u32,
    /// How far along the lane its front is.
    front: f64,
    length: f64,
    aside: f64,
    speed: f64,
    free_speed: f64,
}

/// A straight one-way path.
pub(super) struct Lane {
    start: Ground,
    pub(super) heading: Ground,
    length: f64,
    flow: Flow,
    /// Each stop line's distance along the lane, with its light.
    stops: Vec<(f64, Light)>,
    /// The one furthest along comes first.
    pub(super) occupants: VecDeque<Occupant>,
    /// How far the last occupant must get before another enters.
    next_entry: f64,
}

impl Lane {
    pub(super) fn new(start: Ground, heading: Ground, length: f64, flow: Flow) -> Self {
        let (stops, occupants) = (Vec::new(), VecDeque::new());
        Self { start, heading, length, flow, stops, occupants, next_entry: 0.0 }
    }

    /// Adds a stop line `setback` before the middle of a junction.
    pub(super) fn stop_before(&mut self, junction: Ground, setback: f64, light: Light) {
        let along = (junction.x - self.start.x) * self.heading.x
            + (junction.y - self.start.y) * self.heading.y;
        self.stops.push((along - setback, light));
    }

    /// Spreads road users over the whole lane.
    pub(super) fn fill(&mut self, users: &mut Vec<RoadUser>, rng: &mut impl Sampler) {
        let mut front = self.length - rng.exponential(self.flow.spacing);
        while front > 0.0 {
            self.enter(front, users, rng);
            front -= self.next_entry;
        }
    }

    /// Removes parked cars within `reach` of the given distances along the lane.
    pub(super) fn clear_junctions_if_parked(&mut self, at: impl Iterator<Item = f64>, reach: f64) {
        for junction in at.filter(|_| self.flow.speed == 0.0) {
            self.occupants.retain(|occupant| (occupant.front - junction).abs() > reach);
        }
    }

    /// The middle of a occupant's footprint.
    pub(super) fn place(&self, occupant: &Occupant) -> Ground {
        let along = occupant.front - occupant.length / 2.0;
        Ground {
            x: self.start.x + along * self.heading.x + occupant.aside * self.heading.y,
            y: self.start.y + along * self.heading.y + occupant.aside * self.heading.x,
        }
    }

    /// Moves everyone on from `time` by `step`.
    pub(super) fn advance(
        &mut self,
        time: f64,
        step: f64,
        users: &mut Vec<RoadUser>,
        rng: &mut impl Sampler,
    ) {
        if self.flow.speed == 0.0 {
            return;
        }
        self.brake_for_lights(time, step);
        let mut ahead: Option<(f64, f64)> = None;
        for occupant in &mut self.occupants {
            occupant.speed = (occupant.speed + ACCELERATION * step).min(occupant.free_speed);
            if let Some((tail, speed)) = ahead.filter(|_| self.flow.single_file) {
                occupant.speed =
                    occupant.speed.min(safe_speed(tail - STANDING_GAP - occupant.front, speed));
            }
            ahead = Some((occupant.front - occupant.length, occupant.speed));
            occupant.front += occupant.speed * step;
        }
        self.occupants.pop_front_if(|occupant| occupant.front > self.length);
        self.admit(step, users, rng);
    }

    fn brake_for_lights(&mut self, time: f64, step: f64) {
        for &(line, _) in self.stops.iter().filter(|(_, light)| light.is_red(time)) {
            for occupant in self.occupants.iter_mut().filter(|occupant| occupant.front <= line) {
                let room = line - occupant.front;
                // Whoever is too near to stop drives on.
                if occupant.speed * occupant.speed <= 2.0 * HARD_BRAKING * room + 1.0 {
                    // The caller adds one step's acceleration to every occupant.
                    let limit = safe_speed(room, 0.0) - ACCELERATION * step;
                    occupant.speed = occupant.speed.min(limit);
                    if self.flow.single_file {
                        break;
                    }
                }
            }
        }
    }

    fn admit(&mut self, step: f64, users: &mut Vec<RoadUser>, rng: &mut impl Sampler) {
        let is_due = match self.occupants.back() {
            Some(last) => last.front >= self.next_entry,
            None => rng.chance(self.flow.speed * step / self.flow.spacing),
        };
        if is_due {
            self.enter(0.0, users, rng);
        }
    }

    fn enter(&mut self, front: f64, users: &mut Vec<RoadUser>, rng: &mut impl Sampler) {
        let user = RoadUser::draw(self.flow.mix, rng);
        let length = user.body.length;
        let free_speed = self.flow.speed * rng.triangular(0.75..1.25);
        let least_room = if self.flow.single_file { 1.0 + 0.6 * free_speed } else { 0.0 };
        self.next_entry = length + least_room + rng.exponential(self.flow.spacing);
        self.occupants.push_back(Occupant {
            user: users.len() as u32,
            front,
            length,
            aside: rng.uniform(-self.flow.sway..self.flow.sway),
            speed: free_speed,
            free_speed,
        });
        users.push(user);
    }
}

/// The fastest that one may go with `room` to an obstacle that moves at `speed_ahead`.
fn safe_speed(room: f64, speed_ahead: f64) -> f64 {
    let room = room.max(0.0);
    (room / HEADWAY).min((speed_ahead * speed_ahead + 2.0 * GENTLE_BRAKING * room).sqrt())
}
