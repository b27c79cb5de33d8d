//! The terms of the universe, and after them those that expressions have computed.

use oxrdf::TermRef;
use oxrdf::vocab::xsd;
use shapefrag_graph::limits::TRIPLE_TERM_DEPTH;
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::terms::dictionary::{Parts, triple_text};
use shapefrag_graph::terms::kind::{Kind, KindId, Kinds};
use shapefrag_graph::terms::{Dictionary, TermId, Terms};
use shapefrag_graph::xsd::Number;
use std::borrow::Cow;

/// A term has one id, so two are the same term exactly if their ids are equal.
pub struct Vocabulary<'a> {
    pub universe: &'a Universe,
    first_computed: u32,
    /// Starts from the universe's kinds, so that a kind id means the same in both.
    computed: Dictionary,
    pub boolean: KindId,
    /// Of integers, decimals, floats and doubles.
    numbers: [KindId; 4],
}

impl<'a> Vocabulary<'a> {
    pub fn new(universe: &'a Universe) -> Self {
        let mut computed = Dictionary::with_kinds(universe.kinds().clone());
        let [boolean, numbers @ ..] =
            [xsd::BOOLEAN, xsd::INTEGER, xsd::DECIMAL, xsd::FLOAT, xsd::DOUBLE]
                .map(|datatype| computed.kinds.intern(Kind::Typed(datatype.as_str())));
        Self { universe, first_computed: universe.count() as u32, computed, boolean, numbers }
    }

    /// About the number of machine words that the computed terms take.
    pub fn size(&self) -> usize {
        3 * self.computed.count() + self.computed.text_bytes() / 8
    }

    pub fn intern_kind(&mut self, kind: Kind<'_>) -> KindId {
        self.computed.kinds.intern(kind)
    }

    pub fn kind_of(&self, number: &Number) -> KindId {
        self.numbers[match number {
            Number::Integer(_) => 0,
            Number::Decimal(_) => 1,
            Number::Float(_) => 2,
            Number::Double(_) => 3,
        }]
    }

    pub fn intern(&mut self, kind: KindId, text: &str) -> TermId {
        self.find_stored(kind, text)
            .unwrap_or_else(|| TermId(self.first_computed + self.computed.intern(kind, text).0))
    }

    /// `None` for a triple term that is nested too deeply.
    pub fn intern_term(&mut self, term: TermRef<'_>) -> Option<TermId> {
        match Parts::of(term) {
            Parts::Simple(kind, text) => {
                let kind = self.intern_kind(kind);
                Some(self.intern(kind, text))
            }
            Parts::Triple(parts) => {
                let [subject, predicate, object] = parts.map(|part| self.intern_term(part));
                self.intern_triple([subject?, predicate?, object?])
            }
        }
    }

    /// `None` unless the parts make a triple.
    pub fn intern_triple(&mut self, parts: [TermId; 3]) -> Option<TermId> {
        let inner =
            |&id: &TermId| (self.kind_id(id) == KindId::TRIPLE).then(|| self.triple_parts(id)[2]);
        let is_triple = matches!(self.kind_id(parts[0]), KindId::IRI | KindId::BLANK)
            && self.kind_id(parts[1]) == KindId::IRI
            && std::iter::successors(Some(parts[2]), inner).count() <= 16 * TRIPLE_TERM_DEPTH;
        is_triple.then(|| self.intern(KindId::TRIPLE, &triple_text(parts)))
    }

    /// The text of a term, which stays valid while others are added.
    #[inline]
    pub fn lasting_text(&self, id: TermId) -> Cow<'a, str> {
        if id.0 < self.first_computed {
            self.universe.text(id).into()
        } else {
            self.text(id).to_owned().into()
        }
    }

    fn find_stored(&self, kind: KindId, text: &str) -> Option<TermId> {
        (kind.index() < self.universe.kinds().iter().len())
            .then(|| self.universe.find_text(kind, text))?
    }
}

impl Terms for Vocabulary<'_> {
    #[inline]
    fn kinds(&self) -> &Kinds {
        &self.computed.kinds
    }

    #[inline]
    fn kind_id(&self, id: TermId) -> KindId {
        match id.0.checked_sub(self.first_computed) {
            None => self.universe.kind_id(id),
            Some(own) => self.computed.kind_id(TermId(own)),
        }
    }

    #[inline]
    fn text(&self, id: TermId) -> &str {
        match id.0.checked_sub(self.first_computed) {
            None => self.universe.text(id),
            Some(own) => self.computed.text(TermId(own)),
        }
    }

    fn find_text(&self, kind: KindId, text: &str) -> Option<TermId> {
        let computed =
            || self.computed.find_text(kind, text).map(|own| TermId(self.first_computed + own.0));
        self.find_stored(kind, text).or_else(computed)
    }
}
