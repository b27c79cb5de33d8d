//! The query string.

use super::problem::{Outcome, Problem};
use axum::http::Uri;
use shapefrag_fragments::wording::suggestion;

pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// A name that is not `known` is an error, since ignoring it would answer another question.
    pub fn of(uri: &Uri, known: &[&str]) -> Outcome<Self> {
        let pairs: Vec<_> = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes())
            .into_owned()
            .collect();
        match pairs.iter().find(|(name, _)| name != "format" && !known.contains(&name.as_str())) {
            Some((name, _)) => {
                let hint = suggestion(name, known.iter().copied());
                Err(Problem::bad_request(format!("this route has no parameter `{name}`{hint}")))
            }
            None => Ok(Self(pairs)),
        }
    }

    pub fn all(&self, name: &str) -> Vec<String> {
        self.0.iter().filter(|pair| pair.0 == name).map(|pair| pair.1.clone()).collect()
    }

    /// An empty value counts as none.
    pub fn one(&self, name: &str) -> Outcome<Option<&str>> {
        let mut values = self.0.iter().filter(|pair| pair.0 == name && !pair.1.is_empty());
        match (values.next(), values.next()) {
            (first, None) => Ok(first.map(|pair| pair.1.as_str())),
            _ => Err(Problem::bad_request(format!("`{name}` may be given only once"))),
        }
    }
}
