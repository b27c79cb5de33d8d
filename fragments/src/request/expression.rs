//! The syntax of requests: the paper's algebra, in words.

use super::parser::Parser;
use oxrdf::{Literal, Term};
use shapefrag_graph::pattern::Pattern;
use shapefrag_graph::wording::suggestion;
use shapefrag_validator::Result;
use shapefrag_validator::engine::Abbreviation;
use shapefrag_validator::engine::algebra::*;
use shapefrag_validator::vocab::sh;

const FUNCTIONS: &str = "some all min max exactly xone hasShape hasValue in class datatype nodeKind \
    minInclusive minExclusive maxInclusive maxExclusive minLength maxLength pattern languageIn \
    eq disj lessThan lessThanEq moreThan moreThanEq uniqueLang closed subsetOf singleLine rootClass \
    list minListLength maxListLength memberShape uniqueMembers reified";

impl Parser<'_> {
    pub fn request(&mut self) -> Result<FormulaId> {
        // On its own, a shape's IRI needs no brackets.
        let whole = self.schema.prefixes.parse_term(self.scanner.text).ok();
        if let Some(&shape) = whole.and_then(|name| self.schema.names.get(&name)) {
            return Ok(self.schema.add(self.schema.conforming_to(shape)));
        }
        let formula = self.disjunction()?;
        if self.scanner.next_byte().is_some() {
            self.expected("`and`, `or` or the end")
        } else {
            Ok(formula)
        }
    }

    fn disjunction(&mut self) -> Result<FormulaId> {
        let conjunction = |parser: &mut Self| {
            let members = parser.separated(
                |parser| parser.eat_word("and"),
                |parser| parser.nested(Self::operand),
            )?;
            Ok(parser.one_or(members, Formula::And))
        };
        let members = self.separated(|parser| parser.eat_word("or"), conjunction)?;
        Ok(self.one_or(members, Formula::Or))
    }

    fn one_or(
        &mut self,
        members: Vec<FormulaId>,
        wrap: fn(Vec<FormulaId>) -> Formula,
    ) -> FormulaId {
        if let [only] = members[..] { only } else { self.schema.add(wrap(members)) }
    }

    fn operand(&mut self) -> Result<FormulaId> {
        let start = self.start();
        if self.eat("(") {
            let inner = self.disjunction()?;
            return self.expect(")").map(|()| inner);
        }
        let formula = match self.word() {
            Some("true") => return Ok(FormulaId::TRUE),
            Some("false") => Formula::Not(FormulaId::TRUE),
            Some("not") => Formula::Not(self.nested(Self::operand)?),
            Some(name) if FUNCTIONS.split(' ').any(|known| known == name) => {
                self.expect("(")?;
                let formula = self.call(name)?;
                self.expect(")").map(|()| formula)?
            }
            Some(name) => {
                let hint = suggestion(name, FUNCTIONS.split(' ').chain(["not", "true", "false"]));
                return self.mistake(start, format!("there is no function `{name}`{hint}"));
            }
            None if matches!(self.scanner.peek(), None | Some(b')' | b',')) => {
                return self.expected("a shape");
            }
            None => self.named_shape()?,
        };
        Ok(self.schema.add(formula))
    }

    fn named_shape(&mut self) -> Result<Formula> {
        let start = self.start();
        let name = self.iri()?.into();
        // The data may use the prefix of the shapes for something else.
        let in_shapes =
            self.schema.prefixes.parse_term(&self.scanner.text[start..self.scanner.at]).ok();
        let name = in_shapes.filter(|name| self.schema.names.contains_key(name)).unwrap_or(name);
        let shape = self.schema.shape_named(&name);
        shape
            .map(|own| self.schema.conforming_to(own))
            .map_err(|error| self.fault(error.kind(), start, error.message()))
    }

    fn call(&mut self, name: &str) -> Result<Formula> {
        let relations = Order::ALL.map(Relation::Ordered).into_iter().chain([
            Relation::Equal,
            Relation::Disjoint,
            Relation::Subset,
        ]);
        if let Some(relation) = { relations }.find(|relation| relation.keyword() == name) {
            let path = self.path()?;
            self.expect(",")?;
            return Ok(Formula::Pair(relation, path, self.path()?));
        }
        Ok(match name {
            "some" => self.quantified(Quantifier::AtLeast(1))?,
            "all" => self.quantified(Quantifier::All)?,
            "min" | "max" | "exactly" => {
                let count = self.count()?;
                self.expect(",")?;
                let (path, body) = self.path_and_body()?;
                let at_least = Formula::Quantified(Quantifier::AtLeast(count), path, body);
                let mut bounds = Vec::new();
                bounds.extend((name != "max").then(|| self.schema.add(at_least)));
                bounds.extend((name != "min").then(|| self.schema.add_at_most(count, path, body)));
                Formula::And(bounds)
            }
            "xone" => Formula::Xone(self.arguments(Self::disjunction)?),
            "hasShape" => self.named_shape()?,
            "class" => Formula::Class(self.iri()?.into()),
            "uniqueLang" => Formula::UniqueLang(self.path()?),
            "closed" => Formula::Closed(Closure {
                allowed: self.arguments(Self::predicate)?,
                by_type: None,
            }),
            "reified" => Formula::Reified(self.predicate()?),
            _ => match self.abbreviation(name)? {
                Some(own) => Formula::And(vec![self.schema.add_abbreviated(own)]),
                None => Formula::Test(self.node_test(name)?),
            },
        })
    }

    fn abbreviation(&mut self, name: &str) -> Result<Option<Abbreviation>> {
        Ok(Some(match name {
            "singleLine" => Abbreviation::SingleLine,
            "rootClass" => {
                Abbreviation::RootClass(self.arguments(|own| own.iri().map(Into::into))?)
            }
            "list" => Abbreviation::List,
            "minListLength" => Abbreviation::MinListLength(self.count()?),
            "maxListLength" => Abbreviation::MaxListLength(self.count()?),
            "memberShape" => Abbreviation::MemberShape(self.disjunction()?),
            "uniqueMembers" => Abbreviation::UniqueMembers,
            _ => return Ok(None),
        }))
    }

    fn quantified(&mut self, quantifier: Quantifier) -> Result<Formula> {
        self.path_and_body().map(|(path, body)| Formula::Quantified(quantifier, path, body))
    }

    fn path_and_body(&mut self) -> Result<(PathId, FormulaId)> {
        Ok((self.path()?, if self.eat(",") { self.disjunction()? } else { FormulaId::TRUE }))
    }

    fn node_test(&mut self, name: &str) -> Result<NodeTest> {
        let start = self.start();
        if let Some(order) = Order::ALL.into_iter().find(|order| order.range_keyword() == name) {
            return Ok(NodeTest::Range(order, self.literal()?));
        }
        Ok(match name {
            "hasValue" => NodeTest::OneOf(vec![self.term()?]),
            "in" => NodeTest::OneOf(self.arguments(Self::term)?),
            "datatype" => NodeTest::Datatype(self.iri()?),
            "nodeKind" => {
                match self.iri()?.as_str().strip_prefix(sh::NAMESPACE).and_then(NodeKind::from_name)
                {
                    Some(kind) => NodeTest::NodeKind(kind),
                    None => {
                        return self.mistake(
                            start,
                            format!("expected one of sh:{}", NodeKind::NAMES.join(", sh:")),
                        );
                    }
                }
            }
            "minLength" => NodeTest::MinLength(self.count()?),
            "maxLength" => NodeTest::MaxLength(self.count()?),
            "pattern" => {
                let source = self.text()?;
                let flags = if self.eat(",") { self.text()? } else { String::new() };
                let pattern = Pattern::new(&source, &flags);
                NodeTest::Pattern(
                    pattern
                        .or_else(|cause| {
                            self.mistake(start, format!("this is not a valid pattern: {cause}"))
                        })?
                        .into(),
                )
            }
            _ => NodeTest::LanguageIn(self.arguments(Self::text)?),
        })
    }

    fn literal(&mut self) -> Result<Literal> {
        let start = self.start();
        match self.term()? {
            Term::Literal(literal) => Ok(literal),
            _ => self.mistake(start, "expected a literal"),
        }
    }

    fn text(&mut self) -> Result<String> {
        if !matches!(self.scanner.next_byte(), Some(b'"' | b'\'')) {
            return self.expected("a string in quotes");
        }
        Ok(self.literal()?.value().to_owned())
    }

    fn count(&mut self) -> Result<usize> {
        let start = self.start();
        match self.scanner.number().map(|(text, _)| text.parse()) {
            Some(Ok(count)) => Ok(count),
            _ => self.mistake(start, "expected a count: 0, 1, 2 and so on"),
        }
    }
}
