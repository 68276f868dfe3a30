//! The command line with one more strategy, `faulty`: `prop` with the fault named in `FAULT`.
//!
//! `faulty outside BEHAVIOUR` is an outside program instead.

mod outside;
mod ranking;

use std::cmp::Reverse;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;
use std::{env, hint, thread};

use starbench::datasets::Dataset;
use starbench::star::{self, Grid, Hit, Query, Star};
use starbench::{Entry, Harness, Probe, Refusal, Strategy};

fn main() -> ExitCode {
    if let [_, verb, behaviour, ..] = &env::args().collect::<Vec<_>>()[..]
        && verb == "outside"
    {
        if behaviour == "ranking" {
            ranking::serve()
        } else {
            outside::serve(behaviour)
        }
        return ExitCode::SUCCESS;
    }
    Harness::new().register(Entry::<Star>::new::<Faulty>("faulty", "Wrong on purpose")).main()
}

struct Faulty {
    prop: Box<dyn Strategy<Star>>,
    fault: String,
    calls: AtomicU32,
}

impl Strategy<Star> for Faulty {
    fn build(data: &Arc<Dataset>, grid: &Grid) -> Result<Self, Refusal> {
        let fault = env::var("FAULT").unwrap_or_default();
        assert_ne!(fault, "panic-in-build", "on purpose");
        if fault == "hang-in-build" {
            thread::sleep(Duration::MAX);
        }
        let prop = star::strategies().into_iter().find(|entry| entry.name() == "prop").unwrap();
        Ok(Self { prop: prop.build(data, grid)?, fault, calls: AtomicU32::new(0) })
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        let mut hits = self.prop.answer(query, probe)?;
        let call = self.calls.fetch_add(1, Ordering::Relaxed);
        match self.fault.as_str() {
            "inflate" => hits.iter_mut().for_each(|hit| hit.score += 1),
            "skip-best" => drop(hits.drain(..hits.len().min(1))),
            "scramble" => hits.iter_mut().for_each(|hit| hit.objects.reverse()),
            "out-of-range" => hits.iter_mut().for_each(|hit| hit.video = usize::MAX),
            "wrong-later" if call >= 4 => hits.clear(),
            "other-ties" => hits.sort_by_key(|hit| Reverse((hit.score, hit.video, hit.start))),
            "more-work" => drop(self.prop.answer(query, probe)),
            "slow" => thread::sleep(Duration::from_millis(40)),
            "hang" => thread::sleep(Duration::MAX),
            "panic" => panic!("on purpose"),
            "panic-later" if call == 5 => panic!("on purpose"),
            "rubbish" => println!("debugging, \"quoted\""),
            "hog" => {
                let _hoard = hint::black_box(vec![1u8; 400 << 20]);
                thread::sleep(Duration::MAX);
            }
            "hang-on-long-queries" if query.frames().len() > 200 => thread::sleep(Duration::MAX),
            "limit" => return Err(Refusal::Limit("too much work".into())),
            "decline" => return Err(Refusal::Declined("not today".into())),
            _ => {}
        }
        Ok(hits)
    }

    fn index_bytes(&self) -> usize {
        self.prop.index_bytes()
    }
}
