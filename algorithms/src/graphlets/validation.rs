//! Refuses templates that cannot mean what their writer wanted.

use super::{Limits, LinkPattern, ObjectPattern, Relation, SummaryLimits, Template};

/// A fault in a template.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {problem}")]
#[non_exhaustive]
pub struct TemplateError {
    /// The path to the fault, such as `links[0].to`.
    pub place: String,
    /// What is wrong, and the cure.
    pub problem: String,
}

type Checked = Result<(), TemplateError>;

fn fault(place: impl Into<String>, problem: impl Into<String>) -> Checked {
    Err(TemplateError { place: place.into(), problem: problem.into() })
}

/// Puts `outer` before the place of a fault. `outer` is a closure so that a valid template, which
/// is checked within each timed query, costs no allocation for it.
fn within(outer: impl Fn() -> String, inner: Checked) -> Checked {
    inner.or_else(|error| fault(outer() + &error.place, error.problem))
}

impl Template {
    /// The most objects in a template or one of its forbidden parts, and the most groups, linked
    /// graphlets and forbidden parts. The time to search one graphlet can be exponential in the objects.
    pub const MAX_PARTS: usize = 16;

    /// Finds the first fault, if there is one.
    pub fn validate(&self) -> Result<(), TemplateError> {
        if let Some(version @ (0 | 2..)) = self.version {
            return fault("version", format!("there is no version {version}; write 1"));
        }
        let has_no_part =
            self.objects.is_empty() && self.groups.is_empty() && self.linked.is_empty();
        if has_no_part && self.graphlet == Default::default() {
            return fault("objects", "the template asks for nothing; list the objects to find");
        }
        let names = check_part(&[], &self.objects, &self.links)?;
        within(|| "graphlet".into(), check_summary(&self.graphlet))?;
        check_count("groups", self.groups.len())?;
        for (at, group) in self.groups.iter().enumerate() {
            within(|| format!("groups[{at}].summary"), check_summary(&group.summary))?;
            if !group.summary.groups.is_empty() {
                let problem = "a group has no groups; move this under `graphlet`";
                return fault(format!("groups[{at}].summary.groups"), problem);
            }
            for (member, name) in group.contains.iter().enumerate() {
                within(|| format!("groups[{at}].contains[{member}]"), check_name(name, &names))?;
            }
        }
        check_count("linked", self.linked.len())?;
        for (at, linked) in self.linked.iter().enumerate() {
            within(|| format!("linked[{at}].summary"), check_summary(&linked.summary))?;
            within(
                || format!("linked[{at}].count"),
                check_limits(linked.count.unwrap_or_default()),
            )?;
            for (member, name) in linked.contains.iter().enumerate() {
                within(|| format!("linked[{at}].contains[{member}]"), check_name(name, &names))?;
            }
        }
        check_count("forbidden", self.forbidden.len())?;
        for (at, part) in self.forbidden.iter().enumerate() {
            if part.objects.is_empty() && part.links.is_empty() {
                let problem = "an empty part forbids every match; give it objects or links";
                return fault(format!("forbidden[{at}]"), problem);
            }
            let checked = check_part(&names, &part.objects, &part.links);
            within(|| format!("forbidden[{at}]."), checked.map(drop))?;
        }
        Ok(())
    }
}

/// Returns the `known` names and those of `objects`.
fn check_part<'a>(
    known: &[&'a str],
    objects: &'a [ObjectPattern],
    links: &[LinkPattern],
) -> Result<Vec<&'a str>, TemplateError> {
    check_count("objects", objects.len())?;
    let mut names = known.to_vec();
    for (at, object) in objects.iter().enumerate() {
        if names.contains(&object.name.as_str()) {
            let problem = format!("two objects are named `{}`; rename one", object.name);
            fault(format!("objects[{at}].name"), problem)?;
        }
        names.push(&object.name);
        within(|| format!("objects[{at}].area"), check_limits(object.area))?;
        within(|| format!("objects[{at}].length"), check_limits(object.length))?;
        within(|| format!("objects[{at}].x"), check_order(object.x))?;
        within(|| format!("objects[{at}].y"), check_order(object.y))?;
    }
    for (at, link) in links.iter().enumerate() {
        within(|| format!("links[{at}]"), check_link(link, &links[..at], &names))?;
    }
    Ok(names)
}

const NO_LINK: &str = "`unrelated` is a kind of group, not of link; put a link under `forbidden`";

