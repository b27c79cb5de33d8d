//! Choosing among texts in several languages.

use oxrdf::Literal;

/// The languages that a reader wants, best first. After them come English and text without a tag.
#[derive(Debug, Clone, Default)]
pub struct Languages(Vec<String>);

impl Languages {
    /// Adds `tag` as the last choice.
    pub fn push(&mut self, tag: &str) {
        self.0.push(tag.to_ascii_lowercase().replace('_', "-"));
    }

    /// The lower, the better. For `nl-be` that is `nl-be`, then `nl`, then any other `nl-…`.
    pub fn rank(&self, tag: Option<&str>) -> usize {
        fn main(tag: &str) -> Option<&str> {
            tag.split('-').next()
        }
        let fit = |(index, wanted): (usize, &'_ String)| {
            let tag = tag?;
            let broad = main(wanted);
            let fits = [tag == wanted, Some(tag) == broad, main(tag) == broad];
            Some(3 * index + fits.iter().position(|&fits| fits)?)
        };
        let is_foreign = tag.is_some_and(|tag| main(tag) != Some("en"));
        let best = self.0.iter().enumerate().find_map(fit);
        best.unwrap_or(3 * self.0.len() + usize::from(is_foreign))
    }

    /// The first of the best.
    pub fn pick<'a>(&self, texts: &'a [Literal]) -> Option<&'a Literal> {
        texts.iter().min_by_key(|text| self.rank(text.language()))
    }
}
