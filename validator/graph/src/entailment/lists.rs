//! The lists in OWL's axioms, and the rules whose length depends on one.

use super::facts::Facts;
use super::names::Names;
use super::rule::{Atom, Guard, Head, Place, Rule, Stage, UNBOUND};
use crate::Result;
use crate::store::derivations::Fact;
use crate::terms::TermId;
use foldhash::HashSet;

#[derive(Default)]
pub struct List {
    pub members: Vec<TermId>,
    pub set: HashSet<TermId>,
    /// Its `rdf:first` and `rdf:rest`.
    pub triples: Vec<Fact>,
}

impl List {
    /// `None` if it does not end in `rdf:nil`. Of two values in a cell either will do, as only
    /// `owl:sameAs` gives a well-formed list a second.
    pub fn read(head: TermId, facts: &Facts<'_>, names: &Names) -> Result<Option<Self>> {
        let (mut list, mut cell, mut seen) = (Self::default(), head, HashSet::default());
        while cell != names.nil {
            let [mut first, mut rest] = [names.first, names.rest].map(|link| [cell, link, UNBOUND]);
            for link in [&mut first, &mut rest] {
                facts.each(*link, &mut |fact| {
                    *link = fact;
                    Ok(false)
                })?;
            }
            if first[2] == UNBOUND || rest[2] == UNBOUND || !seen.insert(cell) {
                return Ok(None);
            }
            list.members.push(first[2]);
            list.triples.extend([first, rest]);
            cell = rest[2];
        }
        list.set = list.members.iter().copied().collect();
        Ok(Some(list))
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Template {
    /// `?x p1 ?y, ?y p2 ?z … -> ?x p ?z`.
    Chain,
    /// `?x a c, ?x p1 ?z, ?y p1 ?z …, ?y a c -> ?x owl:sameAs ?y`.
    Key,
    /// `?x a c1, ?x a c2 … -> ?x a c`.
    Intersection,
}

impl Template {
    /// `rule` with a second stage for these `members`. Its first variable is the axiom's subject.
    pub fn apply(self, rule: &Rule, members: &[TermId], names: &Names) -> Rule {
        let (subject, is_a) = (Place::Variable(0), Place::Term(names.rdf_type));
        let variable = |number: usize| Place::Variable(rule.variables + number);
        let (x, y) = (variable(0), variable(1));
        let terms = members.iter().map(|&member| Place::Term(member));
        let mut stage = Stage::default();
        let head = match self {
            Self::Chain => {
                let step = |(index, link)| Atom([variable(index), link, variable(index + 1)]);
                stage.atoms.extend(terms.enumerate().map(step));
                [x, subject, variable(members.len())]
            }
            Self::Key => {
                stage.atoms.extend([x, y].map(|node| Atom([node, is_a, subject])));
                let both = |(index, key)| [x, y].map(|node| Atom([node, key, variable(2 + index)]));
                stage.atoms.extend(terms.enumerate().flat_map(both));
                stage.guards.push(Guard::Distinct(rule.variables, rule.variables + 1));
                [x, Place::Term(names.same_as), y]
            }
            Self::Intersection => {
                stage.atoms.extend(terms.map(|class| Atom([x, is_a, class])));
                [x, is_a, subject]
            }
        };
        Rule {
            stages: vec![rule.stages[0].clone(), stage],
            head: Head::Fact(Atom(head)),
            variables: rule.variables + 2 + members.len(),
            ..rule.clone()
        }
    }
}
