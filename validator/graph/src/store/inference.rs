//! The RDFS rules for domain, range, subproperties and subclasses (2, 3, 5, 7, 9 and 11).

use super::builder::Builder;
use crate::terms::kind::KindId;
use crate::terms::{Dictionary, TermId, Terms};
use crate::{Monitor, Result};
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::{rdf, rdfs};

type Relation = HashMap<TermId, Vec<TermId>>;

/// The ids of the vocabulary.
#[derive(Clone, Copy)]
pub struct Rdfs([TermId; 5]);

impl Rdfs {
    pub fn new(terms: &mut Dictionary) -> Self {
        let names =
            [rdf::TYPE, rdfs::SUB_CLASS_OF, rdfs::SUB_PROPERTY_OF, rdfs::DOMAIN, rdfs::RANGE];
        Self(names.map(|name| terms.intern(KindId::IRI, name.as_str())))
    }

    /// What the rules entail from `triples`. A round uses the vocabulary as it stood at its start,
    /// so a second is needed only if that vocabulary itself was extended.
    pub fn entailed(
        self,
        builder: &Builder,
        mut triples: Vec<[TermId; 3]>,
        monitor: &Monitor,
    ) -> Result<Vec<[TermId; 3]>> {
        let ([rdf_type, vocabulary @ ..], terms, stated) = (self.0, &builder.terms, triples.len());
        let mut derived: HashSet<[TermId; 3]> = HashSet::default();
        let mut known = Default::default();
        loop {
            let relations = vocabulary.map(|predicate| relation(&triples, predicate));
            if relations == known {
                return Ok(triples.split_off(stated));
            }
            let [classes, properties, domains, ranges] = &relations;
            let mut next = 0;
            // What a rule adds goes to the end of the list, and meets the rules in its turn.
            while let Some(&[subject, predicate, object]) = triples.get(next) {
                let above =
                    |relation, term| Relation::get(relation, &term).into_iter().flatten().copied();
                let can_have_type = matches!(terms.kind_id(object), KindId::IRI | KindId::BLANK);
                let wider = above(properties, predicate)
                    .filter(|&wider| terms.kind_id(wider) == KindId::IRI);
                let hierarchy = if predicate == rdf_type || predicate == vocabulary[0] {
                    Some(classes)
                } else {
                    (predicate == vocabulary[1]).then_some(properties)
                };
                let entailed = (wider.map(|wider| [subject, wider, object]))
                    .chain(above(domains, predicate).map(|class| [subject, rdf_type, class]))
                    .chain(
                        above(ranges, predicate)
                            .filter(|_| can_have_type)
                            .map(|class| [object, rdf_type, class]),
                    )
                    .chain(
                        hierarchy
                            .into_iter()
                            .flat_map(|hierarchy| above(hierarchy, object))
                            .map(|higher| [subject, predicate, higher]),
                    );
                triples.extend(entailed.filter(|&triple| derived.insert(triple)));
                builder.check_size(triples.len() - stated).and_then(|()| monitor.check())?;
                next += 1;
            }
            known = relations;
        }
    }
}

fn relation(triples: &[[TermId; 3]], predicate: TermId) -> Relation {
    let mut relation = Relation::default();
    for &[subject, _, object] in triples.iter().filter(|triple| triple[1] == predicate) {
        relation.entry(subject).or_default().push(object);
    }
    for objects in relation.values_mut() {
        objects.sort_unstable();
        objects.dedup();
    }
    relation
}