fn check_link(link: &LinkPattern, earlier: &[LinkPattern], names: &[&str]) -> Checked {
    within(|| ".from".into(), check_name(&link.from, names))?;
    within(|| ".to".into(), check_name(&link.to, names))?;
    let repeats = |other: &LinkPattern| {
        let reversed = (&other.to, &other.from) == (&link.from, &link.to);
        other == link
            || reversed && other.relation == link.relation && !link.relation.has_direction()
    };
    if link.relation == Relation::Unrelated {
        fault(".relation", NO_LINK)
    } else if link.from == link.to {
        fault(".to", format!("the link joins `{}` to itself; name another object", link.to))
    } else if earlier.iter().any(repeats) {
        fault("", "the link is given twice; remove one")
    } else {
        Ok(())
    }
}

fn check_name(name: &str, names: &[&str]) -> Checked {
    match names {
        _ if names.contains(&name) => Ok(()),
        [] => fault("", format!("no object is named `{name}`; list it under `objects`")),
        _ => fault("", format!("no object is named `{name}`; use one of {}", names.join(", "))),
    }
}

fn check_summary(limits: &SummaryLimits) -> Checked {
    let figures = [
        (".objects", limits.objects),
        (".total_area", limits.total_area),
        (".largest_area", limits.largest_area),
        (".greatest_length", limits.greatest_length),
    ];
    for (place, limits) in figures {
        within(|| place.into(), check_limits(limits))?;
    }
    for (class, &limits) in &limits.classes {
        within(|| format!(".classes.{class}"), check_limits(limits))?;
    }
    for (key, counts) in [("links", &limits.links), ("groups", &limits.groups)] {
        for (relation, &limits) in counts {
            within(|| format!(".{key}.{relation}"), check_limits(limits))?;
        }
    }
    if limits.links.contains_key(&Relation::Unrelated) {
        return fault(".links.unrelated", NO_LINK);
    }
    Ok(())
}

fn check_limits(limits @ Limits { min, max }: Limits) -> Checked {
    for (place, end) in [(".min", min), (".max", max)] {
        if let Some(end) = end.filter(|end| !(end.is_finite() && *end >= 0.0)) {
            return fault(place, format!("{end} is no size or count; give 0 or more, or omit it"));
        }
    }
    check_order(limits)
}

/// All that a range of positions needs, since a centre may lie outside the frame.
fn check_order(Limits { min, max }: Limits) -> Checked {
    if min.into_iter().chain(max).any(|end| !end.is_finite()) {
        return fault("", "an end is not finite; give a number, or omit it");
    }
    match min.zip(max) {
        Some((min, max)) if min > max => {
            fault("", format!("min {min} is above max {max}; swap them"))
        }
        _ => Ok(()),
    }
}

fn check_count(place: &str, count: usize) -> Checked {
    if count > Template::MAX_PARTS {
        return fault(place, format!("there are {count}; keep at most {}", Template::MAX_PARTS));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn place_of_fault(key: &str, value: Value) -> String {
        let mut template = json!({"objects": [{"name": "a"}, {"name": "b"}]});
        template[key] = value;
        serde_json::from_value::<Template>(template).unwrap().validate().unwrap_err().place
    }

    #[test]
    fn each_fault_is_named_by_its_path() {
        let link = |from, relation, to| json!({"from": from, "relation": relation, "to": to});
        let cases = [
            ("version", json!(2), "version"),
            ("objects", json!([]), "objects"),
            ("objects", json!([{"name": "a"}, {"name": "a"}]), "objects[1].name"),
            ("objects", json!([{"name": "a", "area": {"min": 2, "max": 1}}]), "objects[0].area"),
            ("links", json!([link("a", "near", "c")]), "links[0].to"),
            ("links", json!([link("a", "near", "a")]), "links[0].to"),
            ("links", json!([link("a", "unrelated", "b")]), "links[0].relation"),
            ("links", json!([link("a", "near", "b"), link("b", "near", "a")]), "links[1]"),
            ("graphlet", json!({"classes": {"car": {"min": -1}}}), "graphlet.classes.car.min"),
            ("groups", json!([{"relation": "near", "contains": ["c"]}]), "groups[0].contains[0]"),
            ("objects", json!([{"name": "a", "x": {"min": -1, "max": -2}}]), "objects[0].x"),
            ("linked", json!([{"frame": "next", "contains": ["c"]}]), "linked[0].contains[0]"),
            ("linked", json!([{"frame": "next", "count": {"max": -1}}]), "linked[0].count.max"),
            ("forbidden", json!([{}]), "forbidden[0]"),
            ("forbidden", json!([{"objects": [{"name": "b"}]}]), "forbidden[0].objects[0].name"),
        ];
        for (key, value, place) in cases {
            assert_eq!(place_of_fault(key, value), place);
        }
    }
}
