//! SPARQL's path syntax, and `id` for the node itself.

use super::parser::Parser;
use shapefrag_graph::limits::PATH_SIZE;
use shapefrag_validator::engine::algebra::PathId;
use shapefrag_validator::{ErrorKind, PropertyPath, Result};

impl Parser<'_> {
    pub fn path(&mut self) -> Result<PathId> {
        self.path_size = 0;
        let path = self.alternative()?;
        Ok(self.schema.add_path(path))
    }

    fn alternative(&mut self) -> Result<PropertyPath> {
        let sequence = |parser: &mut Self| {
            Ok(one_or(
                parser.separated(|parser| parser.eat("/"), Self::step)?,
                PropertyPath::Sequence,
            ))
        };
        Ok(one_or(self.separated(|parser| parser.eat("|"), sequence)?, PropertyPath::Alternative))
    }

    fn step(&mut self) -> Result<PropertyPath> {
        self.path_size += 1;
        if self.path_size > PATH_SIZE {
            let start = self.start();
            return Err(self.fault(
                ErrorKind::Limit,
                start,
                format!("the path passes the limit of {PATH_SIZE} steps"),
            ));
        }
        let is_inverse = self.eat("^");
        let mut path = if self.eat("(") {
            let inner = self.nested(Self::alternative)?;
            self.expect(")").map(|()| inner)?
        } else if self.eat("!") {
            self.negated()?
        } else if self.eat_word("id") {
            PropertyPath::IDENTITY
        } else {
            PropertyPath::Predicate(self.predicate()?)
        };
        if self.eat("*") {
            path = PropertyPath::ZeroOrMore(path.into());
        } else if self.eat("+") {
            path = PropertyPath::OneOrMore(path.into());
        } else if self.eat("?") {
            path = PropertyPath::ZeroOrOne(path.into());
        }
        Ok(if is_inverse { PropertyPath::Inverse(path.into()) } else { path })
    }

    /// As in SPARQL, `!(:p|^:q)` is `!:p|^!:q`.
    fn negated(&mut self) -> Result<PropertyPath> {
        let member = |parser: &mut Self| Ok((parser.eat("^"), parser.predicate()?));
        let members = match self.eat("(") {
            false => vec![member(self)?],
            true if self.eat(")") => return Ok(PropertyPath::Negated(Vec::new())),
            true => self
                .separated(|parser| parser.eat("|"), member)
                .and_then(|all| self.expect(")").map(|()| all))?,
        };
        let side = |is_inverse| {
            let iris: Vec<_> = members
                .iter()
                .filter(|member| member.0 == is_inverse)
                .map(|member| member.1.clone())
                .collect();
            (!iris.is_empty()).then_some(PropertyPath::Negated(iris))
        };
        let sides = [side(false), side(true).map(|path| PropertyPath::Inverse(path.into()))];
        Ok(one_or(sides.into_iter().flatten().collect(), PropertyPath::Alternative))
    }
}

fn one_or(
    mut parts: Vec<PropertyPath>,
    wrap: fn(Vec<PropertyPath>) -> PropertyPath,
) -> PropertyPath {
    if parts.len() == 1 { parts.remove(0) } else { wrap(parts) }
}
