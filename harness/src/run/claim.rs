//! Copies an experiment's claim into its stored form.

use starbench_experiments::{Claim, Expectation};
use starbench_reports::manifest;

/// Every field and variant is named, so that a change to either type does not compile until it
/// is made here too.
pub(super) fn stored_claim(claim: &Claim) -> manifest::Claim {
    let Claim { text, sweep, metric, strategy, against, over, expect, value } = claim.clone();
    let expect = match expect {
        Expectation::Lower => manifest::Expectation::Lower,
        Expectation::Higher => manifest::Expectation::Higher,
        Expectation::AtLeast => manifest::Expectation::AtLeast,
        Expectation::AtMost => manifest::Expectation::AtMost,
        Expectation::Rises => manifest::Expectation::Rises,
        Expectation::Falls => manifest::Expectation::Falls,
        Expectation::Flat => manifest::Expectation::Flat,
        Expectation::Linear => manifest::Expectation::Linear,
    };
    manifest::Claim { text, sweep, metric, strategy, against, over, expect, value }
}
