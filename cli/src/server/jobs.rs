//! Running the work of a request: within the limits, off the event loop, and only while wanted.

use super::problem::{Outcome, Problem};
use super::sender::Sender;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use percent_encoding::{CONTROLS, utf8_percent_encode};
use rayon::{ThreadPool, ThreadPoolBuilder};
use shapefrag_fragments::{Monitor, Warning};
use std::io::{self, Write};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout_at};

pub const WARNING: HeaderName = HeaderName::from_static("shapefrag-warning");
/// How long a request waits for its turn.
pub const QUEUE_TIME: Duration = Duration::from_secs(1);
const WARNINGS: usize = 8;
const WARNING_CHARS: usize = 400;

/// Each kind has its own places, so that slow scans cannot keep lookups waiting.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Of given nodes, or of one page.
    Lookup,
    /// Of a whole graph.
    Scan,
}

pub struct Jobs {
    places: [Arc<Semaphore>; 2],
    places_of_a_kind: usize,
    timeout: Duration,
    is_strict: bool,
    pools: Pools,
}

/// The right to work, until the deadline.
pub struct Job {
    kind: Kind,
    place: OwnedSemaphorePermit,
    deadline: Instant,
    timeout: Duration,
    is_strict: bool,
    pools: Pools,
}

/// A job as its response knows it. The place is free once the job and its response have let go.
#[derive(Clone)]
pub struct Running {
    _place: Arc<OwnedSemaphorePermit>,
    deadline: Instant,
    timeout: Duration,
    problem: Arc<OnceLock<Problem>>,
}

/// In a shared pool, a short scan would wait for the threads of a long one. The last pool to be
/// idle is the next to work, so the memory that the allocator holds for its threads is used again.
#[derive(Clone, Default)]
struct Pools(Arc<Mutex<Vec<ThreadPool>>>);

/// A result that is computed, and yet to be written.
pub struct Answer<W> {
    pub content_type: &'static str,
    pub warnings: Vec<Warning>,
    pub write: W,
}

impl Jobs {
    pub fn new(places_of_a_kind: usize, timeout: Duration, is_strict: bool) -> Self {
        Self {
            places: [(); 2].map(|()| Arc::new(Semaphore::new(places_of_a_kind))),
            places_of_a_kind,
            timeout,
            is_strict,
            pools: Pools::default(),
        }
    }

    pub fn running(&self) -> usize {
        self.places.iter().map(|places| self.places_of_a_kind - places.available_permits()).sum()
    }

    pub async fn admit(&self, kind: Kind) -> Outcome<Job> {
        let now = Instant::now();
        let place = self.places[kind as usize].clone().acquire_owned();
        match timeout_at(now + QUEUE_TIME.min(self.timeout), place).await {
            Ok(Ok(place)) => Ok(Job {
                kind,
                place,
                deadline: now + self.timeout,
                timeout: self.timeout,
                is_strict: self.is_strict,
                pools: self.pools.clone(),
            }),
            _ => {
                let detail = format!(
                    "the server is busy: its limit is {} such requests at once",
                    self.places_of_a_kind
                );
                Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, detail))
            }
        }
    }
}

impl Job {
    pub fn in_time<T, F: Future<Output = Outcome<T>>>(
        &self,
        step: F,
    ) -> impl Future<Output = Outcome<T>> + use<T, F> {
        let (step, timeout) = (timeout_at(self.deadline, step), self.timeout);
        async move { step.await.map_err(|_| Problem::late(timeout))? }
    }

    /// The work is cancelled when this future is dropped, as it is when the client hangs up.
    pub async fn run<W>(
        self,
        work: impl FnOnce(&Monitor) -> Outcome<Answer<W>> + Send + 'static,
    ) -> Outcome
    where
        W: FnOnce(&mut dyn Write) -> io::Result<()>,
    {
        let monitor = Monitor::new();
        let _cancel = CancelOnDrop(monitor.clone());
        let (mut sender, response) = Sender::new(self.deadline);
        let response = self.in_time(async { response.await.map_err(|_| Problem::internal())? });
        let Self { kind, place, is_strict, pools, deadline, timeout } = self;
        let running = Running { _place: place.into(), deadline, timeout, problem: Arc::default() };
        let for_response = running.clone();
        tokio::task::spawn_blocking(move || {
            let job = || {
                let answer = work(&monitor)?;
                if is_strict && let Some(warning) = answer.warnings.first() {
                    return Err(Problem::new(
                        StatusCode::UNPROCESSABLE_ENTITY,
                        warning.to_string(),
                    ));
                }
                sender.headers = headers(answer.content_type, &answer.warnings);
                // With a client that still listens, this fails only if the syntax cannot say it.
                (answer.write)(&mut sender)
                    .map_err(|cause| Problem::new(StatusCode::NOT_ACCEPTABLE, cause.to_string()))
            };
            let outcome = if kind == Kind::Scan { pools.run(job) } else { job() };
            if let Err(problem) = &outcome {
                _ = running.problem.set(problem.clone());
            }
            drop(running);
            sender.finish(outcome);
        });
        let mut response = response.await?;
        response.extensions_mut().insert(for_response);
        Ok(response)
    }
}

impl Running {
    pub fn is_late(&self) -> bool {
        Instant::now() >= self.deadline
    }

    /// Why the body of the response ended early.
    pub fn failure(&self) -> Problem {
        match self.is_late() {
            true => Problem::late(self.timeout),
            false => self.problem.get().cloned().unwrap_or_else(Problem::internal),
        }
    }
}

impl Pools {
    fn run(&self, job: impl FnOnce() -> Outcome<()> + Send) -> Outcome<()> {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let build =
            || ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build().ok();
        let pool = idle().pop();
        let pool = pool.or_else(build).ok_or_else(Problem::internal)?;
        let outcome = pool.install(job);
        idle().push(pool);
        outcome
    }
}

struct CancelOnDrop(Monitor);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

fn headers(content_type: &'static str, warnings: &[Warning]) -> HeaderMap {
    let mut headers = HeaderMap::new();
    headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    let more =
        (warnings.len() > WARNINGS).then(|| format!("and {} more", warnings.len() - WARNINGS));
    for text in warnings.iter().take(WARNINGS).map(Warning::to_string).chain(more) {
        let text: String = text.chars().take(WARNING_CHARS).collect();
        let encoded = utf8_percent_encode(&text, &const { CONTROLS.add(b'%') }).to_string();
        if let Ok(value) = HeaderValue::from_str(&encoded) {
            headers.append(WARNING, value);
        }
    }
    headers
}
