//! A parsed pattern: making it simpler, and writing it in the syntax of the Rust engines.

use super::classes::{self, Class};
use std::fmt::Write;

#[derive(Debug, Clone, PartialEq)]
pub enum Piece {
    /// One character.
    Class(Class),
    /// A test of the position, in the engines' syntax.
    Anchor(&'static str),
    Sequence(Vec<Piece>),
    Choice(Vec<Piece>),
    Repeat {
        inner: Box<Piece>,
        min: u32,
        max: Option<u32>,
        is_lazy: bool,
    },
    Capture(Box<Piece>),
    /// Gives nothing back once it has matched, as a possessive quantifier does.
    Atomic(Box<Piece>),
    Look {
        inner: Box<Piece>,
        is_behind: bool,
        is_negated: bool,
    },
    BackReference {
        group: usize,
        ignores_case: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Front,
    Back,
}

impl Piece {
    const EMPTY: Self = Self::Sequence(Vec::new());

    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Sequence(nodes) | Self::Choice(nodes) => {
                    nodes.iter().any(|node| node.any(test))
                }
                Self::Repeat { inner, .. }
                | Self::Capture(inner)
                | Self::Atomic(inner)
                | Self::Look { inner, .. } => inner.any(test),
                Self::Class(_) | Self::Anchor(_) | Self::BackReference { .. } => false,
            }
    }

    /// The number of pieces if each counted repetition were written out.
    pub fn unrolled_size(&self) -> usize {
        match self {
            Self::Sequence(pieces) | Self::Choice(pieces) => {
                pieces.iter().map(Self::unrolled_size).fold(1, usize::saturating_add)
            }
            Self::Repeat { inner, min, max, .. } => {
                inner.unrolled_size().saturating_mul(max.unwrap_or(*min).max(1) as usize)
            }
            Self::Capture(inner) | Self::Atomic(inner) | Self::Look { inner, .. } => {
                inner.unrolled_size()
            }
            Self::Class(_) | Self::Anchor(_) | Self::BackReference { .. } => 1,
        }
    }

    /// The number of capturing groups.
    pub fn groups(&self) -> usize {
        match self {
            Self::Sequence(pieces) | Self::Choice(pieces) => pieces.iter().map(Self::groups).sum(),
            Self::Capture(inner) => 1 + inner.groups(),
            Self::Repeat { inner, .. } | Self::Atomic(inner) | Self::Look { inner, .. } => {
                inner.groups()
            }
            Self::Class(_) | Self::Anchor(_) | Self::BackReference { .. } => 0,
        }
    }

    pub fn needs_backtracking(&self) -> bool {
        self.any(&|node| {
            matches!(node, Self::Atomic(_) | Self::Look { .. } | Self::BackReference { .. })
        })
    }

    /// A pattern that finds a match in the same texts. Where the match lies is of no interest,
    /// so optional parts at either end can go, and with them often all need to backtrack.
    pub fn simplified(self) -> Self {
        if self.any(&|node| matches!(node, Self::BackReference { .. })) {
            return self;
        }
        self.flattened().trimmed(End::Back).trimmed(End::Front)
    }

    /// Without captures, nested sequences, and look-behinds at a character just matched.
    fn flattened(self) -> Self {
        let boxed = |inner: Box<Self>| Box::new(inner.flattened());
        match self {
            Self::Capture(inner) => inner.flattened(),
            Self::Sequence(nodes) => {
                let mut flat: Vec<Self> = Vec::new();
                for node in nodes.into_iter().map(Self::flattened) {
                    match node {
                        Self::Sequence(nodes) => flat.extend(nodes),
                        node if flat.last().is_some_and(|last| node.is_implied_by(last)) => {}
                        node => flat.push(node),
                    }
                }
                if flat.len() == 1 { flat.remove(0) } else { Self::Sequence(flat) }
            }
            Self::Choice(nodes) => Self::Choice(nodes.into_iter().map(Self::flattened).collect()),
            Self::Repeat { inner, min, max, is_lazy } => {
                Self::Repeat { inner: boxed(inner), min, max, is_lazy }
            }
            Self::Atomic(inner) => Self::Atomic(boxed(inner)),
            Self::Look { inner, is_behind, is_negated } => {
                Self::Look { inner: boxed(inner), is_behind, is_negated }
            }
            leaf => leaf,
        }
    }

