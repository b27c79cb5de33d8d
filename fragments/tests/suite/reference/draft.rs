//! The constraints of SHACL 1.2 that are not in the paper, and the formulas of those that are.

use super::{Node, Path, Phi, Reference, TOP, Triples};
use crate::support::term;
use std::collections::BTreeSet;

/// With these statements, the types `:a` and `:b` allow the predicates of [`TYPES`].
pub const TYPE_SHAPES: &str = ":a sh:property [ sh:path :p ] .\n:b a sh:NodeShape ; sh:node :a ; sh:property [ sh:path :q ] .\n";
const TYPES: [(Node, &[Node]); 2] = [(":a", &[":p"]), (":b", &[":p", ":q"])];

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    UniqueMembers,
    /// These predicates are ignored.
    ClosedByTypes(Vec<Node>),
    Reified(Node),
    /// The predicates, and the shape whose targets are compared.
    UniqueValues(Vec<Node>, usize),
    /// The node is in some triple. It has no evidence.
    IsInGraph,
}

pub fn cells() -> Path {
    Path::Star(Path::Step("rdf:rest").into())
}

pub fn list() -> Phi {
    let nil = Phi::has_value("rdf:nil");
    let [first, rest] = ["rdf:first", "rdf:rest"].map(Path::Step);
    let at_most = |count, path: &Path| Phi::AtMost(count, path.clone(), TOP.into());
    let one =
        |path: &Path| Phi::And(vec![Phi::AtLeast(1, path.clone(), TOP.into()), at_most(1, path)]);
    let end = Phi::And(vec![nil.clone(), at_most(0, &first), at_most(0, &rest)]);
    let cell = Phi::And(vec![Phi::Not(nil.clone().into()), one(&first), one(&rest)]);
    Phi::And(vec![
        Phi::ForAll(cells(), Phi::Or(vec![end, cell]).into()),
        Phi::AtLeast(1, cells(), nil.into()),
    ])
}

pub fn triple_term(triple: [Node; 3]) -> String {
    format!("<<( {} )>>", triple.join(" "))
}

impl Reference<'_> {
    fn with(&self, node: Node, predicates: &[Node]) -> Triples {
        self.graph
            .iter()
            .copied()
            .filter(|[s, p, _]| *s == node && predicates.contains(p))
            .collect()
    }

    fn key(&self, node: Node, predicates: &[Node]) -> BTreeSet<[Node; 2]> {
        self.with(node, predicates).into_iter().map(|[_, p, o]| [p, o]).collect()
    }

    /// The members of a SHACL list, by the definition in the draft.
    fn members(&self, mut cell: Node) -> Option<Vec<Node>> {
        let (mut members, mut seen) = (Vec::new(), BTreeSet::new());
        loop {
            let [first, rest] =
                ["rdf:first", "rdf:rest"].map(|own| Vec::from_iter(self.with(cell, &[own])));
            match (cell, &first[..], &rest[..]) {
                ("rdf:nil", [], []) => return Some(members),
                (_, [first], [rest]) if cell != "rdf:nil" && seen.insert(cell) => {
                    members.push(first[2]);
                    cell = rest[2];
                }
                _ => return None,
            }
        }
    }

    fn not_allowed(&self, node: Node, ignored: &[Node]) -> Triples {
        let rows = TYPES.iter().filter(|own| self.graph.contains(&[node, "rdf:type", own.0]));
        let allowed: Vec<_> =
            rows.flat_map(|own| own.1).chain(ignored).chain(&["rdf:type"]).collect();
        self.graph.iter().copied().filter(|[s, p, _]| *s == node && !allowed.contains(&p)).collect()
    }

    fn reifications(&self, triple: [Node; 3]) -> Triples {
        let term = triple_term(triple);
        self.graph.iter().copied().filter(|[_, p, o]| *p == "rdf:reifies" && *o == term).collect()
    }

    /// The other targets with the same values, IRIs first.
    fn twins(&mut self, node: Node, predicates: &[Node], shape: usize) -> Vec<Node> {
        let (key, target) = (self.key(node, predicates), self.targets[&shape].clone());
        let mut twins =
            Vec::from_iter(self.graph.iter().map(|own| own[0]).collect::<BTreeSet<_>>());
        twins.retain(|&own| own != node && !key.is_empty() && self.key(own, predicates) == key);
        twins.retain(|own| self.conforms(own, &target));
        twins.sort_by_key(|own| (own.starts_with('_'), term(own).to_string()));
        twins
    }

    pub(super) fn satisfies(&mut self, node: Node, atom: &Atom) -> bool {
        match atom {
            Atom::UniqueMembers => {
                self.members(node).is_some_and(|own| BTreeSet::from_iter(&own).len() == own.len())
            }
            Atom::ClosedByTypes(ignored) => self.not_allowed(node, ignored).is_empty(),
            Atom::Reified(p) => {
                self.with(node, &[p]).into_iter().all(|own| !self.reifications(own).is_empty())
            }
            Atom::UniqueValues(predicates, shape) => {
                self.twins(node, predicates, *shape).is_empty()
            }
            Atom::IsInGraph => self.graph.iter().any(|[s, _, o]| *s == node || *o == node),
        }
    }

    /// As [`Self::row`], for `atom` or its negation, whichever holds.
    pub(super) fn atom_row(
        &mut self,
        node: Node,
        atom: &Atom,
        triples: &mut Triples,
    ) -> Vec<(Node, Phi)> {
        let holds = self.satisfies(node, atom);
        match atom {
            Atom::UniqueMembers => return vec![(node, list()), (node, Phi::Not(list().into()))],
            Atom::ClosedByTypes(ignored) => {
                let is_cited = |own: &[Node; 3]| !holds || TYPES.iter().any(|row| row.0 == own[2]);
                triples.extend(self.with(node, &["rdf:type"]).into_iter().filter(is_cited));
                triples.extend(self.not_allowed(node, ignored));
            }
            Atom::Reified(p) => {
                for triple in self.with(node, &[p]) {
                    let reifications = self.reifications(triple);
                    if holds || reifications.is_empty() {
                        triples.extend(reifications.into_iter().chain([triple]));
                    }
                }
            }
            Atom::UniqueValues(predicates, shape) => {
                triples.extend(self.with(node, predicates));
                let Some(&twin) = self.twins(node, predicates, *shape).first() else {
                    return self.differences(node, predicates, *shape, triples);
                };
                triples.extend(self.with(twin, predicates));
                return vec![(twin, self.targets[shape].clone())];
            }
            Atom::IsInGraph => {}
        }
        Vec::new()
    }

    /// One further triple of each target that has all the values of `node`.
    fn differences(
        &mut self,
        node: Node,
        predicates: &[Node],
        shape: usize,
        triples: &mut Triples,
    ) -> Vec<(Node, Phi)> {
        let (key, target) = (self.key(node, predicates), self.targets[&shape].clone());
        for other in self.graph.iter().map(|own| own[0]).filter(|_| !key.is_empty()) {
            let theirs = self.key(other, predicates);
            if theirs.is_superset(&key) && self.conforms(other, &target) {
                let further = theirs
                    .difference(&key)
                    .min_by_key(|own| own.map(|part| term(part).to_string()));
                triples.extend(further.map(|&[p, o]| [other, p, o]));
            }
        }
        Vec::new()
    }
}
