//! Messages for misspelt names.

const MOST_LISTED: usize = 24;

/// Says that `given` is no valid `kind` of name, and offers the nearest one and the others.
pub fn unknown_name<S: AsRef<str>>(
    kind: &str,
    given: &str,
    valid: impl IntoIterator<Item = S>,
) -> String {
    let valid: Vec<S> = valid.into_iter().collect();
    let valid: Vec<&str> = valid.iter().map(AsRef::as_ref).collect();
    // Nothing is near a very long text, and comparing it would be slow.
    let given: String = given.chars().take(100).collect();
    let lower = given.to_lowercase();
    let likeness =
        |name: &str| strsim::normalized_damerau_levenshtein(&lower, &name.to_lowercase());
    let nearest = valid.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let mut message = format!("unknown {kind} `{given}`");
    if let Some(nearest) = nearest.filter(|name| likeness(name) >= 0.3) {
        message += &format!("; did you mean `{nearest}`?");
    }
    match valid.len() {
        0 => message + " (there are none)",
        1..=MOST_LISTED => format!("{message} (choose from: {})", valid.join(", ")),
        _ => format!("{message} (choose from: {}, ...)", valid[..MOST_LISTED].join(", ")),
    }
}
