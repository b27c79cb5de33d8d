//! Node tests as expressions. None can be a type error, which a negation would not turn into true.

use super::Translator;
use super::build::*;
use super::lexical::is_well_formed;
use super::order::{compare, is_in_range};
use super::patterns;
use oxrdf::{NamedNode, Term, Variable};
use shapefrag_graph::xsd::Datatype;
use shapefrag_validator::Result;
use shapefrag_validator::engine::algebra::{NodeTest, Order};
use spargebra::algebra::{Expression, Function};

impl Translator<'_> {
    pub(super) fn node_test(&mut self, test: &NodeTest, node: &Variable) -> Result<Expression> {
        let test_of = |function| call(function, [of(node)]);
        let on_text =
            |test: Expression| and([or([Function::IsIri, Function::IsLiteral].map(test_of)), test]);
        let length = || call(Function::StrLen, [test_of(Function::Str)]);
        Ok(match test {
            NodeTest::OneOf(terms) if let Some(term) = terms.iter().find(|own| own.is_triple()) => {
                return Err(self.refusal(&format!("the triple term {}", self.schema.show(term))));
            }
            NodeTest::OneOf(terms) => {
                let iris: Vec<NamedNode> =
                    terms.iter().filter_map(|term| term.clone().try_into().ok()).collect();
                let others = terms
                    .iter()
                    .filter(|term| iris.len() < 2 || !term.is_named_node())
                    .filter_map(constant);
                let others = others.map(|term| apply(Expression::SameTerm, of(node), term));
                or((iris.len() > 1).then(|| is_among(node, &iris)).into_iter().chain(others))
            }
            NodeTest::Datatype(datatype) => and([
                test_of(Function::IsLiteral),
                apply(Expression::Equal, test_of(Function::Datatype), datatype.clone().into()),
                is_well_formed(node, Datatype::of(datatype.as_str())),
            ]),
            // SPARQL 1.1 has no name for what is none of its three kinds.
            NodeTest::NodeKind(kind) if kind.triple => {
                not(or([Function::IsIri, Function::IsBlank, Function::IsLiteral].map(test_of)))
            }
            NodeTest::NodeKind(kind) => {
                let tests = [
                    (kind.iri, Function::IsIri),
                    (kind.blank, Function::IsBlank),
                    (kind.literal, Function::IsLiteral),
                ];
                or(tests.into_iter().filter(|test| test.0).map(|test| test_of(test.1)))
            }
            NodeTest::Range(order, bound) => is_in_range(*order, node, bound),
            &NodeTest::MinLength(least) => {
                on_text(compare(Order::GreaterOrEqual, length(), count(least)))
            }
            &NodeTest::MaxLength(most) => {
                on_text(compare(Order::LessOrEqual, length(), count(most)))
            }
            NodeTest::Pattern(pattern) => {
                let refusal = |what| {
                    let source = Term::from(oxrdf::Literal::from(pattern.source.as_str()));
                    self.refusal(&format!("{what} in the pattern {}", self.schema.show(&source)))
                };
                let (source, flags) = pattern
                    .portable()
                    .ok_or_else(|| refusal("the look-around or possessive quantifier"))?;
                if flags.contains('m') && patterns::has_text_anchor(&pattern.source) {
                    return Err(refusal("the anchors of both lines and the whole text"));
                }
                self.patterns.insert((source.clone(), flags.clone()));
                on_text(patterns::matches(test_of(Function::Str), &source, &flags))
            }
            NodeTest::LanguageIn(ranges) => {
                let matches = |range: &String| {
                    call(Function::LangMatches, [test_of(Function::Lang), literal(range.as_str())])
                };
                and([test_of(Function::IsLiteral), or(ranges.iter().map(matches))])
            }
        })
    }
}

pub fn share_language(a: &Variable, b: &Variable) -> Expression {
    let language = |node| call(Function::LCase, [call(Function::Lang, [of(node)])]);
    or_false(and([
        not(apply(Expression::SameTerm, of(a), of(b))),
        not(apply(Expression::Equal, language(a), literal(""))),
        apply(Expression::Equal, language(a), language(b)),
    ]))
}
