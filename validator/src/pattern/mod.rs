//! `sh:pattern`: XPath regular expressions, and the extensions that published shapes use.

mod classes;
mod parser;
mod portable;
mod tree;

use crate::limits::{BACKTRACKING_STEPS, COMPILED_PATTERN_BYTES, PATTERN_BYTES};
use regex_automata::{Input, meta};
use std::sync::OnceLock;
use tree::Node;

#[derive(Debug, Clone, thiserror::Error)]
pub enum PatternError {
    #[error("{cause} at character {}", .position + 1)]
    Syntax { cause: String, position: usize },
    #[error("{0:?} is not one of the flags i, m, s, x and q")]
    Flag(char),
    #[error("it passes the limit of {PATTERN_BYTES} bytes")]
    TooLong,
    #[error("compiled, it passes the limit of {COMPILED_PATTERN_BYTES} bytes")]
    TooLarge,
    #[error("matching passes the limit of {BACKTRACKING_STEPS} backtracking steps")]
    TooSlow,
    #[error("{0}")]
    Unsupported(String),
}

#[derive(Debug)]
pub struct Pattern {
    pub source: String,
    pub flags: String,
    tree: Node,
    /// For ASCII text, then for any text. Unicode classes such as `\w` take a hundred times as
    /// long to compile, so each is compiled when a value first needs it.
    engines: [OnceLock<Result<Engine, PatternError>>; 2],
}

#[derive(Debug)]
enum Engine {
    Linear(meta::Regex),
    Backtracking(fancy_regex::Regex),
}

/// One thread's scratch space for one pattern.
#[derive(Default)]
pub struct Cache([Option<Box<meta::Cache>>; 2]);

impl Pattern {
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
        })
    }

    /// Whether the pattern matches anywhere in `text`.
    pub fn is_match(&self, text: &str, cache: &mut Cache) -> Result<bool, PatternError> {
        let is_ascii = text.is_ascii();
        let index = usize::from(!is_ascii);
        match self.engines[index].get_or_init(|| self.compile(is_ascii)) {
            Ok(Engine::Linear(regex)) => {
                let cache = cache.0[index].get_or_insert_with(|| Box::new(regex.create_cache()));
                Ok(regex.search_half_with(cache, &Input::new(text).earliest(true)).is_some())
            }
            Ok(Engine::Backtracking(regex)) => {
                regex.is_match(text).map_err(|_| PatternError::TooSlow)
            }
            Err(error) => Err(error.clone()),
        }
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
        let syntax = regex_automata::util::syntax::Config::new().nest_limit(u32::MAX);
        let regex = meta::Builder::new().configure(config).syntax(syntax).build(&source);
        regex.map(Engine::Linear).map_err(|error| match error.size_limit() {
            Some(_) => PatternError::TooLarge,
            None => PatternError::Unsupported(error.to_string()),
        })
    }
}

#[cfg(test)]
mod tests;
