//! Tables 1 and 2 of the paper, as literally and slowly as they are written. It shares no code
//! with the engine.

mod draft;
pub mod generate;
mod recursion;
pub mod shacl;

use std::collections::{BTreeMap, BTreeSet};

/// A term, as Turtle.
pub type Node = &'static str;
pub type Triple = [Node; 3];
pub type Triples = BTreeSet<Triple>;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Path {
    Id,
    Step(Node),
    AnyBut(Node),
    Inverse(Box<Path>),
    Then(Box<Path>, Box<Path>),
    Either(Box<Path>, Box<Path>),
    Star(Box<Path>),
    Plus(Box<Path>),
    Optional(Box<Path>),
    /// To the reifiers of the node's triples with this predicate.
    Reifiers(Node),
    /// To the values of a path and those that `sh:values` adds, or else to the default.
    Computed(Box<Path>, Node),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phi {
    HasShape(usize),
    /// An invalid pattern: neither it nor its negation holds.
    Invalid,
    /// The test as a request, and the nodes that pass it.
    Test(String, Vec<Node>),
    Eq(Path, Path),
    Disj(Path, Path),
    Closed(Vec<Node>),
    /// `lessThan`, `lessThanEq`, `moreThan` or `moreThanEq`.
    Compare(&'static str, Path, Path),
    UniqueLang(Path),
    Draft(draft::Atom),
    Not(Box<Phi>),
    And(Vec<Phi>),
    Or(Vec<Phi>),
    AtLeast(usize, Path, Box<Phi>),
    AtMost(usize, Path, Box<Phi>),
    ForAll(Path, Box<Phi>),
}

pub const TOP: Phi = Phi::And(Vec::new());

impl Phi {
    pub fn has_value(node: Node) -> Self {
        Self::Test(format!("hasValue({node})"), vec![node])
    }

    pub fn class(class: Node) -> Self {
        let superclasses = Path::Star(Path::Step("rdfs:subClassOf").into());
        Self::AtLeast(
            1,
            Path::Then(Path::Step("rdf:type").into(), superclasses.into()),
            Self::has_value(class).into(),
        )
    }

    pub fn xone(members: &[Self]) -> Self {
        let only = |chosen| {
            let signed = |(index, member): (usize, &Self)| {
                if index == chosen { member.clone() } else { Self::Not(member.clone().into()) }
            };
            Self::And(members.iter().enumerate().map(signed).collect())
        };
        Self::Or((0..members.len()).map(only).collect())
    }

    /// The path whose values it is about.
    fn path(&self) -> Option<&Path> {
        match self {
            // `sh:subsetOf`.
            Self::Eq(Path::Either(own, _), _) if matches!(**own, Path::Computed(..)) => Some(own),
            Self::Eq(path, _)
            | Self::Disj(path, _)
            | Self::Compare(_, path, _)
            | Self::UniqueLang(path)
            | Self::AtLeast(_, path, _)
            | Self::AtMost(_, path, _)
            | Self::ForAll(path, _) => Some(path),
            Self::Not(inner) => inner.path(),
            _ => None,
        }
    }

    /// One step towards negation normal form.
    fn negated(&self) -> Self {
        let not = |phi: &Self| Self::Not(phi.clone().into());
        match self.clone() {
            Self::Not(inner) => *inner,
            Self::And(members) => Self::Or(members.iter().map(not).collect()),
            Self::Or(members) => Self::And(members.iter().map(not).collect()),
            Self::AtLeast(0, ..) => Self::Or(Vec::new()),
            Self::AtLeast(n, path, psi) => Self::AtMost(n - 1, path, psi),
            Self::AtMost(n, path, psi) => Self::AtLeast(n + 1, path, psi),
            Self::ForAll(path, psi) => Self::AtLeast(1, path, not(&psi).into()),
            atom => not(&atom),
        }
    }
}

/// For each pair that a path relates, the triples on the walks between them.
type Relation = BTreeMap<(Node, Node), Triples>;

pub struct Reference<'a> {
    graph: &'a Triples,
    definitions: &'a [Phi],
    /// The shapes whose verdicts are solved for. The others stand for their definitions.
    heads: BTreeSet<usize>,
    /// The pairs of head and node that surely hold, and those that may.
    surely: BTreeSet<(usize, Node)>,
    possibly: BTreeSet<(usize, Node)>,
    relations: BTreeMap<Path, Relation>,
    /// For each shape, what makes a node its target.
    pub targets: BTreeMap<usize, Phi>,
}

impl Reference<'_> {
    /// The values of `path` at `node`, each with the triples on the walks to it.
    pub fn reach(&mut self, path: &Path, node: Node) -> BTreeMap<Node, Triples> {
        if !self.relations.contains_key(path) {
            self.relations.insert(path.clone(), relation(path, self.graph));
        }
        let pairs = self.relations[path].iter().filter(|((from, _), _)| *from == node);
        pairs.map(|((_, to), triples)| (*to, triples.clone())).collect()
    }

    fn values(&mut self, path: &Path, node: Node) -> BTreeSet<Node> {
        self.reach(path, node).into_keys().collect()
    }

    /// Table 1. Where a verdict is undecided, neither `phi` nor its negation holds.
    pub fn conforms(&mut self, a: Node, phi: &Phi) -> bool {
        let not = |phi: &Phi| Phi::Not(phi.clone().into());
        match phi {
            Phi::AtLeast(n, path, psi) => {
                self.values(path, a).into_iter().filter(|b| self.conforms(b, psi)).count() >= *n
            }
            Phi::AtMost(n, path, psi) => {
                self.values(path, a).into_iter().filter(|b| !self.conforms(b, &not(psi))).count()
                    <= *n
            }
            Phi::ForAll(path, psi) => {
                self.values(path, a).into_iter().all(|b| self.conforms(b, psi))
            }
            &Phi::HasShape(shape) if self.heads.contains(&shape) => {
                self.surely.contains(&(shape, a))
            }
            &Phi::HasShape(shape) => self.conforms(a, &self.definitions[shape]),
            Phi::Invalid => false,
            Phi::Draft(atom) => self.satisfies(a, atom),
            Phi::Test(_, passing) => passing.contains(&a),
            Phi::Not(inner) => match (&**inner, inner.negated()) {
                (&Phi::HasShape(shape), _) if self.heads.contains(&shape) => {
                    !self.possibly.contains(&(shape, a))
                }
                (&Phi::HasShape(shape), _) => self.conforms(a, &not(&self.definitions[shape])),
                (Phi::Invalid, _) => false,
                (atom, negated) if negated == *phi => !self.conforms(a, atom),
                (_, negated) => self.conforms(a, &negated),
            },
            Phi::And(members) => members.iter().all(|member| self.conforms(a, member)),
            Phi::Or(members) => members.iter().any(|member| self.conforms(a, member)),
            Phi::Eq(path, p) => self.values(path, a) == self.values(p, a),
            Phi::Disj(path, p) => self.values(path, a).is_disjoint(&self.values(p, a)),
            Phi::Closed(allowed) => {
                self.graph.iter().all(|[s, p, _]| *s != a || allowed.contains(p))
            }
            Phi::Compare(order, path, p) => {
                let others = self.values(p, a);
                self.values(path, a).iter().all(|b| others.iter().all(|c| is_ordered(order, b, c)))
            }
            Phi::UniqueLang(path) => {
                let values = self.values(path, a);
                values.iter().all(|b| values.iter().all(|c| !shares_language(b, c)))
            }
        }
    }

    /// Table 2. With recursion, the least set that is closed under it.
    pub fn neighborhood(&mut self, v: Node, phi: &Phi) -> Triples {
        let mut triples = Triples::new();
        let (mut pending, mut seen) = (vec![(v, phi.clone())], BTreeSet::new());
        while let Some((v, phi)) = pending.pop() {
            if seen.insert((v, phi.clone())) && self.conforms(v, &phi) {
                pending.extend(self.row(v, &phi, &mut triples));
            }
        }
        triples
    }

    /// Adds the triples of one row, and returns the neighborhoods that the row includes.
    fn row(&mut self, v: Node, phi: &Phi, triples: &mut Triples) -> Vec<(Node, Phi)> {
        if let Some(Path::Computed(sources, _)) = phi.path() {
            triples.extend(self.reach(sources, v).into_values().flatten());
        }
        let mut quantify = |this: &mut Self, path: &Path, psi: Phi| {
            let mut reached = this.reach(path, v);
            reached.retain(|x, _| this.conforms(x, &psi));
            triples.extend(reached.values().flatten());
            reached.into_keys().map(|x| (x, psi.clone())).collect()
        };
        match phi {
            Phi::HasShape(shape) => return vec![(v, self.definitions[*shape].clone())],
            Phi::And(members) | Phi::Or(members) => {
                return members.iter().map(|member| (v, member.clone())).collect();
            }
            Phi::AtLeast(_, path, psi) | Phi::ForAll(path, psi) => {
                return quantify(self, path, (**psi).clone());
            }
            Phi::Draft(atom) => return self.atom_row(v, atom, triples),
            Phi::AtMost(_, path, psi) => return quantify(self, path, Phi::Not(psi.clone())),
            Phi::Eq(path, p) => {
                let both = Path::Either(path.clone().into(), p.clone().into());
                triples.extend(self.reach(&both, v).into_values().flatten());
            }
            Phi::Not(inner) => match &**inner {
                Phi::HasShape(shape) => return vec![(v, self.definitions[*shape].negated())],
                Phi::Eq(path, p) => {
                    let sides = [self.reach(path, v), self.reach(p, v)];
                    for (own, other) in sides.iter().zip(sides.iter().rev()) {
                        let lone = own.iter().filter(|(x, _)| !other.contains_key(*x));
                        triples.extend(lone.flat_map(|(_, walks)| walks));
                    }
                }
                Phi::Disj(path, p) => triples.extend(self.pairs(v, path, p, |x, y| x == y)),
                Phi::Compare(order, path, p) => {
                    triples.extend(self.pairs(v, path, p, |x, y| !is_ordered(order, x, y)))
                }
                Phi::UniqueLang(path) => {
                    let own = self.reach(path, v);
                    let repeated =
                        own.iter().filter(|(x, _)| own.keys().any(|y| shares_language(x, y)));
                    triples.extend(repeated.flat_map(|(_, walks)| walks));
                }
                Phi::Closed(allowed) => triples
                    .extend(self.graph.iter().filter(|[s, p, _]| *s == v && !allowed.contains(p))),
                Phi::Test(..) => {}
                Phi::Draft(atom) => return self.atom_row(v, atom, triples),
                composite => return vec![(v, composite.negated())],
            },
            _ => {}
        }
        Vec::new()
    }

    fn pairs(
        &mut self,
        v: Node,
        path: &Path,
        p: &Path,
        test: impl Fn(Node, Node) -> bool,
    ) -> Triples {
        let mut triples = Triples::new();
        for (x, walks) in self.reach(path, v) {
            for (_, others) in self.reach(p, v).into_iter().filter(|(y, _)| test(x, y)) {
                triples.extend(walks.iter().chain(&others));
            }
        }
        triples
    }
}

