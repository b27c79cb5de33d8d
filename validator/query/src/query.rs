//! A query, compiled once for any number of graphs.

use crate::algebra::{Reads, Slot};
use crate::plan::{Exists, Join, Planner};
use crate::syntax::{self, Invalid};
use crate::translate::{Form, Library, Outline, Setting, Symbols, Template, Translator};
use oxiri::Iri;
use spargebra::algebra::QueryDataset;
use std::sync::Arc;

/// The parser and the planner recurse on the length of a query.
const STACK_FOR_A_BYTE: usize = 4_096;

/// A `SELECT`, `ASK` or `CONSTRUCT` query.
#[derive(Debug)]
pub struct Query {
    form: Form,
    pub(crate) symbols: Symbols,
    pub(crate) root: Join,
    pub(crate) exists: Vec<Exists>,
    pub(crate) parts: usize,
    pub(crate) given: usize,
    /// How many of the given variables always get a value.
    pub(crate) mandatory: usize,
    /// The slots of the outline's columns.
    pub(crate) columns: Vec<Slot>,
    pub(crate) template: Vec<[Template; 3]>,
    /// The variables that tell one solution from another.
    pub(crate) identity: Vec<Slot>,
    pub(crate) dataset: Option<QueryDataset>,
    pub(crate) base: Option<Iri<String>>,
    reads: Reads,
}

/// A function that queries may call: a query whose given variables are its parameters. Its value is
/// the answer of an `ASK`, or the first column of a `SELECT`.
#[derive(Debug, Clone)]
pub struct Function {
    /// For messages.
    pub name: String,
    /// Its query, or why it has none.
    pub body: Result<Arc<Query>, Invalid>,
    /// For each parameter, whether a call must give it a value.
    pub is_mandatory: Vec<bool>,
}

impl Query {
    /// Reads `text`. `library` finds the functions that SPARQL does not have.
    pub fn compile(
        text: &str,
        setting: &Setting<'_>,
        library: Library<'_>,
    ) -> Result<Self, Invalid> {
        let stack =
            (1 << 20) + STACK_FOR_A_BYTE * text.len().min(shapefrag_graph::limits::QUERY_BYTES);
        stacker::maybe_grow(stack, 2 * stack, || Self::compile_in_place(text, setting, library))
    }

    fn compile_in_place(
        text: &str,
        setting: &Setting<'_>,
        library: Library<'_>,
    ) -> Result<Self, Invalid> {
        use spargebra::Query::*;
        let tree = syntax::parse(
            text,
            setting.prefixes,
            setting.given,
            setting.path.map(|(name, _)| name),
        )?;
        let (form, pattern, triples) = match &tree {
            Select { pattern, .. } => (Form::Select, pattern, &[][..]),
            Ask { pattern, .. } => (Form::Ask, pattern, &[][..]),
            Construct { pattern, template, .. } => (Form::Construct, pattern, &template[..]),
            Describe { .. } => return Err("DESCRIBE is not supported".into()),
        };
        let mut library = |iri: &_| library(iri);
        let mut translator = Translator::new(setting, &mut library);
        let root = translator.root(pattern)?;
        let columns = translator.symbols.outline.columns.clone();
        let columns = columns.iter().map(|column| translator.variable(column.as_str())).collect();
        let identity = translator.named_variables(root.reads.is_volatile);
        let mut blanks = Vec::new();
        let template = triples
            .iter()
            .map(|triple| translator.template(triple, &mut blanks))
            .collect::<Result<_, _>>()?;

        let Translator { mut symbols, exists, .. } = translator;
        symbols.outline.has_dataset = tree.dataset().is_some();
        let (reads, mut planner) = (root.reads.clone(), Planner::new(exists, setting));
        Ok(Self {
            form,
            symbols,
            root: planner.plan(root)?,
            exists: planner
                .exists
                .into_iter()
                .map(|own| own.expect("each is in an expression"))
                .collect(),
            parts: planner.parts,
            given: setting.given.len(),
            mandatory: setting.mandatory,
            columns,
            template,
            identity,
            dataset: tree.dataset().cloned().or_else(|| setting.dataset.clone()),
            base: tree.base_iri().cloned(),
            reads,
        })
    }

    /// Its kind.
    pub fn form(&self) -> Form {
        self.form
    }

    /// The features that it uses.
    pub fn outline(&self) -> &Outline {
        &self.symbols.outline
    }

    /// The position of the variable `name` among those that it selects.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.outline().columns.iter().position(|column| column.as_str() == name)
    }

    /// Whether it uses the given variable at `position`.
    pub fn reads(&self, position: usize) -> bool {
        self.reads.variables.contains(position)
    }

    /// Whether its template names the given variable at `position`.
    pub fn constructs_with(&self, position: usize) -> bool {
        self.has_in_template(&|own| matches!(*own, Template::Slot(slot) if slot == position))
    }

    /// Whether its template has blank nodes.
    pub fn constructs_blank_nodes(&self) -> bool {
        self.has_in_template(&|own| matches!(own, Template::Blank(_)))
    }

    fn has_in_template(&self, test: &dyn Fn(&Template) -> bool) -> bool {
        let mut pending: Vec<_> = self.template.iter().flatten().collect();
        std::iter::from_fn(|| {
            let next = pending.pop()?;
            if let Template::Triple(inner) = next {
                pending.extend(&**inner);
            }
            Some(next)
        })
        .any(test)
    }

    /// Whether removing triples could give it a solution that it does not have.
    pub fn is_fragile(&self) -> bool {
        self.reads.is_fragile
    }

    /// Whether it gives something new each time.
    pub fn is_volatile(&self) -> bool {
        self.reads.is_volatile
    }

    /// Whether it can end in a [`Halt::Fault`](crate::Halt::Fault) other than for want of memory.
    pub fn may_fail(&self) -> bool {
        self.reads.may_fail
    }
}
