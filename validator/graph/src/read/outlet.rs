//! Where the readers leave their batches.

use super::batch::Batch;
use super::intake::Intake;
use super::merge::Round;
use super::remarks::Remarks;
use crate::store::builder::Builder;
use crate::store::documents::Document;
use crate::wording::counted;
use crate::{Location, Result, Warning};

/// The batches of one round: enough to keep all threads busy, and few enough for the cache.
pub fn round_size() -> usize {
    (6 * rayon::current_num_threads()).max(12)
}

/// Takes batches in the order of the input.
pub struct Outlet<'a> {
    intake: &'a Intake,
    /// Without one, the batches stay here until another outlet takes them.
    builder: Option<&'a mut Builder>,
    ready: Vec<Batch>,
    /// Those of the current document.
    own: Remarks,
    /// Those of the documents before it.
    pub remarks: Remarks,
}

impl<'a> Outlet<'a> {
    pub fn new(intake: &'a Intake, builder: Option<&'a mut Builder>) -> Self {
        let (own, remarks) = Default::default();
        Self { intake, builder, ready: Vec::new(), own, remarks }
    }

    /// Takes a sealed batch.
    pub fn accept(&mut self, mut batch: Batch) {
        batch.remarks.triples = batch.triples.len();
        self.own.absorb(std::mem::take(&mut batch.remarks));
        self.ready.push(batch);
    }

    /// Seals and takes a batch, from a reader that works on one thread.
    pub fn push(&mut self, mut batch: Batch) -> Result<()> {
        self.intake.batches.seal(&mut batch);
        self.accept(batch);
        let is_full = self.ready.len() >= round_size() || self.intake.loader.has_size_limit();
        if is_full { self.flush() } else { Ok(()) }
    }

    /// Takes all that `other` has, which are whole documents.
    pub fn absorb(&mut self, other: Outlet<'_>) {
        self.ready.extend(other.ready);
        self.remarks.absorb(other.remarks);
    }

    /// Ends the current document.
    pub fn close(&mut self, mut document: Document) {
        let mut own = std::mem::take(&mut self.own);
        if let Some((count, first)) = own.skipped.take() {
            let lines = counted(count, "bad line");
            let message = format!("skipped {lines}, the first of them here: {}", first.message());
            own.warnings.push(Warning::new(message).at(first.location().cloned()));
        }
        if own.triples == 0 && !own.is_context {
            let warning = Warning::new("the document holds no triples");
            own.warnings.push(warning.at(Location::in_file(&document.name)));
        }
        document.prefixes = std::mem::take(&mut own.prefixes);
        self.remarks.absorb(own);
        if self.ready.last().is_none_or(|last| last.closes.is_some()) {
            let mut batch = self.intake.batches.open();
            self.intake.batches.seal(&mut batch);
            self.ready.push(batch);
        }
        self.ready.last_mut().expect("one was just added").closes = Some(Box::new(document));
    }

    /// Adds the batches at hand to the graph, and lets the other threads `work` during the serial
    /// part of that.
    pub fn alongside<T: Send>(&mut self, work: impl FnOnce() -> T + Send) -> Result<T> {
        self.merge(|number| rayon::join(number, work).1)
    }

    /// Adds the batches at hand to the graph.
    pub fn flush(&mut self) -> Result<()> {
        self.merge(|number| number())
    }

    fn merge<T>(&mut self, run: impl FnOnce(&mut (dyn FnMut() + Send)) -> T) -> Result<T> {
        self.intake.loader.monitor.check()?;
        let Some(builder) = self.builder.as_deref_mut().filter(|_| !self.ready.is_empty()) else {
            return Ok(run(&mut || {}));
        };
        let mut round = Round::look_up(std::mem::take(&mut self.ready), builder)?;
        let outcome = run(&mut || round.number(builder));
        self.intake.batches.take_back(round.finish(builder));
        self.intake.loader.check_terms(builder.terms.text_bytes())?;
        Ok(outcome)
    }
}
