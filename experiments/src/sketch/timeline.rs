//! A pair of numbers that is constant, or given at key frames and interpolated between them.

use std::collections::BTreeMap;

use starbench_algorithms::star::Query;

use crate::yaml::{Fault, Under};

pub(super) enum Timeline {
    Constant([f64; 2]),
    /// A key without a value breaks the line between its neighbours.
    Keyed(BTreeMap<u32, Option<[f64; 2]>>),
}

impl Timeline {
    /// A timeline of the values that `check` makes from `keys`.
    pub(super) fn keyed<V>(
        keys: &[(u32, Option<V>)],
        check: impl Fn(&V) -> Result<[f64; 2], Fault>,
    ) -> Result<Self, Fault> {
        let mut values = BTreeMap::new();
        for (frame, value) in keys {
            let key = frame.to_string();
            let value = value.as_ref().map(&check).transpose().under(key.as_str())?;
            if *frame as usize >= Query::MAX_FRAMES {
                let last = Query::MAX_FRAMES - 1;
                return Err(format!("key frames run from 0 to {last}; lower it")).under(&*key);
            }
            if values.insert(*frame, value).is_some() {
                return Err("this key frame is given twice; remove one").under(key.as_str());
            }
        }
        if values.values().all(Option::is_none) {
            return Err("this has no key frame with a value; add one".into());
        }
        Ok(Self::Keyed(values))
    }

    pub(super) fn last_key(&self) -> Option<u32> {
        match self {
            Self::Constant(_) => None,
            Self::Keyed(keys) => keys.last_key_value().map(|(frame, _)| *frame),
        }
    }

    /// There is no value before the first key, after the last, or next to an empty one.
    pub(super) fn at(&self, frame: u32) -> Option<[f64; 2]> {
        let keys = match self {
            Self::Constant(value) => return Some(*value),
            Self::Keyed(keys) => keys,
        };
        let (&before, from) = keys.range(..=frame).next_back()?;
        let (&after, to) = keys.range(frame..).next()?;
        let (from, to) = ((*from)?, (*to)?);
        let share = f64::from(frame - before) / f64::from((after - before).max(1));
        Some([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])))
    }
}
