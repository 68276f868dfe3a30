//! The adjustable tolerances of the geometric tests (section V).

use serde::{Deserialize, Serialize};

/// When objects count as related. Gaps are shares of the frame's diagonal, and angles are degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tolerances {
    /// The widest gap between boxes that ties them into one graphlet. No link spans a wider one.
    pub reach: f64,
    /// The widest gap between connected boxes.
    pub connected: f64,
    /// The widest gap between near boxes.
    pub near: f64,
    /// The widest angle between parallel lines of motion.
    pub parallel: f64,
    /// The widest angle between a line of motion and the line through both centres.
    pub linear: f64,
    /// The widest angle between a heading and the way from the follower to the leader.
    pub sequential: f64,
    /// How far a contained box may stick out of the one that contains it, on any side.
    #[serde(default)]
    pub contains: f64,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self {
            reach: 0.04,
            connected: 0.001,
            near: 0.02,
            parallel: 10.0,
            linear: 10.0,
            sequential: 30.0,
            contains: 0.0,
        }
    }
}
