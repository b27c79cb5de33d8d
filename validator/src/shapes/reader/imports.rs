//! `owl:imports` in a shapes graph.

use crate::vocab::sh;
use crate::{Graph, Monitor, Resolver, Result, Warning};
use shapefrag_graph::read::imports::{Dialect, Imported, with_imports};
use shapefrag_graph::wording::counted;

const SHACL: Dialect<'_> = Dialect { namespace: sh::NAMESPACE, ontology_property: sh::DECLARE };

/// `graph` with all that it imports, and the warnings of loading that.
pub fn follow(
    graph: &Graph,
    resolver: &Resolver,
    monitor: &Monitor,
) -> Result<(Graph, Vec<Warning>)> {
    let Imported { graph, mut warnings, unresolved } =
        with_imports(graph, resolver, SHACL, monitor)?;
    if !unresolved.is_empty() {
        let shown: Vec<_> = unresolved.iter().take(5).map(|iri| format!("<{iri}>")).collect();
        let (count, more) = (
            counted(unresolved.len(), "unresolved import"),
            if unresolved.len() > 5 { ", …" } else { "" },
        );
        let advice = "any shapes there are not checked; pass the files with -s or --map IRI=FILE, or pass --allow-network";
        warnings.push(Warning::new(format!(
            "{count} (owl:imports {}{more}): {advice}",
            shown.join(", ")
        )));
    }
    Ok((graph, warnings))
}
