//! Terms as numbers.

use super::arena::Arena;
use super::kind::{Kind, KindId, Kinds};
use super::minted::{self, Minted};
use super::table::Table;
use crate::xsd::Value;
use oxrdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, TermRef, Triple};

/// Terms are numbered in the order in which the input first names them. All output follows
/// that order, which is why it does not depend on the number of threads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct TermId(pub u32);

impl TermId {
    /// Stands for a term that is in no triple.
    pub const ABSENT: Self = Self(u32::MAX);

    /// The id as an index.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The hash index comes in so many tables, which threads fill at once.
pub(crate) const SHARDS: usize = 64;

/// The table that a hash belongs to. A table itself goes by the high bits.
#[inline]
pub(crate) fn shard_of(hash: u32) -> usize {
    hash as usize % SHARDS
}

/// Terms and their ids.
#[derive(Debug, Clone)]
pub struct Dictionary {
    pub(crate) arena: Arena,
    pub(crate) tables: Box<[Table; SHARDS]>,
    /// Their text is made of ids, so they cannot be looked up before their parts have been.
    triple_terms: Table,
    minted: Minted,
    /// The datatypes and language tags.
    pub kinds: Kinds,
}

impl Default for Dictionary {
    fn default() -> Self {
        Self::with_kinds(Kinds::default())
    }
}

impl Dictionary {
    /// A dictionary without terms that numbers these kinds alike.
    pub fn with_kinds(kinds: Kinds) -> Self {
        Self {
            arena: Arena::default(),
            tables: Box::new([Table::EMPTY; SHARDS]),
            triple_terms: Table::EMPTY,
            minted: Minted::default(),
            kinds,
        }
    }

    /// The size of all text.
    #[inline]
    pub fn text_bytes(&self) -> usize {
        self.arena.text_bytes()
    }

    /// The number of terms.
    #[inline]
    pub fn count(&self) -> usize {
        self.arena.count()
    }

    #[inline(always)]
    pub(crate) fn find_hashed(&self, hash: u32, kind: KindId, text: &str) -> Option<TermId> {
        let table = match kind {
            KindId::BLANK if let Some(node) = self.minted.find(text) => return Some(node),
            KindId::TRIPLE => &self.triple_terms,
            _ => &self.tables[shard_of(hash)],
        };
        table.find(hash, |id| self.arena.is(id, kind, text))
    }

    /// Adds a new term, which the caller puts in its table.
    #[inline]
    pub(crate) fn push(&mut self, kind: KindId, text: &str) -> TermId {
        if kind == KindId::BLANK {
            self.minted.avoid(text);
        }
        self.arena.push(kind, [text])
    }

    /// The id of a term, which is added if it is new.
    pub fn intern(&mut self, kind: KindId, text: &str) -> TermId {
        let hash = self.kinds.hash_term(kind, text);
        self.find_hashed(hash, kind, text).unwrap_or_else(|| {
            let id = self.push(kind, text);
            match kind {
                KindId::TRIPLE => self.triple_terms.insert(hash, id),
                _ => self.tables[shard_of(hash)].insert(hash, id),
            }
            id
        })
    }

    /// A blank node with a new label.
    #[inline]
    pub fn mint(&mut self) -> TermId {
        let number = self.minted.add(TermId(self.count() as u32));
        self.arena.push(KindId::BLANK, [minted::PREFIX, itoa::Buffer::new().format(number)])
    }

    /// The blank node that [`Self::mint`] gave `label`.
    #[inline]
    pub(crate) fn find_minted(&self, label: &str) -> Option<TermId> {
        self.minted.find(label)
    }
}

/// Reading and finding terms by id.
pub trait Terms {
    /// The datatypes and language tags.
    fn kinds(&self) -> &Kinds;
    /// The number of a term's kind.
    fn kind_id(&self, id: TermId) -> KindId;
    /// The IRI, the label or the lexical form.
    fn text(&self, id: TermId) -> &str;
    /// The id of the term of this kind and text, if there is one.
    fn find_text(&self, kind: KindId, text: &str) -> Option<TermId>;

    /// What a term is apart from its text.
    #[inline]
    fn kind(&self, id: TermId) -> Kind<'_> {
        self.kinds().get(self.kind_id(id))
    }

