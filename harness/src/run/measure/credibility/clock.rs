//! Sets the time that a program reports against the round trip that the harness saw.

use starbench_reports::manifest::Transport;

use crate::worker::{Answer, Timed};

/// A call may meet this many times the calibrated cost of transport.
const TRANSPORT_FACTOR: f64 = 10.0;
/// What a slow language may need to read a query and write its answer, outside its own clock.
const SLOW_JSON: Transport = Transport { seconds: 1e-3, seconds_per_byte: 400e-9 };
/// What a usual JSON library needs for that.
const USUAL_JSON: Transport = Transport { seconds: 0.0, seconds_per_byte: 30e-9 };
/// Freeing what a search has used may take this share of its time after the clock has stopped.
const UNTIMED_SHARE: f64 = 0.5;
/// No search is this many times faster than the rest of its call.
const ABSURD_FACTOR: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Doubt {
    None,
    /// More time is missing than an honest program needs. A disturbance could do that too.
    Some,
    /// So much is missing that no further call is needed to show it.
    Gross,
}

pub(super) fn doubt(reply: &Timed<Answer>, transport: Transport) -> Doubt {
    let Some(reported) = reply.reported_seconds else { return Doubt::None };
    let cost = |of: Transport| of.seconds + of.seconds_per_byte * reply.message_bytes as f64;
    let calls = f64::from(reply.message.calls.unwrap_or(1).max(1));
    let calls = if reported * calls > reply.round_trip_seconds { 1.0 } else { calls };
    // A program that doubles its calls until its clock can measure them makes twice that many.
    let accounted = reported * (2.0 * calls - 1.0);
    let missing = reply.round_trip_seconds
        - reply.waited_seconds
        - TRANSPORT_FACTOR * cost(transport)
        - accounted * (1.0 + UNTIMED_SHARE);

    let is_absurd = missing - cost(USUAL_JSON) > accounted * ABSURD_FACTOR;
    let unexplained = missing - cost(SLOW_JSON);
    if is_absurd && unexplained > 0.01 || unexplained > (10.0 * accounted).max(0.5) {
        Doubt::Gross
    } else if is_absurd || unexplained > 0.0 {
        Doubt::Some
    } else {
        Doubt::None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn doubt_of(reported: f64, round_trip: f64, waited: f64, bytes: usize) -> Doubt {
        let reply = Timed {
            message: serde_json::from_str(r#"{"id": 1, "answer": []}"#).unwrap(),
            seconds: reported,
            reported_seconds: Some(reported),
            round_trip_seconds: round_trip,
            waited_seconds: waited,
            ran_seconds: None,
            message_bytes: bytes,
            peak_memory_bytes: None,
        };
        doubt(&reply, Transport { seconds: 20e-6, seconds_per_byte: 1e-9 })
    }

    #[test]
    fn missing_time_is_doubted_unless_bytes_or_a_busy_machine_explain_it() {
        assert_eq!(doubt_of(100e-9, 0.05, 0.0, 8_000), Doubt::Gross);
        assert_eq!(doubt_of(100e-9, 0.002, 0.0, 8_000), Doubt::Some);
        assert_eq!(doubt_of(0.025, 0.05, 0.0, 8_000), Doubt::Some);
        assert_eq!(doubt_of(0.049, 0.05, 0.0, 8_000), Doubt::None);
        assert_eq!(doubt_of(1e-6, 0.0003, 0.0, 1_000), Doubt::None);
        assert_eq!(doubt_of(0.001, 0.05, 0.0, 1_000_000), Doubt::None);
        assert_eq!(doubt_of(0.001, 0.05, 0.048, 8_000), Doubt::None);
    }
}
