//! What does not depend on the values that differ from run to run is computed once.

use super::*;

impl Planner {
    /// Makes a table of each set of parts that shares variables with nothing else that changes.
    pub(super) fn set_apart_independent(&mut self, join: &mut Join, outside: &Slots) {
        if self.varying.is_empty()
            || join.parts.iter().any(|part| {
                part.reads.is_volatile || matches!(part.operation, Operation::Lateral(_))
            })
        {
            return;
        }
        let named = |part: &Part| &part.reads.variables | &part.binds;
        let changing = &(&self.varying | &self.pinned) | outside;
        let mut sets: Vec<(Slots, Vec<Part>)> = Vec::new();
        for part in std::mem::take(&mut join.parts) {
            let (mut variables, mut parts) = (named(&part), Vec::new());
            for (own, members) in sets.extract_if(.., |(own, _)| own.meets(&named(&part))) {
                variables = &variables | &own;
                parts.extend(members);
            }
            parts.push(part);
            sets.push((variables, parts));
        }
        for (variables, mut parts) in sets {
            // One part alone is as quick to read from the store, and a filter can make many few.
            let sifts = parts.iter().any(|part| !part.finds_rows()) || parts.len() > 1;
            if variables.meets(&changing) || !sifts || !parts.iter().any(Part::finds_rows) {
                join.parts.append(&mut parts);
                continue;
            }
            let (mut binds, mut reads) = (Slots::default(), Reads::default());
            for part in &parts {
                binds = &binds | &part.binds;
                reads.add(&part.reads);
            }
            let aliases =
                join.aliases.extract_if(.., |&mut (_, to)| variables.contains(to)).collect();
            let mut inner = Join { parts, aliases };
            inner.arrange();
            let (columns, memo) = (binds.iter().collect(), self.memo(&reads, &Slots::default()));
            let table =
                Table { source: Source::All(inner).into(), columns, hidden: Box::default(), memo };
            join.parts.push(self.part(Operation::Table(table), binds, reads));
        }
        // Parts of one rank are preferred in the order of the query.
        join.parts.sort_by_key(|part| part.id);
    }
}
