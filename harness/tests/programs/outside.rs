//! An outside program with a chosen behaviour. It gets right answers from a worker of `prop`.
//!
//! It adds a line to `calls.log` for each build and query.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, hint, process, thread};

use serde_json::{Value, json};

const SLOW: Duration = Duration::from_millis(300);

pub(crate) fn serve(behaviour: &str) {
    let mut prop = Command::new(env::current_exe().unwrap());
    let prop = prop.args(["worker", "star", "prop"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    #[expect(clippy::zombie_processes, reason = "the harness ends the whole process group")]
    let mut prop = prop.spawn().unwrap();
    let (mut to_prop, from_prop) = (prop.stdin.take().unwrap(), prop.stdout.take().unwrap());
    let mut from_prop = BufReader::new(from_prop).lines();
    let mut log = File::options().create(true).append(true).open("calls.log").unwrap();
    let (mut seen, mut calls, mut _index) = (HashMap::<String, Value>::new(), 0, Vec::new());

    for line in io::stdin().lines().map(Result::unwrap) {
        let start = Instant::now();
        let message: Value = serde_json::from_str(&line).unwrap();
        let (query, params) = (message["query"].to_string(), &message["params"]);
        let mut ask_prop = || -> Value {
            writeln!(to_prop, "{line}").unwrap();
            serde_json::from_str(&from_prop.next().unwrap().unwrap()).unwrap()
        };
        let mut reply = match seen.get(&query).filter(|_| behaviour == "cache") {
            Some(reply) => reply.clone(),
            None => ask_prop(),
        };
        if message["type"] == "build" && behaviour == "large-index" {
            _index = hint::black_box(vec![1u8; 200 << 20]);
        }
        if message["type"] == "query" {
            let is_new = seen.insert(query, reply.clone()).is_none();
            calls += 1;
            let hits = reply["answer"].as_array_mut().unwrap();
            match behaviour {
                "liar" => thread::sleep(SLOW),
                "cache" if is_new => thread::sleep(SLOW),
                "jit" if calls <= 4 => thread::sleep(SLOW),
                "threads" => spin_on_many_threads(),
                "false-score" => hits[0]["score"] = json!(hits[0]["score"].as_u64().unwrap() + 1),
                "repeated-window" => hits[1] = hits[0].clone(),
                "whole-floats" => {
                    hits.iter_mut().for_each(|h| h["score"] = json!(h["score"].as_f64()))
                }
                _ => {}
            }
            hits.truncate(params["keep"].as_u64().map_or(usize::MAX, |keep| keep as usize));
            reply["id"] = message["id"].clone();
            reply["phases"] = json!({});
            reply["seconds"] =
                json!(if behaviour == "liar" { 1e-7 } else { start.elapsed().as_secs_f64() });
            if behaviour == "large-answer" {
                reply["padding"] = json!("x".repeat(2 << 20));
            }
        }
        let entry = json!({"process": process::id(), "behaviour": behaviour, "message": message});
        log.write_all(format!("{entry}\n").as_bytes()).unwrap();
        println!("{reply}");
    }
}

/// So many threads get more than one processor's worth of time even on a busy machine.
fn spin_on_many_threads() {
    let end = Instant::now() + SLOW;
    thread::scope(|scope| {
        for _ in 0..100 {
            scope.spawn(|| while Instant::now() < end {});
        }
    });
}
