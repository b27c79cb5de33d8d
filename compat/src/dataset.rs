//! The data after inference, with the names of its graphs. What was added is in the default graph.

use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::terms::text::TermWriter;
use shapefrag_graph::write::{in_pieces, push_line};
use shapefrag_validator::{Graph, Syntax};
use std::io::{self, Write};

/// Whether any triple of `graph` was read in a named graph.
pub fn has_named_graphs(graph: &Graph) -> bool {
    !graph.store().named_graphs.is_empty()
}

/// Writes `graph`. Only TriG and N-Quads keep its graphs apart.
pub fn write_dataset(writer: &mut dyn Write, graph: &Graph, syntax: Syntax) -> io::Result<()> {
    if !(has_named_graphs(graph) && matches!(syntax, Syntax::TriG | Syntax::NQuads)) {
        return graph.write(writer, syntax);
    }
    let (store, mut universe) = (graph.store(), Universe::new(graph));
    let (names, added) = (universe.intern_graph_names(), Vec::from_iter(store.inferred_facts()));
    let prefixes = (syntax == Syntax::TriG).then(|| graph.prefixes());
    prefixes.iter().try_for_each(|own| write!(writer, "{own}"))?;
    let terms = TermWriter::new(&universe, prefixes);
    for (number, triples) in store.stretches_by_graph().chain([(None, &added[..])]) {
        let name = number.map(|own| names[own as usize]);
        let [around, behind] = if syntax == Syntax::TriG { [name, None] } else { [None, name] };
        if let Some(name) = around {
            let mut head = String::new();
            terms.push(&mut head, name);
            writeln!(writer, "{head} {{")?;
        }
        in_pieces(writer, triples.iter().copied(), |_, triples, out| {
            for &[subject, predicate, object] in triples {
                match behind {
                    Some(name) => push_line(out, &terms, &[subject, predicate, object, name]),
                    None => push_line(out, &terms, &[subject, predicate, object]),
                }
            }
        })?;
        around.iter().try_for_each(|_| writeln!(writer, "}}"))?;
    }
    writer.flush()
}
