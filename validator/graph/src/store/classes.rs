//! The `rdfs:subClassOf` hierarchy, read downwards.

use super::Store;
use crate::terms::TermId;
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::rdfs;

pub(super) type Subclasses = HashMap<TermId, Vec<TermId>>;

impl Store {
    /// `class` and everything below it, in the order of their ids.
    pub fn subclasses(&self, class: TermId) -> Vec<TermId> {
        let mut found = vec![class];
        let mut seen: HashSet<TermId> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(&class) = found.get(next) {
            let below = self.direct_subclasses(class).iter();
            found.extend(below.filter(|&&subclass| seen.insert(subclass)));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// The subjects of the `rdfs:subClassOf` triples with this object.
    pub fn direct_subclasses(&self, class: TermId) -> &[TermId] {
        self.indexes
            .subclasses
            .get_or_init(|| self.hierarchy())
            .get(&class)
            .map_or(&[], Vec::as_slice)
    }

    fn hierarchy(&self) -> Subclasses {
        let mut direct = Subclasses::default();
        let sub_class_of = self.id(rdfs::SUB_CLASS_OF);
        if sub_class_of != TermId::ABSENT {
            let ids = (0..).zip(&self.edges).filter(|(_, edge)| edge.predicate == sub_class_of);
            for [subclass, _, class] in self.triples(ids.map(|(id, _)| id)) {
                direct.entry(class).or_default().push(subclass);
            }
        }
        direct
    }
}
