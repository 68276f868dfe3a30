//! Subgraph isomorphism by backtracking.

use std::ops::ControlFlow::{self, Break, Continue};

use super::plan::{GroupTest, LinkedTest, SearchPart};
use super::store::{Group, bits_of};
use super::{Interval, ObjectSet, Plan, Statistic, Step, Store, StoredGraphlet};
use crate::graphlets::{Answer, Link, MAX_MATCHES, Match, Matches, Template};
use crate::{Probe, Refusal};

/// The most objects tried within one graphlet. It is some seconds of work.
const MAX_TRIES: u64 = 500_000_000;
const EMPTY: u32 = u32::MAX;

/// The object in each slot of a template and of the forbidden part being tried.
type Assignment = [u32; 2 * Template::MAX_PARTS];

/// Searches the graphlets that a strategy opens, which it does in ascending order.
pub(crate) struct Searcher<'a> {
    plan: &'a Plan,
    store: &'a Store,
    first_only: bool,
    matches: Vec<Match>,
    opened: u64,
    tries: u64,
}

impl<'a> Searcher<'a> {
    pub(crate) fn new(plan: &'a Plan, store: &'a Store, matches: Matches) -> Self {
        Self {
            plan,
            store,
            first_only: matches == Matches::First,
            matches: Vec::new(),
            opened: 0,
            tries: 0,
        }
    }

    #[inline]
    pub(crate) fn open(&mut self, number: u32, graphlet: &StoredGraphlet) -> Result<(), Refusal> {
        self.opened += 1;
        let Plan { wanted, statistics, groups, .. } = self.plan;
        let may_match = graphlet.objects.len() >= wanted.steps.len()
            && statistics_hold(statistics, ObjectSet { graphlet, group: None })
            && wanted
                .steps
                .iter()
                .all(|step| (0..graphlet.objects.len()).any(|at| step.admits(graphlet, at)))
            && groups.iter().all(|test| fitting_groups(test, graphlet).next().is_some());
        if may_match { self.search(number, graphlet) } else { Ok(()) }
    }

    pub(crate) fn finish(self, probe: &mut Probe<'_>) -> Answer {
        probe.count("graphlets_opened", self.opened);
        probe.count("objects_tried", self.tries);
        Answer { matches: self.matches }
    }

    fn search(&mut self, number: u32, graphlet: &StoredGraphlet) -> Result<(), Refusal> {
        let (plan, store, before) = (self.plan, self.store, self.matches.len());
        // A test that names no object is the same for every match, so it is made once.
        let linked =
            |named: bool| plan.linked.iter().filter(move |test| test.slots.is_empty() != named);
        if !linked(false).all(|test| has_linked(test, store, graphlet, &[])) {
            return Ok(());
        }
        let size = plan.wanted.steps.len();
        let mut state =
            Backtracking { graphlet, assignment: [EMPTY; _], slots_used: size, tries: 0 };
        let _ = state.extend(&plan.wanted.steps, &mut |state| {
            if !state.is_in_groups(&plan.groups)
                || !linked(true).all(|test| has_linked(test, store, graphlet, &state.assignment))
                || plan.forbidden.iter().any(|part| state.has(part))
            {
                return Continue(());
            }
            self.matches
                .push(Match { graphlet: number, objects: state.assignment[..size].to_vec() });
            if self.first_only || self.matches.len() > MAX_MATCHES {
                Break(())
            } else {
                Continue(())
            }
        });
        self.tries += state.tries;
        self.matches[before..].sort_unstable();
        let passed = if state.tries > MAX_TRIES {
            format!("one graphlet takes more than {MAX_TRIES} steps to search")
        } else if self.matches.len() > MAX_MATCHES {
            format!("there are more than {MAX_MATCHES} matches")
        } else {
            return Ok(());
        };
        Err(Refusal::Limit(format!("{passed}; narrow the template with links, classes or ranges")))
    }
}

fn statistics_hold(statistics: &[(Statistic, Interval)], part: ObjectSet<'_>) -> bool {
    statistics.iter().all(|&(statistic, interval)| interval.holds(part.statistic(statistic)))
}

