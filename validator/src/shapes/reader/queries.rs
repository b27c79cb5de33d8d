//! The text of a query, and the prefixes that it is read with.

use super::Reader;
use super::faults::Gravity;
use super::parameters::{Parameter, Reading};
use crate::shapes::ShaclVersion;
use crate::vocab::sh;
use oxrdf::{NamedNodeRef, Term};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::vocab::owl;
use shapefrag_query::{Invalid, Query, Setting};

impl Reader<'_> {
    /// Compiles the value of `predicate` at `executable`. A warning is about `blamed`.
    pub(super) fn compile(
        &mut self,
        executable: &Term,
        predicate: NamedNodeRef<'_>,
        setting: Setting<'_>,
        blamed: Parameter<'_>,
    ) -> Result<Query, Invalid> {
        let text = self.only_text(executable, predicate)?;
        self.compile_text(executable, predicate, &text, setting, blamed)
    }

    /// The same for a `text` that is made of that value.
    pub(super) fn compile_text(
        &mut self,
        executable: &Term,
        predicate: NamedNodeRef<'_>,
        text: &str,
        setting: Setting<'_>,
        blamed: Parameter<'_>,
    ) -> Result<Query, Invalid> {
        let declared = self.declared_prefixes(executable)?;
        let compile = |this: &mut Self, prefixes: &[_]| {
            let setting = Setting { prefixes, dataset: None, ..setting };
            Query::compile(text, &setting, &mut |iri| this.function(iri, blamed))
        };
        let query = match compile(self, &declared) {
            Err(invalid) if invalid.lacks_prefix => {
                let all = [self.prefixes_of_files(executable, predicate), declared].concat();
                compile(self, &all).inspect(|_| self.note_borrowed_prefixes(blamed))
            }
            outcome => outcome,
        };
        query.map_err(Self::invalid_query)
    }

    pub(super) fn invalid_query(cause: Invalid) -> Invalid {
        Invalid {
            message: format!("has an invalid query: {}", cause.message),
            lacks_prefix: false,
            ..cause
        }
    }

    fn note_borrowed_prefixes(&mut self, blamed: Parameter<'_>) {
        if !std::mem::replace(&mut self.has_borrowed_prefixes, true) {
            let complaint = "has a query with a prefix that sh:prefixes does not declare; here and elsewhere, the file's own is used";
            self.note(Gravity::Harmless, blamed, complaint);
        }
    }

    pub(super) fn only_text(
        &mut self,
        node: &Term,
        predicate: NamedNodeRef<'_>,
    ) -> Reading<String> {
        match &self.cursor.values(node, predicate)[..] {
            [Term::Literal(text)] => Ok(text.value().to_owned()),
            _ => {
                Err(format!("needs exactly one {}, as a string", self.schema.show(predicate))
                    .into())
            }
        }
    }

    /// The prefixes of the file that holds the query, and those on which all files agree.
    fn prefixes_of_files(
        &self,
        executable: &Term,
        predicate: NamedNodeRef<'_>,
    ) -> Vec<(String, String)> {
        let store = self.schema.graph.store();
        let own = store.documents.of_values(store, store.id(executable), store.id(predicate));
        let is_agreed = |&(name, namespace): &(&str, &str)| {
            let mut declared =
                store.documents.list.iter().filter_map(|own| own.prefixes.namespace(name));
            declared.all(|other| other == namespace)
        };
        let agreed = self.schema.prefixes.iter().filter(is_agreed);
        let own = own.into_iter().flat_map(|own| own.prefixes.iter());
        let all = self.options.spare_prefixes.iter().chain(agreed).chain(own);
        all.map(|(name, namespace)| (name.to_owned(), namespace.to_owned())).collect()
    }

    /// `sh:prefixes/owl:imports*/sh:declare`.
    fn declared_prefixes(&mut self, executable: &Term) -> Reading<Vec<(String, String)>> {
        let owners = self.cursor.values(executable, sh::PREFIXES);
        if let Some(known) = self.prefixes.get(&owners) {
            return Ok(known.clone());
        }
        let prefixes = match owners.is_empty() && self.options.version == ShaclVersion::V1_2 {
            true => self.default_prefixes()?,
            false => self.prefixes_of(owners.clone())?,
        };
        Ok(self.prefixes.entry(owners).or_insert(prefixes).clone())
    }

    /// Those that the shapes graph declares for itself.
    fn default_prefixes(&mut self) -> Reading<Vec<(String, String)>> {
        let classes = [owl::ONTOLOGY, sh::DATA_GRAPH, sh::SHAPES_GRAPH_CLASS];
        let graphs = classes.into_iter().flat_map(|class| self.cursor.instances(class)).collect();
        self.prefixes_of(graphs)
    }

    fn prefixes_of(&mut self, mut owners: Vec<Term>) -> Reading<Vec<(String, String)>> {
        let (mut prefixes, mut next) = (Vec::<(String, String)>::new(), 0);
        while let Some(owner) = owners.get(next).cloned() {
            let imports = self.cursor.values(&owner, owl::IMPORTS);
            let versions = self.cursor.subjects(owl::VERSION_IRI, &owner);
            owners.extend(
                imports
                    .into_iter()
                    .chain(versions)
                    .filter(|other| !owners.contains(other))
                    .collect::<Vec<_>>(),
            );
            for declaration in self.cursor.values(&owner, sh::DECLARE) {
                let name = self.only_text(&declaration, sh::PREFIX)?;
                let namespace = match &self.cursor.values(&declaration, sh::NAMESPACE_OF_PREFIX)[..]
                {
                    [Term::NamedNode(iri)] => iri.as_str().to_owned(),
                    _ => self.only_text(&declaration, sh::NAMESPACE_OF_PREFIX)?,
                };
                match prefixes.iter().find(|earlier| earlier.0 == name) {
                    None => prefixes.push((name, namespace)),
                    Some(earlier) if earlier.1 == namespace => {}
                    Some(_) => {
                        return Err(
                            format!("declares the prefix {name}: with two namespaces").into()
                        );
                    }
                }
            }
            next += 1;
        }
        Ok(prefixes)
    }
}
