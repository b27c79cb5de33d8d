//! Which results a report has, after the baseline, and which of those it lists.

use super::groups::{Group, groups};
use super::{Report, comparison};
use crate::evaluation::options::Options;

/// How a report compares with its baseline.
#[derive(Debug, Clone, Copy)]
pub struct Comparison {
    pub known: usize,
    /// `None` if only some nodes or shapes were checked.
    pub fixed: Option<usize>,
}

impl Report {
    /// Gives a report of all findings its verdict, and cuts it as the options say.
    pub(super) fn settle(&mut self, options: &Options) {
        if let Some(baseline) = &options.baseline {
            let (is_new, fixed) = comparison::compare(self, baseline);
            let known = is_new.iter().filter(|&&is_new| !is_new).count();
            let is_whole = options.focus_nodes.is_none() && options.only_shapes.is_none();
            self.comparison = Some(Comparison { known, fixed: is_whole.then_some(fixed) });
            self.warnings.splice(..0, baseline.warnings.iter().cloned());
            self.retain(|index| is_new[index]);
        }
        let first = self.findings.iter().position(|finding| options.fails_on(finding));
        self.conforms = first.is_none();
        for own in &mut self.parts {
            own.conforms =
                !self.findings[own.results.clone()].iter().any(|own| options.fails_on(own));
        }
        if let Some(first) = first.filter(|_| options.stops_early) {
            self.retain(|index| index <= first);
            self.is_cut_short = true;
        }
        self.part_ends = self.parts.iter().map(|own| own.results.end).collect();
        if options.max_results.min(options.max_per_constraint) < self.findings.len() {
            self.list(options);
        }
    }

    fn retain(&mut self, keeps: impl Fn(usize) -> bool) {
        let mut end = 0;
        for own in &mut self.parts {
            let start = end;
            end += own.results.clone().filter(|&index| keeps(index)).count();
            own.results = start..end;
        }
        let mut indexes = 0..;
        self.findings.retain(|_| indexes.next().is_some_and(&keeps));
        let mut indexes = 0..;
        self.census.origins.retain(|_| indexes.next().is_some_and(&keeps));
    }

    fn list(&mut self, options: &Options) {
        let mut groups = groups(self);
        groups.iter_mut().for_each(|group| group.results.truncate(options.max_per_constraint));
        cut(&mut groups, options.max_results);
        let mut listed: Vec<_> =
            groups.iter().flat_map(|own| &own.results).map(|own| own.index).collect();
        listed.sort_unstable();
        for own in &mut self.parts {
            let [start, end] = [own.results.start, own.results.end]
                .map(|at| listed.partition_point(|&index| index < at));
            (own.omitted, own.results) = (own.results.len() - (end - start), start..end);
        }
        self.listed = Some(listed);
    }
}

/// Leaves `groups` so many results: the gravest first, and among those some of every group.
pub fn cut(groups: &mut [Group<'_>], mut room: usize) {
    let gravity = |group: &Group<'_>| (group.is_allowed(), group.level());
    let mut ranked: Vec<_> = groups.iter_mut().collect();
    ranked.sort_by_key(|group| gravity(group));
    for equals in ranked.chunk_by_mut(|a, b| gravity(a) == gravity(b)) {
        let sizes: Vec<_> = equals.iter().map(|group| group.results.len()).collect();
        for (group, share) in equals.iter_mut().zip(shares(&sizes, room)) {
            group.results.truncate(share);
            room -= share;
        }
    }
}

/// What each gets if `room` is dealt out one at a time, and none takes more than its size.
pub fn shares(sizes: &[usize], room: usize) -> Vec<usize> {
    let taken = |level: usize| sizes.iter().map(|&size| size.min(level)).sum::<usize>();
    let (mut level, mut too_high) = (0, sizes.iter().max().map_or(0, |&most| most) + 1);
    while level + 1 < too_high {
        let middle = level.midpoint(too_high);
        *if taken(middle) <= room { &mut level } else { &mut too_high } = middle;
    }
    let mut left = room - taken(level);
    let share = |&size: &usize| {
        let extra = usize::from(size > level && left > 0);
        left -= extra;
        size.min(level) + extra
    };
    sizes.iter().map(share).collect()
}
