//! XPath regular expressions, and the extensions that published patterns use.

mod classes;
mod parser;
mod portable;
mod replace;
mod tree;

pub use replace::Replacer;

use crate::limits::{BACKTRACKING_STEPS, COMPILED_PATTERN_BYTES, PATTERN_BYTES, TERM_BYTES};
use regex_automata::hybrid::{self, dfa::DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::{Input, meta};
use std::sync::OnceLock;
use tree::Piece;

/// Why a pattern gives no answer.
#[derive(Debug, Clone, thiserror::Error)]
pub enum PatternError {
    /// It is malformed.
    #[error("{cause} at character {}", .position + 1)]
    Syntax {
        /// What is wrong.
        cause: String,
        /// At which character, counted from 0.
        position: usize,
    },
    /// It has this unknown flag.
    #[error("{0:?} is not one of the flags i, m, s, x and q")]
    Flag(char),
    /// Its text passes the limit.
    #[error("it passes the limit of {PATTERN_BYTES} bytes")]
    TooLong,
    /// Its compiled form does.
    #[error("compiled, it passes the limit of {COMPILED_PATTERN_BYTES} bytes")]
    TooLarge,
    /// Matching one text does.
    #[error("matching passes the limit of {BACKTRACKING_STEPS} backtracking steps")]
    TooSlow,
    /// The text that is to replace it is malformed.
    #[error("a `$` needs a digit after it, and a `\\` another or a `$`")]
    Replacement,
    /// Replacing it makes too long a text.
    #[error("the result passes the limit of {TERM_BYTES} bytes")]
    TooMuchText,
    /// The engine refuses it, for this reason.
    #[error("{0}")]
    Unsupported(String),
}

impl PatternError {
    /// Whether XPath has an error here too. Otherwise the limit is ours.
    pub fn is_malformed(&self) -> bool {
        matches!(self, Self::Syntax { .. } | Self::Flag(_) | Self::Replacement)
    }
}

/// A regular expression of XPath, ready for any number of threads.
#[derive(Debug)]
pub struct Pattern {
    /// The text that it was read from.
    pub source: String,
    /// Its flags, as they were given.
    pub flags: String,
    tree: Piece,
    /// For ASCII text, then for any text. Unicode classes such as `\w` take a hundred times as
    /// long to compile, so each is compiled when a value first needs it.
    engines: [OnceLock<Result<Engine, PatternError>>; 2],
    /// Likewise, where a lazy automaton alone can tell whether there is a match. That is quicker to
    /// make and to call.
    automata: [OnceLock<Option<Box<DFA>>>; 2],
}

#[derive(Debug)]
enum Engine {
    Linear(meta::Regex),
    Backtracking(fancy_regex::Regex),
}

/// One thread's scratch space for one pattern.
#[derive(Default)]
pub struct Cache([Option<Box<hybrid::dfa::Cache>>; 2]);

impl Pattern {
    /// Reads a pattern. It is compiled when it is first used.
    pub fn new(source: &str, flags: &str) -> Result<Self, PatternError> {
        if source.len() > PATTERN_BYTES {
            return Err(PatternError::TooLong);
        }
        let tree = parser::parse(source, flags)?.simplified();
        Ok(Self {
            source: source.to_owned(),
            flags: flags.to_owned(),
            tree,
            engines: Default::default(),
            automata: Default::default(),
        })
    }

    /// Whether matching may pass a limit. It cannot if the pattern is small and never backtracks.
    pub fn may_fail(&self) -> bool {
        /// So many of the largest class compile to a fraction of the limit.
        const SURELY_SMALL: usize = 500;
        self.tree.needs_backtracking() || self.tree.unrolled_size() > SURELY_SMALL
    }

    /// Whether the pattern matches anywhere in `text`.
    pub fn is_match(&self, text: &str, cache: &mut Cache) -> Result<bool, PatternError> {
        let index = usize::from(!text.is_ascii());
        if let Some(automaton) = self.automata[index].get_or_init(|| self.automaton(index == 0)) {
            let cache = cache.0[index].get_or_insert_with(|| Box::new(automaton.create_cache()));
            if let Ok(found) = automaton.try_search_fwd(cache, &Input::new(text).earliest(true)) {
                return Ok(found.is_some());
            }
        }
        match self.engine(index == 0)? {
            Engine::Linear(regex) => Ok(regex.is_match(text)),
            Engine::Backtracking(regex) => regex.is_match(text).map_err(|_| PatternError::TooSlow),
        }
    }

    #[inline]
    fn engine(&self, ascii_only: bool) -> Result<&Engine, PatternError> {
        let engine =
            self.engines[usize::from(!ascii_only)].get_or_init(|| self.compile(ascii_only));
        engine.as_ref().map_err(PatternError::clone)
    }

    fn automaton(&self, ascii_only: bool) -> Option<Box<DFA>> {
        /// A larger one would not fit its own cache.
        const MOST_BYTES: usize = 1 << 20;
        let mut source = String::new();
        (!self.tree.needs_backtracking()).then(|| self.tree.write(&mut source, ascii_only))?;
        let states = thompson::Config::new()
            .nfa_size_limit(Some(MOST_BYTES))
            .which_captures(WhichCaptures::None);
        // It gives up where its cache keeps filling.
        let config =
            DFA::config().minimum_cache_clear_count(Some(3)).minimum_bytes_per_state(Some(10));
        DFA::builder()
            .configure(config)
            .thompson(states)
            .syntax(syntax())
            .build(&source)
            .ok()
            .map(Box::new)
    }

    fn compile(&self, ascii_only: bool) -> Result<Engine, PatternError> {
        let mut source = String::new();
        self.tree.write(&mut source, ascii_only);
        if self.tree.needs_backtracking() {
            return fancy_regex::RegexBuilder::new(&source)
                .backtrack_limit(BACKTRACKING_STEPS)
                .delegate_size_limit(COMPILED_PATTERN_BYTES)
                .build()
                .map(Engine::Backtracking)
                .map_err(|error| PatternError::Unsupported(error.to_string()));
        }
        // Values are short, so one lazy automaton beats the strategies that are made for long texts.
        let config = meta::Config::new()
            .nfa_size_limit(Some(COMPILED_PATTERN_BYTES))
            .auto_prefilter(false)
            .dfa(false)
            .onepass(false);
        let regex = meta::Builder::new().configure(config).syntax(syntax()).build(&source);
        regex.map(Engine::Linear).map_err(|error| match error.size_limit() {
            Some(_) => PatternError::TooLarge,
            None => PatternError::Unsupported(error.to_string()),
        })
    }
}

fn syntax() -> regex_automata::util::syntax::Config {
    regex_automata::util::syntax::Config::new().nest_limit(u32::MAX)
}

#[cfg(test)]
mod tests;
