//! The targets of the shapes that have rules. They are listed shape by shape from the indexes, since
//! a round often concerns few shapes.

use super::news::News;
use crate::Result;
use crate::evaluation::options::Options;
use crate::evaluation::program::Program;
use crate::evaluation::queries::BoundCall;
use crate::shapes::rules::Rule;
use crate::shapes::schema::Target;
use shapefrag_graph::store::inverse::Coverage;
use shapefrag_graph::terms::TermId;
use std::sync::Arc;

/// In ascending order.
pub type Nodes = Arc<[TermId]>;

/// Whether the `news` can change what `targets` select.
pub fn are_touched(targets: &[Target], news: &News, program: &Program<'_>) -> bool {
    targets.iter().any(|target| match target {
        Target::Node(_) => false,
        Target::Class(_) => news.has(program.rdf_type) || news.has(program.sub_class_of),
        Target::SubjectsOf(predicate) | Target::ObjectsOf(predicate) => {
            news.has(program.store.id(predicate))
        }
        Target::Query(_) | Target::Where(_) | Target::Expression(_) | Target::AllNodes => true,
    })
}

/// The targets of `rule`, as far as `options` choose its shape and those nodes.
pub fn chosen(rule: &Rule, options: &Options, program: &mut Program<'_>) -> Result<Nodes> {
    let shape = &program.schema[rule.shape].node;
    if options.only_shapes.as_ref().is_some_and(|names| !names.contains(shape)) {
        return Ok(Nodes::default());
    }
    let Some(given) = &options.focus_nodes else { return select(&rule.targets, program) };
    let mut nodes: Vec<_> = given.iter().map(|node| program.universe.intern(node)).collect();
    if options.uses_targets() {
        let targets = select(&rule.targets, program)?;
        nodes.retain(|node| targets.binary_search(node).is_ok());
    }
    nodes.sort_unstable();
    nodes.dedup();
    Ok(nodes.into())
}

fn select(targets: &[Target], program: &mut Program<'_>) -> Result<Nodes> {
    let (store, monitor, mut nodes) = (program.store, program.monitor, Vec::new());
    let ends = |predicate, end: usize, nodes: &mut Vec<TermId>| -> Result<()> {
        let triples = store.matching([None, Some(store.id(predicate)), None], monitor)?;
        nodes.extend(store.triples(triples).map(|triple| triple[end]));
        Ok(())
    };
    for target in targets {
        match target {
            Target::Node(node) => nodes.push(program.constant(node)),
            Target::Class(class) => {
                let inverse = store.inverse(&Coverage::of(program.rdf_type), monitor)?;
                for &class in program.subclasses(class).iter() {
                    nodes.extend(
                        inverse.subjects(class, program.rdf_type).iter().map(|own| own.subject),
                    );
                }
            }
            Target::SubjectsOf(predicate) => ends(predicate, 0, &mut nodes)?,
            Target::ObjectsOf(predicate) => ends(predicate, 2, &mut nodes)?,
            &Target::Query(call) => {
                let (stored, computed) = BoundCall::new(call, program).targets(program)?;
                nodes.extend(stored);
                nodes.extend(computed.iter().map(|node| program.universe.intern(node)));
            }
            Target::Where(_) | Target::Expression(_) => nodes.extend(program.selected(target)?),
            Target::AllNodes => unreachable!("a request has no rules"),
        }
    }
    nodes.sort();
    nodes.dedup();
    Ok(nodes.into())
}

/// Those of `now` that are not among `before`.
pub fn newcomers(now: &Nodes, before: &Nodes) -> Nodes {
    match before {
        _ if before.is_empty() => now.clone(),
        _ if Arc::ptr_eq(now, before) => Nodes::default(),
        _ => now.iter().copied().filter(|node| before.binary_search(node).is_err()).collect(),
    }
}