fn fitting_groups<'a>(
    test: &GroupTest,
    graphlet: &'a StoredGraphlet,
) -> impl Iterator<Item = &'a Group> {
    let related = graphlet.groups.iter().filter(|group| group.relation == test.relation);
    related.filter(move |&group| {
        statistics_hold(&test.statistics, ObjectSet { graphlet, group: Some(group) })
    })
}

/// Whether the right number of linked graphlets fit `test`, given the objects in its slots.
fn has_linked(
    test: &LinkedTest,
    store: &Store,
    graphlet: &StoredGraphlet,
    assignment: &[u32],
) -> bool {
    let linked = |object: usize| graphlet.features[object].linked[test.direction as usize];
    let mut numbers: Vec<u32> = (0..graphlet.objects.len()).filter_map(linked).collect();
    numbers
        .retain(|&n| test.slots.iter().all(|&slot| linked(assignment[slot] as usize) == Some(n)));
    numbers.sort_unstable();
    numbers.dedup();
    let fits = |&graphlet: &&StoredGraphlet| {
        statistics_hold(&test.statistics, ObjectSet { graphlet, group: None })
    };
    test.count.holds(numbers.into_iter().filter_map(|n| store.get(n)).filter(fits).count() as f64)
}

/// The state of the search in one graphlet.
struct Backtracking<'a> {
    graphlet: &'a StoredGraphlet,
    assignment: Assignment,
    /// The slots from here on are empty.
    slots_used: usize,
    tries: u64,
}

type Visitor<'v, 'a> = &'v mut dyn FnMut(&mut Backtracking<'a>) -> ControlFlow<()>;

impl<'a> Backtracking<'a> {
    /// Calls `visit` with each way to take `steps`, and leaves their slots empty again.
    fn extend(&mut self, steps: &[Step], visit: Visitor<'_, 'a>) -> ControlFlow<()> {
        let Some(step) = steps.first() else { return visit(self) };
        let graphlet = self.graphlet;
        match step.links_back.first() {
            Some(&(slot, wanted)) => {
                let neighbours = graphlet.neighbours(self.assignment[slot]).iter();
                let mut related = neighbours.filter(|(_, relations)| relations & wanted == wanted);
                related.try_for_each(|&(object, _)| self.try_object(object, steps, visit))
            }
            None => (0..graphlet.objects.len() as u32)
                .try_for_each(|object| self.try_object(object, steps, visit)),
        }
    }

    fn try_object(
        &mut self,
        object: u32,
        steps: &[Step],
        visit: Visitor<'_, 'a>,
    ) -> ControlFlow<()> {
        self.tries += 1;
        if self.tries > MAX_TRIES {
            return Break(());
        }
        let step = &steps[0];
        let is_linked = |&(slot, wanted): &(usize, _)| {
            self.graphlet.are_related(self.assignment[slot], object, wanted)
        };
        let fits = step.admits(self.graphlet, object as usize)
            && !self.assignment[..self.slots_used].contains(&object)
            && step.links_back.iter().skip(1).all(is_linked);
        if !fits {
            return Continue(());
        }
        self.assignment[step.slot] = object;
        let flow = self.extend(&steps[1..], visit);
        self.assignment[step.slot] = EMPTY;
        flow
    }

    fn is_in_groups(&self, tests: &[GroupTest]) -> bool {
        tests.iter().filter(|test| !test.slots.is_empty()).all(|test| {
            fitting_groups(test, self.graphlet).any(|group| {
                test.slots.iter().all(|&slot| group.members.contains(&self.assignment[slot]))
            })
        })
    }

    /// Whether the match so far extends to `part`.
    fn has(&mut self, part: &SearchPart) -> bool {
        let filled = self.slots_used;
        let holds = |link: &Link| {
            let [from, to] = [link.from, link.to].map(|slot| self.assignment[slot as usize]);
            self.graphlet.are_related(from, to, bits_of(link.relation)[0])
        };
        if !part.links.iter().filter(|link| (link.from.max(link.to) as usize) < filled).all(holds) {
            return false;
        }
        self.slots_used += part.steps.len();
        let found = self.extend(&part.steps, &mut |_| Break(())).is_break();
        self.slots_used = filled;
        found
    }
}
