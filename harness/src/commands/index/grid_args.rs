//! The arguments that decide the bucket of an edge, for `query` and `index`.

use starbench_algorithms::star::{DistanceUnit, Granularity, Grid};

#[derive(clap::Args)]
pub(crate) struct GridArgs {
    /// Angle buckets by distance buckets, or df1 to df4. More buckets ask for a closer match
    /// [default: a saved index's own, or else 8x10]
    #[arg(long, value_name = "AxD")]
    granularity: Option<Granularity>,

    /// What distances are a share of: diagonal or width+height
    /// [default: a saved index's own, or else diagonal]
    #[arg(long, value_name = "UNIT")]
    distance_unit: Option<DistanceUnit>,
}

impl GridArgs {
    pub(crate) fn is_set(&self) -> bool {
        self.granularity.is_some() || self.distance_unit.is_some()
    }

    /// The grid that was asked for. What was not given is as in `saved`, if there is one.
    pub(crate) fn or(&self, saved: Option<Grid>) -> Grid {
        let Grid { granularity, distance_unit } = saved.unwrap_or_default();
        Grid {
            granularity: self.granularity.unwrap_or(granularity),
            distance_unit: self.distance_unit.unwrap_or(distance_unit),
        }
    }
}
