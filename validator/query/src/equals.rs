//! The terms of a graph by their value, for a join on `FILTER (?a = ?b)`.

use shapefrag_graph::collections::sort_by;
use shapefrag_graph::store::Store;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::xsd::Value;
use shapefrag_graph::{Monitor, Result};
use std::hash::BuildHasher;

/// A number that is compared with a float is rounded to one, by less than this share.
const FLOAT_ERROR: f64 = f32::EPSILON as f64;

/// Numbers, dates and times in the order of their places. Floats are apart from the rest.
pub struct ValueIndex {
    floats: Vec<(f64, TermId)>,
    others: Vec<(f64, TermId)>,
}

/// The same for equal values, unless one is a float.
pub fn place(value: &Value<'_>) -> Option<f64> {
    let state = foldhash::fast::FixedState::default();
    match value {
        Value::DateTime(at) => Some(state.hash_one(at) as f64),
        Value::Date(at) => Some(state.hash_one(at) as f64),
        Value::Time(at) => Some(state.hash_one(at) as f64),
        Value::GYear(at) => Some(state.hash_one(at) as f64),
        // A float may be the rounding of any number beyond its range.
        number => {
            let limit = f64::from(f32::MAX);
            number.as_double().filter(|own| !own.is_nan()).map(|own| own.clamp(-limit, limit) + 0.0)
        }
    }
}

impl ValueIndex {
    pub fn of(store: &Store, monitor: &Monitor) -> Result<Self> {
        let (mut floats, mut others) = (Vec::new(), Vec::new());
        for id in store.term_ids() {
            monitor.check()?;
            if let Some(value) = store.terms.value(id) {
                let list = if matches!(value, Value::Float(_)) { &mut floats } else { &mut others };
                list.extend(place(&value).map(|place| (place, id)));
            }
        }
        for list in [&mut floats, &mut others] {
            sort_by(list, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)), monitor)?;
        }
        Ok(Self { floats, others })
    }

    /// All terms that equal the value at `place`, and perhaps some that are close to it.
    pub fn near(&self, place: f64, is_float: bool) -> impl Iterator<Item = TermId> + Clone {
        [(&self.floats, true), (&self.others, is_float)].into_iter().flat_map(
            move |(list, is_rounded)| {
                let error = place.abs() * FLOAT_ERROR + f64::from(f32::MIN_POSITIVE);
                let error = if is_rounded { error } else { 0.0 };
                let first = list.partition_point(|own| own.0 < place - error);
                list[first..].iter().take_while(move |own| own.0 <= place + error).map(|own| own.1)
            },
        )
    }
}
