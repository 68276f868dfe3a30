//! Groups and summaries, worked out from a graphlet's links each time.

use std::collections::BTreeSet;

use crate::graphlets::{Graphlet, Limits, Link, Member, Relation, SummaryLimits};

pub(super) fn summary_fits(graphlet: &Graphlet, objects: &[u32], limits: &SummaryLimits) -> bool {
    let members = || objects.iter().map(|&object| &graphlet.objects[object as usize]);
    let is_inside = |link: &&Link| objects.contains(&link.from) && objects.contains(&link.to);
    let count_within = |count: usize, limits: &Limits| within(count as f64, *limits);
    count_within(objects.len(), &limits.objects)
        && within(members().map(|member| member.area).sum(), limits.total_area)
        && within(members().map(|member| member.area).fold(0.0, f64::max), limits.largest_area)
        && within(members().map(|member| member.length).fold(0.0, f64::max), limits.greatest_length)
        && limits.classes.iter().all(|(class, limits)| {
            count_within(members().filter(|member| has_class(member, class)).count(), limits)
        })
        && limits.links.iter().all(|(relation, limits)| {
            let links = graphlet.links.iter().filter(|link| link.relation == *relation);
            count_within(links.filter(is_inside).count(), limits)
        })
        && limits.groups.iter().all(|(&r, limits)| count_within(groups(graphlet, r).len(), limits))
}

pub(super) fn groups(graphlet: &Graphlet, relation: Relation) -> Vec<Vec<u32>> {
    let objects = 0..graphlet.objects.len() as u32;
    if relation == Relation::Unrelated {
        let is_loose = |&o: &u32| graphlet.links.iter().all(|link| link.from != o && link.to != o);
        let loose: Vec<u32> = objects.filter(is_loose).collect();
        return if loose.is_empty() { Vec::new() } else { vec![loose] };
    }
    let mut sets: Vec<BTreeSet<u32>> = Vec::new();
    for link in graphlet.links.iter().filter(|link| link.relation == relation) {
        let touched = sets.extract_if(.., |set| set.contains(&link.from) || set.contains(&link.to));
        let merged = touched.flatten().chain([link.from, link.to]).collect();
        sets.push(merged);
    }
    sets.into_iter().map(Vec::from_iter).collect()
}

pub(super) fn has_class(member: &Member, class: &str) -> bool {
    *member.class == *class
        || (class.contains(char::is_uppercase) && *member.class == class.to_lowercase())
}

pub(super) fn within(value: f64, limits: Limits) -> bool {
    limits.min.is_none_or(|min| min <= value) && limits.max.is_none_or(|max| value <= max)
}