pub fn is_ordered(order: &str, a: Node, b: Node) -> bool {
    let is_string = |node: Node| node.ends_with('"');
    let ordering = match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => a.total_cmp(&b),
        _ if is_string(a) && is_string(b) => a.cmp(b),
        _ => return false,
    };
    ordering.is_eq() && order.ends_with("Eq")
        || ordering.is_lt() && order.starts_with("less")
        || ordering.is_gt() && order.starts_with("more")
}

pub fn shares_language(a: Node, b: Node) -> bool {
    a != b && a.split_once('@').is_some_and(|(_, tag)| b.ends_with(&format!("@{tag}")))
}

fn relation(path: &Path, graph: &Triples) -> Relation {
    let steps = |test: &dyn Fn(Node) -> bool| {
        union(
            graph
                .iter()
                .filter(|triple| test(triple[1]))
                .map(|&triple| ((triple[0], triple[2]), [triple].into())),
        )
    };
    match path {
        Path::Id => {
            generate::nodes(graph).into_iter().map(|node| ((node, node), Triples::new())).collect()
        }
        Path::Reifiers(predicate) => {
            union(graph.iter().filter(|own| own[1] == *predicate).flat_map(|&triple| {
                let is_reifier = move |own: &&Triple| {
                    own[1] == "rdf:reifies" && own[2] == draft::triple_term(triple)
                };
                graph
                    .iter()
                    .filter(is_reifier)
                    .map(move |&own| ((triple[0], own[0]), [triple, own].into()))
            }))
        }
        Path::Computed(sources, default) => {
            let mut pairs: Vec<_> = relation(sources, graph).into_keys().collect();
            let mut lacking = generate::nodes(graph);
            lacking.retain(|&node| pairs.iter().all(|own| own.0 != node));
            pairs.extend(lacking.into_iter().map(|node| (node, *default)));
            pairs.into_iter().map(|pair| (pair, Triples::new())).collect()
        }
        Path::Step(predicate) => steps(&|p| p == *predicate),
        Path::AnyBut(predicate) => steps(&|p| p != *predicate),
        Path::Inverse(inner) => {
            relation(inner, graph).into_iter().map(|((a, b), triples)| ((b, a), triples)).collect()
        }
        Path::Then(first, second) => compose(&relation(first, graph), &relation(second, graph)),
        Path::Either(a, b) => union(relation(a, graph).into_iter().chain(relation(b, graph))),
        Path::Optional(inner) => relation(&Path::Either(Path::Id.into(), inner.clone()), graph),
        Path::Plus(inner) => {
            relation(&Path::Then(inner.clone(), Path::Star(inner.clone()).into()), graph)
        }
        Path::Star(inner) => {
            let mut closure = relation(&Path::Optional(inner.clone()), graph);
            loop {
                let longer = compose(&closure, &closure);
                if longer == closure {
                    return closure;
                }
                closure = longer;
            }
        }
    }
}

fn compose(first: &Relation, second: &Relation) -> Relation {
    union(first.iter().flat_map(|(&(a, b), early)| {
        let onward = second.range((b, "")..).take_while(move |((from, _), _)| *from == b);
        onward.map(move |(&(_, c), late)| ((a, c), early | late))
    }))
}

fn union(pairs: impl Iterator<Item = ((Node, Node), Triples)>) -> Relation {
    let mut relation = Relation::new();
    pairs.for_each(|(pair, triples)| relation.entry(pair).or_default().extend(triples));
    relation
}
