//! How often a simulated noisy machine gives a false verdict, and how often a true one.

use starbench_datasets::random::{Sampler, stream};

use super::{Estimate, Margin, Reading, SeriesId, Sums, TimedCall, Timing, median};

const RUNS: usize = 400;
const QUERIES: usize = 40;
/// The default design asks each query three times, in two halves.
const ROUNDS: usize = 6;

// These are standard deviations of the logarithm of a time.
const QUERY: f64 = 1.0;
const DRIFT: f64 = 0.1;
const PROCESS: f64 = 0.04;
const TURN: f64 = 0.06;
const CALL: f64 = 0.03;
/// The share of the calls that are disturbed, and take from 2 to 20 times as long.
const DISTURBED: f64 = 0.01;

/// The series of a figure, each with its weight in it. All have the same cost.
type Design = [(SeriesId, f64)];

/// One run's timings, by series and query. The points of a strategy share its process.
fn measure(design: &Design, random: &mut impl Sampler) -> Vec<Vec<Timing>> {
    let costs = [(); QUERIES].map(|()| random.log_normal(QUERY));
    let unmeasured = |&(series, _): &(SeriesId, f64)| {
        vec![Timing { series, calls: Vec::new(), is_replicated: true, is_rate: false }; QUERIES]
    };
    let mut timings: Vec<Vec<Timing>> = design.iter().map(unmeasured).collect();
    for round in 0..ROUNDS {
        let drift = random.log_normal(DRIFT);
        let processes = [(); 2].map(|()| random.log_normal(PROCESS));
        for queries in &mut timings {
            let speed = drift * processes[queries[0].series.strategy] * random.log_normal(TURN);
            for query in (round % 2..QUERIES).step_by(2) {
                let mut seconds = costs[query] * speed * random.log_normal(CALL);
                if random.chance(DISTURBED) {
                    seconds *= random.uniform(2.0..20.0);
                }
                queries[query].calls.push(TimedCall {
                    seconds,
                    waited: 0.0,
                    round: Some(round as u64),
                });
            }
        }
    }
    timings
}

/// In how many of the runs each thing happened.
#[derive(Debug, Default)]
struct Tally {
    false_verdicts: usize,
    false_verdicts_by_queries_alone: usize,
    found_a_quarter: usize,
}

fn simulate(design: &Design) -> Tally {
    let (mut random, mut tally) = (stream(1, 0), Tally::default());
    for run in 0..RUNS {
        let (mut by_query, mut times) = ([0.0; QUERIES], Vec::new());
        for (timings, &(_, weight)) in measure(design, &mut random).into_iter().zip(design) {
            for (sum, timing) in by_query.iter_mut().zip(timings) {
                let readings = timing.calls.iter().map(|call| Reading::exact(call.seconds));
                *sum += weight * median(readings).unwrap().value.ln();
                times.push(timing.weighted(weight / QUERIES as f64));
            }
        }
        let by_queries = Estimate::of(&by_query.map(Sums::one), 1, run as u64).unwrap();
        let (low, high) = Margin::of(times).widen(by_queries).interval.unwrap();
        tally.false_verdicts += usize::from(low > 0.0 || high < 0.0);
        // A true difference moves the whole interval by its logarithm, and changes nothing else.
        tally.found_a_quarter += usize::from(low + 1.25_f64.ln() > 0.0);
        let (low, high) = by_queries.interval.unwrap();
        tally.false_verdicts_by_queries_alone += usize::from(low > 0.0 || high < 0.0);
    }
    tally
}

#[track_caller]
fn assert_honest_and_keen(design: &Design) {
    let tally = simulate(design);
    println!("Of {RUNS} runs: {tally:?}");
    // About 2.5% are expected, and the method promises at most 4 in 60.
    assert!(tally.false_verdicts <= RUNS * 4 / 100, "{tally:?}");
    assert!(tally.found_a_quarter >= RUNS * 9 / 10, "{tally:?}");
    assert!(tally.false_verdicts_by_queries_alone >= RUNS / 3, "{tally:?}");
}

#[test]
fn identical_strategies_rarely_get_a_verdict_and_a_quarter_more_time_is_found() {
    let strategy = |strategy| SeriesId { point: 0, strategy };
    assert_honest_and_keen(&[(strategy(0), -1.0), (strategy(1), 1.0)]);
}

#[test]
fn a_flat_trend_rarely_gets_a_verdict_and_a_rise_of_a_quarter_is_found() {
    // These weights give the least-squares change over four even steps.
    let steps = (0..).zip([-0.9, -0.3, 0.3, 0.9]);
    let design = steps.map(|(point, weight)| (SeriesId { point, strategy: 0 }, weight));
    assert_honest_and_keen(&Vec::from_iter(design));
}
