//! `sieve`, made a quarter slower.

use std::hint;
use std::sync::Arc;
use std::time::Instant;

use starbench::datasets::Dataset;
use starbench::star::{self, Grid, Hit, Query, Star};
use starbench::{Probe, Refusal, Strategy};

pub(crate) struct Slower(Box<dyn Strategy<Star>>);

impl Strategy<Star> for Slower {
    fn build(data: &Arc<Dataset>, grid: &Grid) -> Result<Self, Refusal> {
        let sieve = star::strategies().into_iter().find(|entry| entry.name() == "sieve");
        sieve.expect("sieve is built in").build(data, grid).map(Self)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        let start = Instant::now();
        let hits = self.0.answer(query, probe);
        let length = start.elapsed().mul_f64(1.25);
        while start.elapsed() < length {
            hint::spin_loop();
        }
        hits
    }

    fn index_bytes(&self) -> usize {
        self.0.index_bytes()
    }
}
