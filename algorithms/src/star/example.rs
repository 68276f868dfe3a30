//! The notation for the objects of a query by example.

/// Joins track ids as `query --example` reads them, with a backslash before each comma or
/// backslash within one.
pub fn example_ids<'a>(ids: impl IntoIterator<Item = &'a str>) -> String {
    let escaped = ids.into_iter().map(|id| id.replace('\\', r"\\").replace(',', r"\,"));
    escaped.collect::<Vec<_>>().join(",")
}
