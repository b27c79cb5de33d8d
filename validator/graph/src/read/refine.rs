//! What the options of a loader do once all is read: picking graphs, typing literals, and dividing
//! the data into parts.

use super::Loader;
use super::batch::needs_language;
use super::imports::Importer;
use crate::store::builder::Builder;
use crate::store::documents::Origin;
use crate::store::parts::{Partition, Parts, background};
use crate::store::spans::Spans;
use crate::terms::kind::{Kind, KindId};
use crate::terms::{TermId, Terms};
use crate::vocab::owl;
use crate::{Result, Warning};
use foldhash::{HashMap, HashSet};
use oxrdf::NamedNode;

/// The triples of the first `documents` that are in the graphs wanted.
pub fn pick(loader: &Loader, builder: &mut Builder, documents: usize) -> Result<Spans> {
    let documents = &builder.documents[..documents];
    let all = 0..documents.last().map_or(0, |last| last.triples.end);
    if loader.graphs.is_empty() {
        return Ok(all.into());
    }
    let (named, prefixes) =
        (&builder.named_graphs, builder.prefixes.clone().and(&loader.fallback_prefixes));
    let (mut verdicts, mut missing) = (HashMap::default(), Vec::new());
    for (name, is_picked) in &loader.graphs {
        // A prefix that the user declares overrules those of the files.
        let is_declared =
            name.split_once(':').is_some_and(|own| loader.prefixes.namespace(own.0).is_some());
        match named.find(name, if is_declared { &[] } else { documents }, &prefixes)? {
            Some(graph) => *verdicts.entry(graph).or_default() |= is_picked,
            None => missing.extend(is_picked.then_some(&**name)),
        }
    }
    let by_default = loader.graphs.iter().all(|(_, is_picked)| !is_picked);
    let picked = named.spans(all, |graph| verdicts.get(&graph).copied().unwrap_or(by_default));
    // Triples from a program were never in a dataset, so there is nothing to pick from.
    let plain =
        documents.iter().filter(|own| own.origin == Origin::Terms).map(|own| own.triples.clone());
    let plain = plain.filter(|span| named.stretches(span.clone()).all(|own| own.1.is_none()));
    let picked = picked.union(&plain.collect());
    let empty = picked.is_empty().then(|| "the chosen graphs hold no triples".to_owned());
    let missing =
        (!missing.is_empty()).then(|| format!("the data has no graph {}", missing.join(" or ")));
    let doubts: Vec<_> = empty.into_iter().chain(missing).collect();
    builder.warnings.extend((!doubts.is_empty()).then(|| Warning::new(doubts.join(": "))));
    Ok(picked)
}

/// `data` are the triples picked from the first `documents`, and `shared` those of the ontologies.
pub fn refine(
    loader: &Loader,
    builder: &mut Builder,
    documents: usize,
    [data, shared]: [Spans; 2],
    importer: Option<&Importer>,
) {
    let all = builder.picked();
    type_literals(&loader.literal_types, builder, &all);
    let Some(partition) = loader.partition else {
        builder.background = loader.has_background.then(|| background(builder, &data, &shared));
        return;
    };
    let mut parts = Parts::new(builder, partition, documents, [data, shared]);
    parts.has_background = loader.has_background;
    if let Some(importer) = importer {
        let mut imports = Imports { importer, builder, partition, known: HashMap::default() };
        parts.shared.stated = parts.shared.stated.union(&imports.of(&parts.shared.stated));
        parts.list.iter_mut().for_each(|piece| piece.imported = imports.of(&piece.stated));
    }
    builder.parts = Some(parts);
}

/// Tells which triples a part gets by its imports.
struct Imports<'a> {
    importer: &'a Importer,
    builder: &'a Builder,
    partition: Partition,
    /// For each import: its triples, and what those import.
    known: HashMap<TermId, (Spans, Vec<TermId>)>,
}

impl Imports<'_> {
    fn of(&mut self, stated: &Spans) -> Spans {
        let (mut pending, mut seen, mut spans) =
            (self.named_in(stated), HashSet::default(), Vec::new());
        while let Some(import) = pending.pop() {
            if !self.known.contains_key(&import) {
                let own = self.triples_of(import);
                self.known.insert(import, (own.clone(), self.named_in(&own)));
            }
            if seen.insert(import) {
                spans.extend(self.known[&import].0.iter());
                pending.extend(&self.known[&import].1);
            }
        }
        spans.into_iter().collect()
    }

    fn named_in(&self, spans: &Spans) -> Vec<TermId> {
        let imports = self.builder.terms.find(owl::IMPORTS);
        spans
            .of(&self.builder.triples)
            .filter(|triple| Some(triple[1]) == imports)
            .map(|triple| triple[2])
            .collect()
    }

    /// The named graph of that name, if graphs are the parts; or else the documents.
    fn triples_of(&self, import: TermId) -> Spans {
        let Builder { terms, triples, documents, named_graphs, .. } = self.builder;
        let spans = match named_graphs
            .named_by(terms, import)
            .filter(|_| self.partition == Partition::Graphs)
        {
            graph @ Some(_) => named_graphs.spans(0..triples.len(), |own| own == graph),
            None => self
                .importer
                .documents_of(terms.text(import), documents)
                .into_iter()
                .map(|index| documents[index].triples.clone())
                .collect(),
        };
        let picked = self.builder.picked();
        spans.iter().flat_map(|span| picked.within(span)).collect()
    }
}

/// `types` has predicates and their datatypes.
fn type_literals(types: &[(NamedNode, NamedNode)], builder: &mut Builder, spans: &Spans) {
    let terms = &mut builder.terms;
    let bind = |(predicate, datatype): &(NamedNode, NamedNode)| {
        let predicate = terms.find(predicate).filter(|_| !needs_language(datatype.as_str()))?;
        Some((predicate, terms.kinds.intern(Kind::Typed(datatype.as_str()))))
            .filter(|own| own.1 != KindId::STRING)
    };
    let kinds: HashMap<TermId, KindId> = types.iter().filter_map(bind).collect();
    let (mut changed, mut text) = (Vec::new(), String::new());
    for position in spans.iter().filter(|_| !kinds.is_empty()).flatten() {
        let [_, predicate, object] = &mut builder.triples[position];
        if let Some(&kind) =
            kinds.get(predicate).filter(|_| terms.kind_id(*object) == KindId::STRING)
        {
            terms.text(*object).clone_into(&mut text);
            *object = terms.intern(kind, &text);
            changed.push(builder.triples[position]);
        }
    }
    changed.sort_unstable();
    changed.dedup();
    builder.typed_literals = changed.len();
}
