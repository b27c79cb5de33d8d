//! Property paths.

use super::{Parser, Placed, Step};

const MODIFIERS: [(&str, &str); 3] =
    [("?", "zeroOrOnePath"), ("*", "zeroOrMorePath"), ("+", "oneOrMorePath")];

impl Parser<'_> {
    pub(super) fn path(&mut self) -> Step<Placed> {
        let options = self.separated("|", Self::sequence)?;
        if let [only] = options[..] {
            return Ok(only);
        }
        let list = self.list(&options);
        Ok(self.node_with("alternativePath", (list, options[0].1)))
    }

    fn sequence(&mut self) -> Step<Placed> {
        let steps = self.separated("/", Self::step)?;
        Ok(if let [only] = steps[..] { only } else { (self.list(&steps), steps[0].1) })
    }

    fn step(&mut self) -> Step<Placed> {
        let (is_inverse, start) = (self.eat("^"), self.start());
        let mut path = if self.eat("(") {
            let inner = self.nested(start, Self::path)?;
            self.expect(")", "`/`, `|` or `)`").map(|()| inner)?
        } else {
            self.iri("an IRI or `(` in this path")?
        };
        if let Some((_, property)) = MODIFIERS.into_iter().find(|(sign, _)| self.eat(sign)) {
            path = self.node_with(property, path);
        }
        Ok(if is_inverse { self.node_with("inversePath", path) } else { path })
    }
}
