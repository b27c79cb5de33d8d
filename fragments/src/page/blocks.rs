//! Pieces of the page's content, which it unpacks one at a time.

use base64::Engine;
use foldhash::HashMap;
use serde_json::Value;
use std::hash::Hash;
use std::io::Write;

/// Shorter JSON gains too little to be compressed.
const PLAIN_BYTES: usize = 1_000;

/// JSON text as it is, or as gzip in Base64, which never starts with a bracket.
pub fn packed(json: String) -> Value {
    if json.len() < PLAIN_BYTES {
        return json.into();
    }
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(4));
    let bytes = encoder.write_all(json.as_bytes()).and_then(|()| encoder.finish());
    base64::engine::general_purpose::STANDARD.encode(bytes.expect("memory takes any bytes")).into()
}

/// What a block adds to the page.
pub fn bytes(block: &Value) -> usize {
    block.as_str().map_or(0, str::len)
}

pub fn to_json(content: &impl serde::Serialize) -> String {
    serde_json::to_string(content).expect("its keys are text")
}

/// Numbers items in the order in which they first come.
pub struct Numbering<T> {
    pub items: Vec<T>,
    numbers: HashMap<T, usize>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { items: Vec::new(), numbers: HashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}
