//! Shapes and their constraints.

use super::tokens::is_at_iri;
use super::words::{DIRECTIVES, NODE_KINDS, Place, SHAPES, is_datatype};
use super::{Halt, Parser, Placed, Step};
use crate::read::fault::Fault;
use crate::terms::TermId;
use oxrdf::vocab::{rdf, rdfs, xsd};

/// A property of SHACL and its value. Only what follows tells whether a shape has it, or a member of
/// the shape's `sh:or`.
type Constraint = (&'static str, Placed);

impl Parser<'_> {
    pub(super) fn shape(&mut self) -> Step<()> {
        let (start, word) = (self.start(), self.word());
        if DIRECTIVES.contains(&word) {
            let message = format!("{word} must come before the first shape");
            return Err(Fault::syntax(start..start + word.len(), message).into());
        }
        let Some(keyword) = self.keyword(SHAPES) else {
            let known = SHAPES.into_iter().chain(DIRECTIVES);
            return Err(self.expected_or("`shape` or `shapeClass`", known));
        };
        let (shape, _) = self.iri("the IRI of the shape")?;
        let (rdf_type, node_shape) = (self.batch.constant(rdf::TYPE), self.shacl("NodeShape"));
        self.batch.push([shape, rdf_type, node_shape], start);
        let wanted = if keyword == "shapeClass" {
            let class = self.batch.constant(rdfs::CLASS);
            self.batch.push([shape, rdf_type, class], start);
            "`{`"
        } else if self.eat("->") {
            self.target_classes(shape)?;
            "a class or `{`"
        } else {
            "`->` or `{`"
        };
        let brace = self.start();
        self.expect("{", wanted)?;
        self.body(shape, brace)
    }

    fn target_classes(&mut self, shape: TermId) -> Step<()> {
        loop {
            let class = self.iri("a class")?;
            self.state(shape, "targetClass", class);
            if !self.is_at_iri() {
                return Ok(());
            }
        }
    }

    /// What follows the opening brace at `brace`.
    fn body(&mut self, shape: TermId, brace: usize) -> Step<()> {
        self.nested(brace, |parser| {
            while !parser.eat("}") {
                if parser.is_at_iri() || matches!(parser.scanner.peek(), Some(b'^' | b'(')) {
                    parser.property_shape(shape)?;
                } else {
                    parser.node_constraints(shape)?;
                }
            }
            Ok(())
        })
    }

    fn node_constraints(&mut self, shape: TermId) -> Step<()> {
        self.alternatives(shape, Place::Node, "a path, a parameter or `}`")?;
        while !self.eat(".") {
            self.alternatives(shape, Place::Node, "a parameter or `.`")?;
        }
        Ok(())
    }

    fn property_shape(&mut self, shape: TermId) -> Step<()> {
        let (start, property) = (self.start(), self.batch.anonymous());
        self.state(shape, "property", (property, start));
        let path = self.path()?;
        self.state(property, "path", path);
        while !self.eat(".") {
            if self.eat("[") {
                self.counts(property)?;
            } else {
                self.alternatives(property, Place::Property, "a constraint or `.`")?;
            }
        }
        Ok(())
    }

    /// What follows the bracket of `[1..*]`.
    fn counts(&mut self, property: TermId) -> Step<()> {
        self.count(property, "minCount", "an integer, as in `[0..1]`")?;
        self.expect("..", "`..`")?;
        if !self.eat("*") {
            self.count(property, "maxCount", "an integer or `*`")?;
        }
        self.expect("]", "`]`")
    }

    fn count(&mut self, property: TermId, bound: &str, wanted: &str) -> Step<()> {
        let start = self.start();
        let Some((digits, xsd::INTEGER)) = self.number() else {
            let span = start..std::mem::replace(&mut self.scanner.at, start);
            return Err(match span.is_empty() {
                true => self.expected(wanted),
                false => Fault::syntax(span, format!("expected {wanted}")).into(),
            });
        };
        if (bound, digits) != ("minCount", "0") {
            let count = self.bare_literal(digits, xsd::INTEGER)?;
            self.state(property, bound, (count, start));
        }
        Ok(())
    }

    /// Constraints with `|` between them. `wanted` is what may stand in place of the first.
    fn alternatives(&mut self, shape: TermId, place: Place, wanted: &str) -> Step<()> {
        let mut wanted = Some(wanted);
        let options = self.separated("|", |parser| {
            let wanted = wanted.take().unwrap_or("a constraint after `|`");
            if !parser.eat("!") {
                return parser.constraint(place, wanted);
            }
            let (property, value) = parser.constraint(place, "a constraint after `!`")?;
            Ok(("not", parser.node_with(property, value)))
        })?;
        let (property, value) = if let [only] = options[..] {
            only
        } else {
            let members: Vec<_> =
                options.iter().map(|&(property, value)| self.node_with(property, value)).collect();
            ("or", (self.list(&members), members[0].1))
        };
        self.state(shape, property, value);
        Ok(())
    }

    fn constraint(&mut self, place: Place, wanted: &str) -> Step<Constraint> {
        self.check()?;
        let start = self.start();
        let (property, value) = if let Some(parameter) = self.keyword(place.parameters()) {
            self.expect("=", "`=`")?;
            (parameter, self.value()?)
        } else if place == Place::Node {
            return Err(self.no_constraint(place, wanted));
        } else if let Some(kind) = self.keyword(NODE_KINDS) {
            ("nodeKind", self.shacl(kind))
        } else if self.is_at_iri() {
            let (iri, _) = self.iri(wanted)?;
            (if is_datatype(self.batch.terms.text(iri)) { "datatype" } else { "class" }, iri)
        } else if self.eat("@") {
            if !is_at_iri(&self.scanner) {
                let message = "expected the IRI of a shape right after `@`";
                return Err(Fault::syntax(start..start + 1, message).into());
            }
            ("node", self.iri(wanted)?.0)
        } else if self.eat("{") {
            let node = self.batch.anonymous();
            self.body(node, start).map(|()| ("node", node))?
        } else {
            return Err(self.no_constraint(place, wanted));
        };
        Ok((property, (value, start)))
    }

    fn no_constraint(&mut self, place: Place, wanted: &str) -> Halt {
        let (start, word) = (self.start(), self.word());
        let is_among = |place: Place| place.parameters().any(|own| own == word);
        let advice = match word {
            "minCount" | "maxCount" => "is written after a path, as in `[1..*]`",
            _ if is_among(Place::Node) => "cannot follow a path",
            _ if is_among(Place::Property) || NODE_KINDS.contains(&word) => "must follow a path",
            _ => {
                let kinds = NODE_KINDS.into_iter().filter(|_| place == Place::Property);
                return self.expected_or(wanted, place.parameters().chain(kinds));
            }
        };
        let message = format!("expected {wanted}; `{word}` {advice}");
        Fault::syntax(start..start + word.len(), message).into()
    }
}
