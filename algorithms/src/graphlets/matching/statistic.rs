//! The numbers that summarise a graphlet or a group, worked out from its objects.

use super::store::{Group, StoredGraphlet, StoredObject, bits_of};
use crate::graphlets::Relation;

/// One number in the summary of a graphlet or a group.
#[derive(Clone, Copy)]
pub(crate) enum Statistic {
    Objects,
    TotalArea,
    LargestArea,
    GreatestLength,
    Class(u32),
    Links(Relation),
    Groups(Relation),
}

/// A whole graphlet, or one of its groups.
#[derive(Clone, Copy)]
pub(crate) struct ObjectSet<'a> {
    pub(crate) graphlet: &'a StoredGraphlet,
    pub(crate) group: Option<&'a Group>,
}

impl<'a> ObjectSet<'a> {
    pub(crate) fn objects(self) -> impl Iterator<Item = &'a StoredObject> {
        self.members().map(|member| &self.graphlet.objects[member as usize])
    }

    /// Works the statistic out from the objects.
    pub(crate) fn statistic(self, statistic: Statistic) -> f64 {
        match statistic {
            Statistic::Objects => self.len() as f64,
            Statistic::TotalArea => self.objects().map(|object| object.area).sum(),
            Statistic::LargestArea => self.objects().map(|object| object.area).fold(0.0, f64::max),
            Statistic::GreatestLength => {
                self.objects().map(|object| object.length).fold(0.0, f64::max)
            }
            Statistic::Class(class) => self.objects().filter(|o| o.class == class).count() as f64,
            Statistic::Links(relation) => self.link_counts()[relation as usize].into(),
            Statistic::Groups(relation) => {
                self.graphlet.groups.iter().filter(|group| group.relation == relation).count()
                    as f64
            }
        }
    }

    /// The number of links with both ends in this set, indexed by `relation as usize`.
    pub(crate) fn link_counts(self) -> [u32; Relation::COUNT] {
        let inside = |other| self.group.is_none_or(|g| g.members.binary_search(&other).is_ok());
        let mut counts = [0; _];
        for member in self.members() {
            let neighbours = self.graphlet.neighbours(member).iter();
            for &(_, relations) in neighbours.filter(|&&(other, _)| other < member && inside(other))
            {
                for relation in Relation::LINKS {
                    let [forward, backward] = bits_of(relation);
                    counts[relation as usize] += (relations & (forward | backward)).count_ones();
                }
            }
        }
        counts
    }

    fn len(self) -> usize {
        self.group.map_or(self.graphlet.objects.len(), |group| group.members.len())
    }

    fn members(self) -> impl Iterator<Item = u32> {
        (0..self.len()).map(move |at| self.group.map_or(at as u32, |group| group.members[at]))
    }
}