    fn is_implied_by(&self, previous: &Self) -> bool {
        let (Self::Look { inner, is_behind: true, is_negated: false }, Self::Class(matched)) =
            (self, previous)
        else {
            return false;
        };
        matches!(&**inner, Self::Class(wanted) if classes::without(matched.clone(), wanted).ranges().is_empty())
    }

    fn trimmed(self, end: End) -> Self {
        match self {
            Self::Repeat { min: 0, .. } => Self::EMPTY,
            Self::Repeat { inner, min: 1, .. } => inner.trimmed(end),
            Self::Repeat { inner, min, is_lazy, .. } => {
                Self::Repeat { inner, min, max: Some(min), is_lazy }
            }
            Self::Atomic(inner) if end == End::Back => inner.trimmed(end),
            Self::Choice(nodes) => {
                Self::Choice(nodes.into_iter().map(|node| node.trimmed(end)).collect())
            }
            Self::Sequence(mut nodes) => {
                let reverse = |nodes: &mut Vec<Self>| (end == End::Front).then(|| nodes.reverse());
                reverse(&mut nodes);
                while let Some(outermost) = nodes.pop().map(|node| node.trimmed(end)) {
                    if outermost != Self::EMPTY {
                        nodes.push(outermost);
                        break;
                    }
                }
                reverse(&mut nodes);
                Self::Sequence(nodes)
            }
            other => other,
        }
    }

    /// With `ascii_only`, the result is right for ASCII text alone.
    pub fn write(&self, out: &mut String, ascii_only: bool) {
        let group = |out: &mut String, open: &str, nodes: &[Self], separator: &str| {
            out.push_str(open);
            for (index, node) in nodes.iter().enumerate() {
                out.push_str(if index > 0 { separator } else { "" });
                node.write(out, ascii_only);
            }
            out.push(')');
        };
        let one = |out: &mut String, open: &str, inner: &Self| {
            group(out, open, std::slice::from_ref(inner), "")
        };
        match self {
            Self::Class(class) => classes::write(class, out, ascii_only),
            Self::Anchor(anchor) => out.push_str(anchor),
            Self::Sequence(nodes) => nodes.iter().for_each(|node| node.write(out, ascii_only)),
            Self::Choice(nodes) => group(out, "(?:", nodes, "|"),
            // The backtracking engine refuses to repeat what takes no text.
            Self::Repeat { inner, min, .. } if inner.takes_no_text() => {
                group(
                    out,
                    "(?:",
                    &[(**inner).clone(), Self::EMPTY][..if *min == 0 { 2 } else { 1 }],
                    "|",
                );
            }
            Self::Repeat { inner, min, max, is_lazy } => {
                one(out, "(?:", inner);
                let max = max.map(|max| max.to_string()).unwrap_or_default();
                let _ = write!(out, "{{{min},{max}}}{}", if *is_lazy { "?" } else { "" });
            }
            Self::Capture(inner) => one(out, "(", inner),
            Self::Atomic(inner) => one(out, "(?>", inner),
            Self::Look { inner, is_behind, is_negated } => {
                let (behind, sign) =
                    (if *is_behind { "<" } else { "" }, if *is_negated { '!' } else { '=' });
                one(out, &format!("(?{behind}{sign}"), inner);
            }
            // In XPath, a reference to a group that took no part matches the empty string.
            Self::BackReference { group, ignores_case } => {
                let flag = if *ignores_case { "i" } else { "" };
                let _ = write!(out, r"(?({group})(?{flag}:\{group})|)");
            }
        }
    }

    fn takes_no_text(&self) -> bool {
        match self {
            Self::Anchor(_) | Self::Look { .. } => true,
            Self::Sequence(nodes) => nodes.iter().all(Self::takes_no_text),
            Self::Repeat { inner, .. } => inner.takes_no_text(),
            _ => false,
        }
    }
}
