//! The result that a solution, or a value that an `ASK` refuses, stands for.

use super::BoundCall;
use crate::evaluation::findings::{self, Offence, Remark};
use crate::evaluation::program::Program;
use crate::shapes::algebra::PathId;
use crate::shapes::calls::{Annotation, Call, Role, THIS, VALUE};
use oxrdf::{Literal, Term};
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_query::Solution;

/// Where a query selects the variables that mean something to SHACL.
pub struct Columns {
    pub this: Option<usize>,
    pub failure: Option<usize>,
    value: Option<usize>,
    path: Option<usize>,
    message: Option<usize>,
    has_placeholders: bool,
}

impl Columns {
    pub fn of(call: &Call) -> Self {
        let [this, failure, value, path, message] =
            [THIS, "failure", VALUE, "path", "message"].map(|name| call.query.column(name));
        let this = this.or((call.role == Role::Target).then_some(0));
        let has_placeholders = call.messages.iter().any(|template| template.value().contains('{'));
        Self { this, failure, value, path, message, has_placeholders }
    }
}

impl BoundCall<'_> {
    /// `varying` are the values of `$this` and, without a `solution`, of `$value`.
    pub(super) fn offence(
        &self,
        program: &Program<'_>,
        varying: [TermId; 2],
        solution: Option<&Solution<'_, '_>>,
    ) -> Offence {
        let (call, columns) = (self.call, &self.columns);
        let selected = |column: Option<usize>| solution?.term(column?);
        let is_node_shape = program.schema[call.shape].path == PathId::IDENTITY;
        let value = solution.map_or(Some(varying[1]), |solution| solution.id(columns.value?));
        let value = value.or(is_node_shape.then_some(varying[0])).unwrap_or(TermId::ABSENT);
        let is_computed = value != TermId::ABSENT && value.index() >= program.nodes();
        let (path, message) = (
            selected(columns.path).and_then(|path| path.try_into().ok()),
            selected(columns.message),
        );
        let is_plain = !columns.has_placeholders && call.annotations.is_empty();
        if is_plain && !(is_computed || path.is_some() || message.is_some()) {
            return Offence { value, remark: Remark::Call(self.id) };
        }
        let given = |name: &str| {
            let names = call
                .role
                .given()
                .iter()
                .copied()
                .chain(call.arguments.iter().map(|(own, _)| own.as_str()));
            let values =
                varying[..call.role.varying()].iter().chain(&self.given[call.role.varying()..]);
            names
                .zip(values)
                .find(|&(own, _)| own == name)
                .map(|(_, &id)| program.universe.term(id))
        };
        let get = |name: &str| selected(call.query.column(name)).or_else(|| given(name));
        let messages = match message {
            Some(Term::Literal(message)) => vec![message],
            _ => call.messages.iter().map(|template| fill(template, &get, program)).collect(),
        };
        let default = |term: &Term| {
            program.universe.adopted(term.as_ref()).map(|id| program.universe.term(id))
        };
        let mut annotations = Vec::new();
        for Annotation { property, variable, defaults } in &call.annotations {
            let values = get(variable)
                .map_or_else(|| defaults.iter().filter_map(default).collect(), |own| vec![own]);
            annotations.extend(values.into_iter().map(|value| (property.clone(), value)));
        }
        let computed = selected(columns.value.filter(|_| is_computed));
        Offence {
            value,
            remark: Remark::Solution(Box::new(findings::Solution {
                value: computed,
                path,
                messages,
                annotations,
            })),
        }
    }
}

/// Replaces each `{?name}` and `{$name}` that has a value.
fn fill(template: &Literal, get: &dyn Fn(&str) -> Option<Term>, program: &Program<'_>) -> Literal {
    let mut pieces = template.value().split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let placeholder = piece.strip_prefix(['?', '$']).and_then(|rest| rest.split_once('}'));
        match placeholder.and_then(|(name, rest)| Some((get(name)?, rest))) {
            Some((Term::Literal(literal), rest)) => text.extend([literal.value(), rest]),
            Some((Term::NamedNode(iri), rest)) if program.options.spells_out_iris => {
                text.extend([iri.as_str(), rest])
            }
            Some((term, rest)) => text.extend([&*program.prefixes().show(&term), rest]),
            None => text.extend(["{", piece]),
        }
    }
    match template.language() {
        Some(language) => Literal::new_language_tagged_literal_unchecked(text, language),
        None => Literal::new_typed_literal(text, template.datatype()),
    }
}
