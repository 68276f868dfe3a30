//! Checks a user's query against the graphs, and points at its faults.

use starbench_algorithms::events::{Query, SyntaxError, VideoGraph};

use crate::error::{Error, Result};
use crate::output::warn;

/// The query `text` for each graph that has the objects it names. `origin` names the text.
pub(crate) fn queries_for(graphs: &[VideoGraph], text: &str, origin: &str) -> Result<Vec<Query>> {
    let (mut queries, mut fault) = (Vec::new(), None);
    let mut unknown_everywhere: Option<Vec<String>> = None;
    for graph in graphs {
        let query = Query::new(graph.name(), text);
        match query.check(graph) {
            Ok(unknown) => {
                unknown_everywhere
                    .get_or_insert_with(|| unknown.clone())
                    .retain(|l| unknown.contains(l));
                queries.push(query);
            }
            Err(error) => fault = fault.or(Some(error)),
        }
    }
    if let Some(error) = fault.filter(|_| queries.is_empty()) {
        return Err(Error::Unsuitable(format!("{origin}, {error}\n{}", pointer(text, &error))));
    }
    for label in unknown_everywhere.unwrap_or_default() {
        warn(format_args!("no object has a component labelled `{label}`; letter case matters"));
    }
    Ok(queries)
}

/// The faulty line with a mark under the fault. A long line is cut to the part around the fault.
fn pointer(text: &str, error: &SyntaxError) -> String {
    let line = text.lines().nth(error.line - 1).unwrap_or_default().replace(char::is_control, " ");
    let hidden = error.column.saturating_sub(100);
    let shown: String = line.chars().skip(hidden).take(140).collect();
    format!("  {shown}\n  {:>1$}", "^", error.column - hidden)
}
