//! Terms as numbers.

use super::kind::{HASHER, Kind, KindId, Kinds};
use super::table::Table;
use crate::xsd::Value;
use oxrdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, TermRef, Triple};
use std::hash::{BuildHasher, Hasher};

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

const KIND_BITS: u32 = 24;

/// The text of all terms in one arena.
#[derive(Debug, Clone)]
pub struct Dictionary {
    text: String,
    /// A zero, then for each term the end of its text above its kind.
    ends: Vec<u64>,
    table: Table,
    hasher: foldhash::fast::RandomState,
    /// The datatypes and language tags.
    pub kinds: Kinds,
}

impl Default for Dictionary {
    fn default() -> Self {
        Self::with_kinds(Kinds::default())
    }
}

impl Dictionary {
    /// The most hashes that one call of [`Self::prefetch`] takes.
    pub(crate) const PREFETCHED: usize = 128;

    /// A dictionary without terms that numbers these kinds alike.
    pub fn with_kinds(kinds: Kinds) -> Self {
        let (table, hasher) = (Table::default(), HASHER.clone());
        Self { text: String::new(), ends: vec![0], table, hasher, kinds }
    }

    /// The size of the arena.
    #[inline]
    pub fn text_bytes(&self) -> usize {
        self.text.len()
    }

    /// The number of terms.
    pub fn count(&self) -> usize {
        self.ends.len() - 1
    }

    /// Where the text of a term stands in the arena.
    #[inline]
    pub(crate) fn span(&self, id: TermId) -> std::ops::Range<usize> {
        let (start, end) = (self.ends[id.index()], self.ends[id.index() + 1]);
        (start >> KIND_BITS) as usize..(end >> KIND_BITS) as usize
    }

    #[inline]
    pub(crate) fn hash(&self, kind: KindId, text: &str) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(text.as_bytes());
        let hash = hasher.finish() ^ self.kinds.hash(kind);
        (hash.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
    }

    #[inline(always)]
    pub(crate) fn find_hashed(&self, hash: u32, kind: KindId, text: &str) -> Option<TermId> {
        self.table.find(hash, |id| self.kind_id(id) == kind && self.text(id) == text)
    }

    /// Loads what looking up these terms will read: slots, then offsets, then text. The loads
    /// of one stage are independent, so their cache misses overlap.
    #[inline]
    pub(crate) fn prefetch(&self, hashes: &[u32]) {
        self.table.prefetch(hashes);
        let (mut places, mut known) = ([0; Self::PREFETCHED], 0);
        for id in hashes.iter().filter_map(|&hash| self.table.find(hash, |_| true)) {
            places[known] = id.index();
            known += 1;
        }
        places[..known]
            .iter_mut()
            .for_each(|place| *place = (self.ends[*place] >> KIND_BITS) as usize);
        let first_bytes =
            places[..known].iter().filter_map(|&start| self.text.as_bytes().get(start));
        std::hint::black_box(first_bytes.fold(0, |all, byte| all ^ byte));
    }

    /// Adds a term that is known to be new.
    #[inline]
    pub(crate) fn push_hashed(&mut self, hash: u32, kind: KindId, text: &str) -> TermId {
        let id = self.push_unlisted(kind, text);
        self.table.insert(hash, id);
        id
    }

    /// Adds a term that no look-up will find.
    #[inline]
    pub(crate) fn push_unlisted(&mut self, kind: KindId, text: &str) -> TermId {
        self.text.push_str(text);
        self.ends.push((self.text.len() as u64) << KIND_BITS | u64::from(kind.0));
        TermId(self.count() as u32 - 1)
    }

    /// The id of a term, which is added if it is new.
    pub fn intern(&mut self, kind: KindId, text: &str) -> TermId {
        let hash = self.hash(kind, text);
        self.find_hashed(hash, kind, text).unwrap_or_else(|| self.push_hashed(hash, kind, text))
    }

    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.ends.truncate(1);
        self.table.clear();
        self.kinds = Kinds::default();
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
        let mut ids = self.text(triple_term).split(' ').flat_map(str::parse).map(TermId);
        [(); 3].map(|()| ids.next().expect("`triple_text` writes three ids"))
    }
}

impl Terms for Dictionary {
    #[inline]
    fn kinds(&self) -> &Kinds {
        &self.kinds
    }

    #[inline]
    fn kind_id(&self, id: TermId) -> KindId {
        KindId(self.ends[id.index() + 1] as u32 & ((1 << KIND_BITS) - 1))
    }

    #[inline]
    fn text(&self, id: TermId) -> &str {
        &self.text[self.span(id)]
    }

    #[inline]
    fn find_text(&self, kind: KindId, text: &str) -> Option<TermId> {
        self.find_hashed(self.hash(kind, text), kind, text)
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
