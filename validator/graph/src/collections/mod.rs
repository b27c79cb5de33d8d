//! Sets, tables and searches over small integers.

pub mod bitset;
pub mod components;
pub mod shared;

use crate::{Monitor, Result};
use std::cmp::Ordering;

/// Sorts without keeping equal items in order, and heeds `monitor` while it does.
#[inline]
pub fn sort_by_key<T, K: Ord>(
    items: &mut [T],
    key: impl Fn(&T) -> K + Copy,
    monitor: &Monitor,
) -> Result<()> {
    sort_by(items, move |a, b| key(a).cmp(&key(b)), monitor)
}

/// The same, by a total order.
pub fn sort_by<T>(
    items: &mut [T],
    compare: impl Fn(&T, &T) -> Ordering + Copy,
    monitor: &Monitor,
) -> Result<()> {
    /// So many are sorted within some hundredths of a second.
    const AT_ONCE: usize = 1 << 20;
    monitor.check()?;
    if items.len() <= AT_ONCE {
        items.sort_unstable_by(compare);
        return Ok(());
    }
    if items.is_sorted_by(|a, b| compare(a, b).is_le()) {
        return Ok(());
    }
    // Behind a pointer this rare step is compiled once for each type, and not for each order.
    let compare_any: &dyn Fn(&T, &T) -> Ordering = &compare;
    let (lower, _, upper) = items.select_nth_unstable_by(items.len() / 2, compare_any);
    sort_by(lower, compare, monitor)?;
    sort_by(upper, compare, monitor)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;
    use std::cell::Cell;

    #[test]
    fn a_long_sort_is_right_and_can_be_cancelled_midway() {
        let shuffled =
            || (0..2_200_000_u32).map(|n| n.wrapping_mul(2_654_435_761)).collect::<Vec<_>>();
        let (mut items, monitor) = (shuffled(), Monitor::new());
        sort_by_key(&mut items, |&item| item, &monitor).unwrap();
        assert!(items.is_sorted());

        let calls = Cell::new(0);
        let cancelling = |&item: &u32| {
            if calls.replace(calls.get() + 1) == 1_000 {
                monitor.cancel();
            }
            item
        };
        let error = sort_by_key(&mut shuffled(), cancelling, &monitor).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
    }
}
