//! What a term is apart from its text: an IRI, a blank node, or a literal of some type.

use crate::xsd::Datatype;
use hashbrown::HashTable;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BaseDirection, NamedNodeRef};
use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

/// One seed for all dictionaries, so that a term keeps its hash from one to the next.
static HASHER: LazyLock<foldhash::fast::RandomState> = LazyLock::new(Default::default);

/// All of a term but its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind<'a> {
    /// An IRI.
    Iri,
    /// A blank node.
    Blank,
    /// A triple term, whose text holds the ids of its three parts.
    Triple,
    /// A literal of this datatype.
    Typed(&'a str),
    /// A string with a language tag, in lower case.
    Tagged(&'a str, Option<BaseDirection>),
}

impl<'a> Kind<'a> {
    /// The datatype of a literal.
    pub fn datatype(self) -> Option<NamedNodeRef<'a>> {
        match self {
            Self::Iri | Self::Blank | Self::Triple => None,
            Self::Typed(iri) => Some(NamedNodeRef::new_unchecked(iri)),
            Self::Tagged(_, None) => Some(rdf::LANG_STRING),
            Self::Tagged(_, Some(_)) => Some(rdf::DIR_LANG_STRING),
        }
    }

    /// The language tag of a literal that has one.
    pub fn language(self) -> Option<&'a str> {
        match self {
            Self::Tagged(language, _) => Some(language),
            _ => None,
        }
    }

    /// The same variant around other text.
    fn with_text(self, text: &str) -> Kind<'_> {
        match self {
            Self::Iri => Kind::Iri,
            Self::Blank => Kind::Blank,
            Self::Triple => Kind::Triple,
            Self::Typed(_) => Kind::Typed(text),
            Self::Tagged(_, direction) => Kind::Tagged(text, direction),
        }
    }
}

/// An index into some [`Kinds`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct KindId(pub(super) u32);

impl KindId {
    /// That of all IRIs.
    pub const IRI: Self = Self(0);
    /// That of all blank nodes.
    pub const BLANK: Self = Self(1);
    /// That of all triple terms.
    pub const TRIPLE: Self = Self(2);
    /// That of `xsd:string`.
    pub const STRING: Self = Self(3);

    /// Whether terms of this kind are literals.
    #[inline]
    pub fn is_literal(self) -> bool {
        self.0 >= Self::STRING.0
    }

    /// The id as an index.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The kinds in use. A graph has few, so a term stores a number in place of its datatype.
#[derive(Debug, Clone)]
pub struct Kinds {
    entries: Vec<Entry>,
    table: HashTable<KindId>,
    hasher: foldhash::fast::RandomState,
}

#[derive(Debug, Clone)]
struct Entry {
    variant: Kind<'static>,
    text: Box<str>,
    datatype: Datatype,
    hash: u64,
}

impl Default for Kinds {
    fn default() -> Self {
        let mut kinds =
            Self { entries: Vec::new(), table: HashTable::new(), hasher: HASHER.clone() };
        for kind in [Kind::Iri, Kind::Blank, Kind::Triple, Kind::Typed(xsd::STRING.as_str())] {
            kinds.intern(kind);
        }
        kinds
    }
}

impl Kinds {
    /// The id of `kind`, if it is in use.
    pub fn find(&self, kind: Kind<'_>) -> Option<KindId> {
        self.table.find(HASHER.hash_one(kind), |&id| self.get(id) == kind).copied()
    }

    /// The id of `kind`, which is added if it is new.
    pub fn intern(&mut self, kind: Kind<'_>) -> KindId {
        self.find(kind).unwrap_or_else(|| self.push(kind))
    }

    /// The same for a kind as a document has it. A language tag is put in lower case, and an empty
    /// one is none.
    #[inline]
    pub(crate) fn intern_as_read(&mut self, kind: Kind<'_>) -> KindId {
        match kind {
            Kind::Iri => KindId::IRI,
            Kind::Blank => KindId::BLANK,
            Kind::Tagged("", _) => KindId::STRING,
            Kind::Tagged(tag, direction) if tag.bytes().any(|byte| byte.is_ascii_uppercase()) => {
                self.intern(Kind::Tagged(&tag.to_ascii_lowercase(), direction))
            }
            _ => self.intern(kind),
        }
    }

    fn push(&mut self, kind: Kind<'_>) -> KindId {
        let (text, datatype) = match kind {
            Kind::Typed(iri) => (iri, Datatype::of(iri)),
            _ => (kind.language().unwrap_or_default(), Datatype::Opaque),
        };
        let (id, hash) = (KindId(self.entries.len() as u32), HASHER.hash_one(kind));
        self.entries.push(Entry { variant: kind.with_text(""), text: text.into(), datatype, hash });
        self.table.insert_unique(hash, id, |id| self.entries[id.index()].hash);
        id
    }

    /// The kind of an id.
    #[inline]
    pub fn get(&self, id: KindId) -> Kind<'_> {
        let entry = &self.entries[id.index()];
        entry.variant.with_text(&entry.text)
    }

    /// How the texts of this kind are read as values.
    #[inline]
    pub fn datatype(&self, id: KindId) -> Datatype {
        self.entries[id.index()].datatype
    }

    /// The hash of a term, which is the same in every dictionary.
    #[inline]
    pub(crate) fn hash_term(&self, kind: KindId, text: &str) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(text.as_bytes());
        let hash = hasher.finish() ^ self.entries[kind.index()].hash;
        (hash.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
    }

    /// Forgets all but the four kinds that have constants.
    pub(crate) fn clear(&mut self) {
        self.entries.truncate(KindId::STRING.index() + 1);
        self.table.retain(|id| id.0 <= KindId::STRING.0);
    }

    /// All kinds, in the order of their ids.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Kind<'_>> {
        (0..self.entries.len() as u32).map(|id| self.get(KindId(id)))
    }
}
