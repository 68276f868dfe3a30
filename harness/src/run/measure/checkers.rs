//! The checkers of the queries in progress.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::time::Duration;

use super::stages::Stages;
use crate::error::Result;
use crate::run::store::RowKey;
use crate::suite::QueryChecker;

/// Every strategy's answers to a query go to one checker, so the oracle runs once.
#[derive(Default)]
pub(super) struct Checkers<'a> {
    /// By the point's id and the query's.
    by_query: HashMap<(&'a str, &'a str), Box<dyn QueryChecker>>,
}

impl<'a> Checkers<'a> {
    /// The checker of the query of `key`, which lies in `stage` and whose oracle may take `limit`.
    pub(super) fn of(
        &mut self,
        key: RowKey<'a>,
        stage: usize,
        stages: &mut Stages<'_>,
        limit: Duration,
    ) -> Result<&mut dyn QueryChecker> {
        let checker = match self.by_query.entry((&key.point.id, &key.query.id)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => {
                slot.insert(stages.prepared(stage)?.query_checker(key.query, limit)?)
            }
        };
        Ok(&mut **checker)
    }
}
