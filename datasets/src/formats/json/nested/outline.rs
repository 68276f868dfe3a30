//! Which keys and lists a JSON file has, found in one pass that keeps almost none of its values.

use std::collections::BTreeMap;

use crate::error::{Fault, within};
use crate::formats::json::stream::JsonStream;
use crate::limits;

/// How deep objects and lists are looked into.
const DEPTH: usize = 12;

/// What is found at one path, in all the places that it leads to.
#[derive(Default)]
pub(super) struct Outline {
    /// The entries of its objects, by their keys in lower case.
    pub(super) keys: BTreeMap<String, Outline>,
    /// The objects and lists that it lists, or holds under numbers.
    pub(super) items: Option<Box<Outline>>,
    /// Whether those items stand under numbers, as in `{"17": [...]}`.
    pub(super) is_numbered: bool,
    /// How many values there are.
    pub(super) count: u64,
    /// The first value, if that is a number or a text.
    pub(super) first: String,
}

/// The number in a key such as `17`, `frame_17` or `000017.jpg`.
pub(super) fn number_in(key: &str) -> Option<&str> {
    let key = [".jpg", ".jpeg", ".png"].iter().find_map(|end| key.strip_suffix(end)).unwrap_or(key);
    let digits =
        key.strip_prefix("frame").map_or(key, |rest| rest.trim_start_matches(['_', '-', ' ']));
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}

impl Outline {
    /// Adds every value of the file. After an error it holds what came before.
    pub(super) fn survey(&mut self, json: &mut JsonStream) -> Result<(), Fault> {
        let mut paths = 0;
        while json.peek()?.is_some() {
            self.add(json, 0, &mut paths)?;
        }
        Ok(())
    }

    fn add(&mut self, json: &mut JsonStream, depth: usize, paths: &mut u64) -> Result<(), Fault> {
        self.count += 1;
        match json.peek()? {
            _ if depth == DEPTH => json.skip(),
            Some(b'[') => json.each(*b"[]", |json| self.add_item(json, depth, paths)),
            Some(b'{') => json.each_entry(|json, key| {
                if number_in(key).is_some() {
                    self.is_numbered = true;
                    return self.add_item(json, depth, paths);
                }
                if let Some(known) = self.keys.get_mut(key) {
                    return known.add(json, depth + 1, paths);
                }
                *paths += 1;
                within(*paths, limits::COLUMNS, "different keys")
                    .and(within(key.len() as u64, limits::NAME_BYTES, "bytes in a key"))
                    .map_err(|problem| json.fault(problem))?;
                self.keys.entry(key.to_owned()).or_default().add(json, depth + 1, paths)
            }),
            _ if self.count == 1 => json.cell().map(|text| self.first = text),
            _ => json.skip(),
        }
    }

    fn add_item(
        &mut self,
        json: &mut JsonStream,
        depth: usize,
        paths: &mut u64,
    ) -> Result<(), Fault> {
        match json.peek()? {
            Some(b'[' | b'{') => self.items.get_or_insert_default().add(json, depth + 1, paths),
            _ => json.skip(),
        }
    }
}