    /// `None` for a term that is no literal, is ill typed, or is of a type without an order.
    #[inline]
    fn value(&self, id: TermId) -> Option<Value<'_>> {
        Value::parse(self.kinds().datatype(self.kind_id(id)), self.text(id))
    }

    /// The id of `term`, if it has one.
    fn find<'a>(&self, term: impl Into<TermRef<'a>>) -> Option<TermId> {
        match Parts::of(term.into()) {
            Parts::Simple(kind, text) => self.find_text(self.kinds().find(kind)?, text),
            Parts::Triple(parts) => {
                let [subject, predicate, object] = parts.map(|part| self.find(part));
                self.find_text(KindId::TRIPLE, &triple_text([subject?, predicate?, object?]))
            }
        }
    }

    /// The term of an id.
    fn term(&self, id: TermId) -> Term {
        let text = self.text(id);
        match self.kind(id) {
            Kind::Iri => NamedNode::new_unchecked(text).into(),
            Kind::Blank => BlankNode::new_unchecked(text).into(),
            Kind::Triple => self.triple(self.triple_parts(id)).into(),
            Kind::Typed(datatype) => {
                Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype)).into()
            }
            Kind::Tagged(language, None) => {
                Literal::new_language_tagged_literal_unchecked(text, language).into()
            }
            Kind::Tagged(language, Some(direction)) => {
                Literal::new_directional_language_tagged_literal_unchecked(
                    text, language, direction,
                )
                .into()
            }
        }
    }

    /// The triple of three ids.
    fn triple(&self, [subject, predicate, object]: [TermId; 3]) -> Triple {
        let subject: NamedOrBlankNode = match self.kind_id(subject) {
            KindId::BLANK => BlankNode::new_unchecked(self.text(subject)).into(),
            _ => NamedNode::new_unchecked(self.text(subject)).into(),
        };
        Triple::new(subject, NamedNode::new_unchecked(self.text(predicate)), self.term(object))
    }

    /// The subject, predicate and object of a triple term.
    fn triple_parts(&self, triple_term: TermId) -> [TermId; 3] {
        triple_parts(self.text(triple_term))
    }
}

impl Terms for Dictionary {
    #[inline]
    fn kinds(&self) -> &Kinds {
        &self.kinds
    }

    #[inline]
    fn kind_id(&self, id: TermId) -> KindId {
        self.arena.kind(id)
    }

    #[inline]
    fn text(&self, id: TermId) -> &str {
        self.arena.text(id)
    }

    #[inline]
    fn find_text(&self, kind: KindId, text: &str) -> Option<TermId> {
        self.find_hashed(self.kinds.hash_term(kind, text), kind, text)
    }
}

/// An `oxrdf` term in the form that a dictionary stores.
pub enum Parts<'a> {
    /// A kind and a text.
    Simple(Kind<'a>, &'a str),
    /// The three parts of a triple term.
    Triple([TermRef<'a>; 3]),
}

impl<'a> Parts<'a> {
    /// Takes `term` apart.
    pub fn of(term: TermRef<'a>) -> Self {
        match term {
            TermRef::NamedNode(iri) => Self::Simple(Kind::Iri, iri.as_str()),
            TermRef::BlankNode(node) => Self::Simple(Kind::Blank, node.as_str()),
            TermRef::Literal(literal) => {
                let kind = match literal.language() {
                    Some(language) => Kind::Tagged(language, literal.direction()),
                    None => Kind::Typed(literal.datatype().as_str()),
                };
                Self::Simple(kind, literal.value())
            }
            TermRef::Triple(triple) => {
                let triple = triple.as_ref();
                Self::Triple([triple.subject.into(), triple.predicate.into(), triple.object])
            }
        }
    }
}

/// The text under which a triple term is stored.
pub fn triple_text([subject, predicate, object]: [TermId; 3]) -> String {
    format!("{} {} {}", subject.0, predicate.0, object.0)
}

/// The ids in the text of a triple term.
pub(crate) fn triple_parts(text: &str) -> [TermId; 3] {
    let mut ids = text.split(' ').flat_map(str::parse).map(TermId);
    [(); 3].map(|()| ids.next().expect("`triple_text` writes three ids"))
}
