//! Decides what is still to be measured, and in which order.

use std::collections::HashMap;

use rand::RngExt;
use starbench_experiments::{Point, Stage, seeded_rng};
use starbench_reports::manifest::{self, Manifest, StoredQuery};

use super::crew::Crew;
use super::progress::Progress;
use super::rows::{Attempt, Rows, Turn};
use super::{Inputs, Job, RunDirectory};
use crate::error::Result;
use crate::output::inform;
use crate::suite::QueryChecker;

/// One query at one point, which all its strategies answer in turns on one machine.
struct Contest<'a> {
    point: &'a Point,
    stored: &'a manifest::Point,
    query: &'a StoredQuery,
}

impl<'a> Contest<'a> {
    fn turns(&self) -> impl Iterator<Item = Turn<'a>> {
        let (point, query) = (self.stored, self.query.id.as_str());
        point.strategies.iter().map(move |strategy| Turn { point, query, strategy })
    }
}

/// What this shard still has to do on one stage.
struct Todo<'a> {
    stage: &'a Stage,
    builds: usize,
    contests: Vec<Contest<'a>>,
}

struct Session<'a> {
    job: &'a Job<'a>,
    rows: Rows<'a>,
}

pub(super) fn plan(
    job: &Job<'_>,
    inputs: &Inputs,
    manifest: &Manifest,
    directory: &RunDirectory,
) -> Result<()> {
    let rows = Rows::open(directory.path(), manifest, &job.suite.schema())?;
    let mut session = Session { job, rows };
    let todos = session.todos(manifest);
    let path = directory.path().display();
    match (session.rows.is_empty(), todos.is_empty()) {
        (true, _) => inform(format_args!("Measuring into {path}")),
        (false, false) => inform(format_args!("Resuming {path}")),
        (false, true) => inform(format_args!("{path} is complete; --overwrite measures it again")),
    }
    let mut progress =
        Progress::new(todos.iter().map(|todo| todo.builds + todo.contests.len()).sum());
    for Todo { stage, builds, contests } in todos {
        progress.working_on(format!("{} {}", stage.dataset, stage.settings));
        let prepared =
            inputs.datasets[&stage.dataset].prepare(&stage.settings, job.experiment.seed)?;
        let mut crew = Crew::new(job, inputs, (stage, &*prepared), directory.scratch()?);
        if builds > 0 {
            session.time_builds(stage, &mut crew, &mut progress)?;
        }
        for contest in contests {
            session.time_query(
                &contest,
                &mut *prepared.clone().query_checker(contest.query, std::time::Duration::MAX)?,
                &mut crew,
            )?;
            progress.advance();
        }
    }
    Ok(())
}

impl<'a> Session<'a> {
    /// Deals out queries by id and builds by dataset, so what a report pairs stays on one machine.
    fn todos(&self, manifest: &'a Manifest) -> Vec<Todo<'a>> {
        let mut stored_points = manifest.points.iter();
        let mut ordinals = HashMap::new();
        let mut todos = Vec::new();
        for stage in &self.job.plan.stages {
            let mut contests = Vec::new();
            for (point, stored) in stage.points.iter().zip(&mut stored_points) {
                for query in &stored.queries {
                    let next = ordinals.len();
                    let ordinal = *ordinals.entry((&stage.dataset, &query.id)).or_insert(next);
                    let contest = Contest { point, stored, query };
                    if self.job.owns(ordinal)
                        && contest.turns().any(|turn| self.is_due(&contest, turn))
                    {
                        contests.push(contest);
                    }
                }
            }
            let dataset = manifest.datasets.iter().position(|info| info.name == stage.dataset);
            let builds = match dataset {
                Some(ordinal) if self.job.owns(ordinal) => {
                    stage.builds.keys().map(|strategy| self.builds_due(stage, strategy)).sum()
                }
                _ => 0,
            };
            if builds + contests.len() > 0 {
                todos.push(Todo { stage, builds, contests });
            }
        }
        todos
    }

    fn builds_due(&self, stage: &Stage, strategy: &str) -> usize {
        let tally = self.rows.builds(stage, strategy);
        if tally.stopped { 0 } else { stage.builds[strategy].saturating_sub(tally.rows) as usize }
    }

    fn is_due(&self, contest: &Contest<'_>, turn: Turn<'_>) -> bool {
        let tally = self.rows.queries(turn);
        !tally.stopped
            && tally.rows < contest.point.repeats[turn.strategy]
            && !self.is_spent(tally.seconds)
    }

    fn is_spent(&self, seconds: f64) -> bool {
        self.job.experiment.repeat_budget.is_some_and(|budget| seconds >= budget)
    }

    fn time_builds(
        &mut self,
        stage: &Stage,
        crew: &mut Crew<'_>,
        progress: &mut Progress,
    ) -> Result<()> {
        for round in 0..stage.builds.values().copied().max().unwrap_or(0) {
            for (strategy, &wanted) in self.shuffled(stage.builds.iter(), &stage.id, round) {
                if self.builds_due(stage, strategy) > 0 {
                    crew.build(strategy, wanted, &mut self.rows)?;
                    if stage.points.iter().all(|point| !point.repeats.contains_key(strategy)) {
                        crew.dismiss(strategy);
                    }
                    progress.advance();
                }
            }
        }
        Ok(())
    }

    fn time_query(
        &mut self,
        contest: &Contest<'_>,
        judge: &mut dyn QueryChecker,
        crew: &mut Crew<'_>,
    ) -> Result<()> {
        let warmup = self.job.experiment.warmup;
        let repeats = contest.point.repeats.values().copied().max().unwrap_or(0);
        let name = format!("{} {}", contest.point.id, contest.query.id);
        for round in 0..warmup + repeats {
            let mut finished = Vec::new();
            for turn in self.shuffled(contest.turns(), &name, round) {
                if !self.is_due(contest, turn) {
                    continue;
                }
                let attempt =
                    crew.attempt(turn.strategy, &contest.query.query, judge, &mut self.rows)?;
                // A warm-up counts if it fails, or is so slow that warming up cannot matter.
                let is_practice = round < warmup
                    && matches!(&attempt, Attempt::Right(reply, _) if !self.is_spent(reply.seconds));
                finished.extend((!is_practice).then_some((turn, attempt)));
                // A failure waits for the round's first answer, which brings the query's measures.
                if !judge.query_measures().is_empty() {
                    self.store(&mut finished, judge)?;
                }
            }
            self.store(&mut finished, judge)?;
        }
        Ok(())
    }

    fn store(
        &mut self,
        finished: &mut Vec<(Turn<'_>, Attempt)>,
        judge: &dyn QueryChecker,
    ) -> Result<()> {
        finished
            .drain(..)
            .try_for_each(|(turn, attempt)| self.rows.add_query(turn, judge, &attempt))
    }

    /// The seeded order of one round, so that no strategy always runs first or after another.
    fn shuffled<T>(&self, items: impl Iterator<Item = T>, contest: &str, round: u32) -> Vec<T> {
        let mut rng = seeded_rng(self.job.experiment.seed, &format!("turns {contest} {round}"));
        let mut items: Vec<T> = items.collect();
        items.sort_by_cached_key(|_| rng.random::<u64>());
        items
    }
}
