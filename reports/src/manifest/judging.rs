//! How a suite's answers are judged. Tables, claims, comparisons and resuming all work from this.

use serde::{Deserialize, Serialize};

use super::Metric;

/// The column that says how much of the oracle's list an answer has.
pub const RECALL: &str = "recall_at_k";
/// The column that sets the sum of an answer's scores against the oracle's.
pub const SCORE_RATIO: &str = "score_ratio";

/// What a suite declares about the quality of its answers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Judging {
    /// What an answer is held to.
    pub standard: Standard,
    /// The measures that a comparison gates. Findings are about the first.
    pub measures: Vec<Measure>,
    /// Further measures, which are not gated because they depend on the order of ties.
    pub ungated_measures: Vec<String>,
    /// A key of each query's `source`, and a column of the rows. A mean is taken for each of its
    /// values first, so that a rare one counts as much as a common one.
    pub averaged_by: Option<String>,
    /// Another such key. Queries that share its value are not independent, and are resampled as one.
    pub resampled_by: Option<String>,
    /// The column that counts the items of an answer.
    pub size_column: Option<String>,
    /// Whether all answers have the same hash, so that it shows no change.
    pub has_constant_hash: bool,
    /// The folder of the run in which the suite stores its answers, as lines of text files.
    pub answers_folder: Option<String>,
    /// For graded answers, sentences that say what a query is and which hits count.
    pub rule: String,
}

/// What an answer is held to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Standard {
    /// It is right or wrong.
    #[default]
    Exact,
    /// It is a ranked list. That of an approximate strategy may be incomplete, and has a recall.
    Recall,
    /// Any valid ranking passes, and measures say how good it is.
    Graded,
}

/// A column that runs from 0 to 1, where more is better and an unanswered query counts as 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Measure {
    /// The column's name.
    pub column: String,
    /// The column with its value for random answers.
    pub chance: Option<String>,
    /// The column with its value for the best possible answer.
    pub best: Option<String>,
}

impl Measure {
    /// A measure with the columns `chance_COLUMN` and `best_COLUMN` beside it.
    pub fn with_chance_and_best(column: &str) -> Self {
        let [chance, best] = ["chance", "best"].map(|prefix| Some(format!("{prefix}_{column}")));
        Self { column: column.to_owned(), chance, best }
    }
}

impl Judging {
    /// The judging of ranked lists by their recall and their score ratio.
    pub fn by_recall() -> Self {
        let measure = |column: &str| Measure { column: column.into(), chance: None, best: None };
        let measures = [RECALL, SCORE_RATIO].map(measure).into();
        Self { standard: Standard::Recall, measures, ..Self::default() }
    }

    /// The keys of a query's `source` that are also columns of the rows.
    pub fn source_columns(&self) -> impl Iterator<Item = &str> {
        [&self.averaged_by, &self.resampled_by].into_iter().flatten().map(String::as_str)
    }

    /// Version 0.1 stored no declaration. Its columns show how it judged.
    pub(super) fn of_version_0_1(metrics: &[Metric]) -> Self {
        let has = |name: &&str| metrics.iter().any(|metric| metric.name == *name);
        let present = |names: [&'static str; 2]| names.into_iter().filter(has).map(str::to_owned);
        let graded = ["precision_at_10", "average_precision", "ndcg"];
        if graded.iter().all(has) {
            return Self {
                standard: Standard::Graded,
                measures: graded.map(Measure::with_chance_and_best).into(),
                averaged_by: Some("label".to_owned()),
                resampled_by: Some("video".to_owned()),
                has_constant_hash: true,
                answers_folder: Some("trec".to_owned()),
                rule: "A query is one event's clip. A hit of any length is relevant if it is from \
                       another video, has the objects of an event with the query's label, and \
                       overlaps that event by half. Each event counts once. Tied hits are averaged \
                       over all their orders."
                    .to_owned(),
                ..Self::default()
            };
        }
        let mut judging = if has(&RECALL) { Self::by_recall() } else { Self::default() };
        if has(&"reciprocal_rank") {
            judging.ungated_measures = present(["recall", "reciprocal_rank"]).collect();
        }
        judging.size_column = present(["patterns", "results"]).next();
        judging
    }

    /// The folder is removed when a run is overwritten, so it must be a plain name within the run.
    pub(super) fn inconsistency(&self) -> Option<String> {
        let is_plain =
            |name: &&str| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let folder = self.answers_folder.as_deref().filter(|name| !is_plain(name))?;
        Some(format!("the folder of answers, {folder:?}, is no plain name"))
    }
}
