//! Merge keys: `<<: *other` copies the entries of another mapping into this one.

use std::collections::HashSet;

use super::{Fault, Node, Under};

const MERGE_KEY: &str = "<<";

/// Replaces every merge key under `node`. A mapping's own keys win over merged ones, and of
/// several merged mappings the earlier wins.
pub(super) fn expand(node: &mut Node) -> Result<(), Fault> {
    match node {
        Node::List(items) => {
            items.iter_mut().enumerate().try_for_each(|(at, item)| expand(item).under(at))
        }
        Node::Map(entries) => {
            for (key, value) in entries.iter_mut() {
                expand(value).under(key.scalar().unwrap_or_default())?;
            }
            let Some(at) = entries.iter().position(|(key, _)| key.scalar() == Some(MERGE_KEY))
            else {
                return Ok(());
            };
            let mut merged = merged_entries(entries.remove(at).1).under(MERGE_KEY)?;
            let name = |key: &Node| key.scalar().unwrap_or_default().to_owned();
            let mut taken: HashSet<String> = entries.iter().map(|(key, _)| name(key)).collect();
            merged.retain(|(key, _)| taken.insert(name(key)));
            entries.splice(at..at, merged);
            Ok(())
        }
        _ => Ok(()),
    }
}

fn merged_entries(value: Node) -> Result<Vec<(Node, Node)>, Fault> {
    let mappings = match value {
        Node::List(items) => items,
        single => vec![single],
    };
    let mut merged = Vec::new();
    for mapping in mappings {
        let Node::Map(entries) = mapping else {
            return Err("only mappings can be merged; write `<<: *anchor`".into());
        };
        merged.extend(entries);
    }
    Ok(merged)
}
