//! Recursive shapes by the alternating fixed point: what surely holds is the greatest fixed point
//! if every doubtful negation fails, and what may hold is that if each succeeds.

use super::{Node, Path, Phi, Reference, Triples, generate};
use std::collections::BTreeSet;

type Pairs<T> = BTreeSet<(usize, T)>;

impl<'a> Reference<'a> {
    pub fn new(graph: &'a Triples, definitions: &'a [Phi], targets: &[(usize, Phi)]) -> Self {
        let heads = heads(definitions, &targets.iter().map(|own| own.0).collect::<Vec<_>>());
        let targets = targets.iter().cloned().collect();
        let nodes = generate::nodes(graph);
        let all: Pairs<Node> =
            heads.iter().flat_map(|&shape| nodes.iter().map(move |&node| (shape, node))).collect();
        let (surely, relations) = Default::default();
        let mut this =
            Self { graph, definitions, heads, surely, possibly: all.clone(), relations, targets };
        loop {
            let before = this.possibly.clone();
            this.shrink(|this| &mut this.surely, &all, |this, node, phi| this.conforms(node, phi));
            this.shrink(
                |this| &mut this.possibly,
                &all,
                |this, node, phi| !this.conforms(node, &Phi::Not(phi.clone().into())),
            );
            if this.possibly == before {
                return this;
            }
        }
    }

    /// Makes `set` the largest part of `all` whose definitions are `kept`.
    fn shrink(
        &mut self,
        set: fn(&mut Self) -> &mut Pairs<Node>,
        all: &Pairs<Node>,
        is_kept: fn(&mut Self, Node, &Phi) -> bool,
    ) {
        let (mut kept, definitions) = (all.clone(), self.definitions);
        loop {
            *set(self) = kept.clone();
            kept.retain(|&(shape, node)| is_kept(self, node, &definitions[shape]));
            if kept == *set(self) {
                return;
            }
        }
    }
}

/// The shapes that `phi` names, each with whether a path leads to it.
fn references(phi: &Phi, has_stepped: bool) -> Vec<(usize, bool)> {
    match phi {
        &Phi::HasShape(shape) => vec![(shape, has_stepped)],
        Phi::Not(inner) => references(inner, has_stepped),
        Phi::And(members) | Phi::Or(members) => {
            members.iter().flat_map(|member| references(member, has_stepped)).collect()
        }
        Phi::AtLeast(_, path, psi) | Phi::AtMost(_, path, psi) | Phi::ForAll(path, psi) => {
            references(psi, has_stepped || *path != Path::Id)
        }
        _ => Vec::new(),
    }
}

fn closure(mut pairs: Pairs<usize>) -> Pairs<usize> {
    loop {
        let longer: Vec<_> = pairs
            .iter()
            .flat_map(|&(a, b)| {
                pairs.iter().filter(move |next| next.0 == b).map(move |next| (a, next.1))
            })
            .collect();
        if longer.iter().all(|pair| pairs.contains(pair)) {
            return pairs;
        }
        pairs.extend(longer);
    }
}

/// As the manual has it, for shapes that all have names.
fn heads(definitions: &[Phi], targeted: &[usize]) -> BTreeSet<usize> {
    let of_shape =
        |(from, phi)| references(phi, false).into_iter().map(move |(to, steps)| (from, to, steps));
    let all: Vec<_> = definitions.iter().enumerate().flat_map(of_shape).collect();
    let reaches = closure(all.iter().map(|&(from, to, _)| (from, to)).collect());
    let mut heads: BTreeSet<_> = targeted.iter().copied().collect();
    let is_used =
        |shape| targeted.iter().any(|&own| own == shape || reaches.contains(&(own, shape)));
    for &(from, to, steps) in &all {
        match reaches.contains(&(to, from)) {
            true => heads.extend(steps.then_some(from)),
            false => heads.extend((is_used(from) || !is_used(to)).then_some(to)),
        }
    }
    let unbroken = closure(
        all.iter().filter(|own| !heads.contains(&own.1)).map(|&(from, to, _)| (from, to)).collect(),
    );
    heads.extend(unbroken.into_iter().filter(|(from, to)| from == to).map(|pair| pair.0));
    heads
}
