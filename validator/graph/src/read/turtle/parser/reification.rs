//! What RDF 1.2 adds to Turtle: triple terms, reified triples and annotations.

use super::Parser;
use crate::terms::TermId;
use oxrdf::vocab::rdf;

impl Parser<'_> {
    /// `<<( s p o )>>`.
    #[cold]
    pub(super) fn triple_term(&mut self) -> Option<TermId> {
        self.scanner.at += 2;
        self.enter()?;
        let parts = self.parts(false)?;
        self.leave(b')')?;
        self.scanner.eat(">>").then(|| self.batch.triple_term(parts))
    }

    /// `<< s p o ~ r >>`. Returns the reifier.
    #[cold]
    pub(super) fn reified_triple(&mut self) -> Option<TermId> {
        self.scanner.at += 1;
        self.enter()?;
        let parts = self.parts(true)?;
        let reifier = self.reifier(parts)?;
        self.leave(b'>')?;
        self.scanner.eat(">").then_some(reifier)
    }

    /// Any number of `~ r` and `{| … |}` after `triple`.
    #[cold]
    pub(super) fn annotations(&mut self, triple: [TermId; 3]) -> Option<()> {
        while matches!(self.scanner.next_byte()?, b'~' | b'{') {
            let reifier = self.reifier(triple)?;
            if self.scanner.next_byte()? == b'{' {
                self.enter()?;
                self.scanner.eat("|").then_some(())?;
                self.properties(reifier)?;
                self.leave(b'|')?;
                self.scanner.eat("}").then_some(())?;
            }
        }
        Some(())
    }

    fn parts(&mut self, may_reify: bool) -> Option<[TermId; 3]> {
        let is_reified = |parser: &mut Self| {
            parser.scanner.next_byte();
            parser.scanner.rest().starts_with(b"<<") && !parser.scanner.rest().starts_with(b"<<(")
        };
        let subject =
            if may_reify && is_reified(self) { self.reified_triple() } else { self.node() }?;
        let predicate = self.verb()?;
        let object = match self.scanner.next_byte()? {
            _ if !may_reify && is_reified(self) => return None,
            b'[' => self.node(),
            first => self.term(first),
        }?;
        Some([subject, predicate, object])
    }

    /// The node that `~` names, or else a new one, which reifies `triple` from now on.
    fn reifier(&mut self, triple: [TermId; 3]) -> Option<TermId> {
        let is_named =
            self.punctuation(b'~').is_some() && !b">{|}~.,;]".contains(&self.scanner.next_byte()?);
        let reifier = if is_named { self.node()? } else { self.batch.anonymous() };
        let link = [reifier, self.batch.constant(rdf::REIFIES), self.batch.triple_term(triple)];
        self.batch.push(link, self.scanner.at);
        Some(reifier)
    }

    /// An IRI, a label or `[]`.
    fn node(&mut self) -> Option<TermId> {
        match self.punctuation(b'[') {
            Some(()) => self.punctuation(b']').map(|()| self.batch.anonymous()),
            None => self.resource(),
        }
    }
}
