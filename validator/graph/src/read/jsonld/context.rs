//! An active context, and expanding IRIs with it.

use crate::chars::has_scheme;
use foldhash::HashMap;
use serde_json::Value;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// After so many layers, their terms are copied into one.
const LAYERS: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Keyword {
    Context,
    Direction,
    Graph,
    Id,
    Included,
    Index,
    Json,
    Language,
    List,
    Nest,
    None,
    Reverse,
    Set,
    Type,
    Value,
    /// One that means something only inside a context.
    Other,
}

impl Keyword {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.strip_prefix('@')? {
            "context" => Self::Context,
            "direction" => Self::Direction,
            "graph" => Self::Graph,
            "id" => Self::Id,
            "included" => Self::Included,
            "index" => Self::Index,
            "json" => Self::Json,
            "language" => Self::Language,
            "list" => Self::List,
            "nest" => Self::Nest,
            "none" => Self::None,
            "reverse" => Self::Reverse,
            "set" => Self::Set,
            "type" => Self::Type,
            "value" => Self::Value,
            "base" | "container" | "import" | "prefix" | "propagate" | "protected" | "version"
            | "vocab" => Self::Other,
            _ => return Option::None,
        })
    }
}

/// Whether `text` is kept for keywords, present and future.
#[inline]
pub fn looks_like_keyword(text: &str) -> bool {
    text.strip_prefix('@')
        .is_some_and(|rest| !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_alphabetic()))
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Keywords(u16);

impl Keywords {
    #[inline]
    pub const fn of<const N: usize>(keywords: [Keyword; N]) -> Self {
        let (mut set, mut index) = (0, 0);
        while index < N {
            (set, index) = (set | 1 << keywords[index] as u16, index + 1);
        }
        Self(set)
    }

    #[inline]
    pub fn has(self, keyword: Keyword) -> bool {
        self.0 & 1 << keyword as u16 != 0
    }

    #[inline]
    pub fn and(self, keyword: Keyword) -> Self {
        Self(self.0 | 1 << keyword as u16)
    }

    /// Whether there are none but `keywords`.
    #[inline]
    pub fn has_only<const N: usize>(self, keywords: [Keyword; N]) -> bool {
        self.0 & !Self::of(keywords).0 == 0
    }
}

/// What a context says of one term.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Definition {
    /// An IRI, a blank node or a keyword; `None` for a term that is to be left out.
    pub iri: Option<String>,
    pub is_prefix: bool,
    pub is_protected: bool,
    pub is_reverse: bool,
    /// A datatype, `@id`, `@vocab`, `@json` or `@none`.
    pub coercion: Option<String>,
    /// The tag of its strings, which is empty for none, if that is not the context's.
    pub language: Option<String>,
    pub direction: Option<Value>,
    pub container: Keywords,
    /// The term that the keys of its index map are values of.
    pub index: Option<String>,
    pub nest: Option<String>,
    pub scoped: Option<Scoped>,
}

/// The context of a term.
#[derive(Debug, Clone)]
pub struct Scoped {
    pub id: u64,
    pub value: Value,
    /// The remote context that it stands in.
    pub url: Option<Arc<str>>,
}

impl PartialEq for Scoped {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

#[derive(Debug, Clone, Default)]
pub enum Base {
    /// That of the document at hand, so that many documents can share the context.
    #[default]
    Document,
    Null,
    Iri(Arc<str>),
}

impl Base {
    /// The IRI, in a document whose own base is `document`.
    #[inline]
    pub fn or<'a>(&'a self, document: Option<&'a str>) -> Option<&'a str> {
        match self {
            Self::Document => document,
            Self::Null => None,
            Self::Iri(iri) => Some(iri),
        }
    }
}

/// A layer of terms on an outer context, so that a small context on a large one costs little.
#[derive(Debug, Default)]
pub struct Context {
    /// Unique, for caches.
    pub id: u64,
    outer: Option<Arc<Context>>,
    layers: usize,
    /// `None` hides the definition of an outer layer.
    pub terms: HashMap<String, Option<Arc<Definition>>>,
    pub base: Base,
    pub vocab: Option<Arc<str>>,
    pub language: Option<Arc<str>>,
    /// What nested nodes go back to, if this context does not reach them.
    pub previous: Option<Arc<Context>>,
    /// Whether any term has had a context.
    pub has_scoped: bool,
    pub protected_terms: usize,
    prefixes: OnceLock<Vec<(String, String)>>,
}

pub fn new_id() -> u64 {
    static IDS: AtomicU64 = AtomicU64::new(1);
    IDS.fetch_add(1, Relaxed)
}

impl Context {
    /// A context that says what `outer` does, and can be changed.
    pub fn on(outer: &Arc<Self>) -> Self {
        let mut context = Self {
            id: new_id(),
            outer: Some(outer.clone()),
            layers: outer.layers + 1,
            terms: HashMap::default(),
            base: outer.base.clone(),
            vocab: outer.vocab.clone(),
            language: outer.language.clone(),
            previous: outer.previous.clone(),
            prefixes: OnceLock::new(),
            ..**outer
        };
        if context.layers == LAYERS {
            let terms = outer.all_terms().into_iter();
            context.terms = terms.map(|(term, own)| (term.to_owned(), own.cloned())).collect();
            (context.outer, context.layers) = (None, 0);
        }
        context
    }

    fn layers(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |layer| layer.outer.as_deref())
    }

    fn all_terms(&self) -> BTreeMap<&str, Option<&Arc<Definition>>> {
        let mut terms = BTreeMap::new();
        for (term, definition) in self.layers().flat_map(|layer| &layer.terms) {
            terms.entry(&**term).or_insert(definition.as_ref());
        }
        terms
    }

    #[inline]
    pub fn term(&self, term: &str) -> Option<&Arc<Definition>> {
        self.layers().find_map(|layer| layer.terms.get(term))?.as_ref()
    }

    /// The terms that can stand before a colon, and their IRIs.
    pub fn prefixes(&self) -> &[(String, String)] {
        self.prefixes.get_or_init(|| {
            let prefix = |(term, own): (&str, Option<&Arc<Definition>>)| {
                let iri =
                    own.filter(|own| own.is_prefix)?.iri.clone().filter(|iri| has_scheme(iri))?;
                Some((term.to_owned(), iri))
            };
            self.all_terms().into_iter().filter_map(prefix).collect()
        })
    }

    /// The namespace and the rest of `value`, if it is absolute or has a prefix.
    #[inline]
    pub fn split<'a>(&'a self, value: &'a str) -> Option<[&'a str; 2]> {
        let (prefix, suffix) = value.split_once(':').filter(|(prefix, _)| !prefix.is_empty())?;
        if prefix == "_" || suffix.starts_with("//") && has_scheme(value) {
            return Some(["", value]);
        }
        let namespace =
            self.term(prefix).filter(|own| own.is_prefix).and_then(|own| own.iri.as_deref());
        namespace.map(|namespace| [namespace, suffix]).or(has_scheme(value).then_some(["", value]))
    }

    /// What `value` means as a key or a type: a keyword, an IRI, a blank node, or still itself.
    pub fn expand<'a>(&'a self, value: &'a str) -> Option<Cow<'a, str>> {
        if looks_like_keyword(value) {
            return Keyword::named(value).map(|_| value.into());
        }
        if let Some(definition) = self.term(value) {
            return definition.iri.as_deref().map(Cow::from);
        }
        Some(match self.split(value).or_else(|| Some([self.vocab.as_deref()?, value])) {
            None | Some(["", _]) => value.into(),
            Some(parts) => parts.concat().into(),
        })
    }
}
