//! The ways in which a new run can differ from an old one, and which of them fail a comparison.

use super::Gates;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    Data,
    Query,
    NothingShared,
    Unfinished,
    StrategyGone,
    Wrong,
    Crash,
    Answer,
    Declined,
    /// A query or build that took under half the time limit now stops.
    QuickStopped,
    Work,
    LowRecall,
    LowQuality,
    RecallDrop,
    QualityDrop,
    /// The mean fell too far, but not on the queries that were answered or declined.
    QualityLostToStops,
    Slower,
    /// The interval of new time over old includes the limit.
    TimeUnclear,
    Stopped,
    ApproximateAnswer,
    GradedAnswer,
    CounterLost,
    OnlyOld,
    OnlyNew,
    Recovered,
}

impl Change {
    pub(super) fn fails(self, gates: &Gates) -> bool {
        match self {
            Self::StrategyGone => !gates.allow_removed,
            Self::QuickStopped | Self::QualityLostToStops => !gates.allow_stops,
            // Those that fail are listed first.
            _ => self <= Self::Slower,
        }
    }

    /// The flag with which the change is listed but passes.
    pub(super) fn allowed_by(self) -> Option<&'static str> {
        match self {
            Self::StrategyGone => Some("--allow-removed"),
            Self::QuickStopped | Self::QualityLostToStops => Some("--allow-stops"),
            _ => None,
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Data => "Different data",
            Self::Query => "Different queries",
            Self::NothingShared => "Nothing in common",
            Self::Unfinished => "Planned but not measured",
            Self::StrategyGone => "Strategies that are gone",
            Self::Wrong => "Wrong answers",
            Self::Crash => "Crashes",
            Self::Answer => "Changed answers",
            Self::Declined => "Newly declined",
            Self::QuickStopped => "Quick work that now stops at a limit",
            Self::Work => "More work",
            Self::LowRecall => "Recall below the minimum",
            Self::LowQuality => "Quality below the minimum",
            Self::RecallDrop => "Lower recall",
            Self::QualityDrop => "Lower quality",
            Self::QualityLostToStops => "Lower quality through stops",
            Self::Slower => "Slower",
            Self::TimeUnclear => "Cannot tell whether slower",
            Self::Stopped => "New time-outs and other stops",
            Self::ApproximateAnswer => "Changed approximate answers",
            Self::GradedAnswer => "Changed rankings",
            Self::CounterLost => "Counters no longer reported",
            Self::OnlyOld => "Only in the old run",
            Self::OnlyNew => "Only in the new run",
            Self::Recovered => "Newly answered",
        }
    }
}
