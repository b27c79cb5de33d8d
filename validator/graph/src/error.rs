//! What can go wrong, and where.

use std::fmt;
use std::ops::Range;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer. Data that does not conform is an answer, not an error.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{}", .0.notice)]
pub struct Error(Box<Failure>);

#[derive(Debug, Clone)]
struct Failure {
    kind: ErrorKind,
    is_in_query: bool,
    notice: Warning,
}

/// The broad cause of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a remote document could not be read.
    Io,
    /// A document or an expression is not well formed.
    Syntax,
    /// A shape is ill formed, or there is no shape of the given name.
    Shapes,
    /// Evaluation has no verdict, as when a shape depends on its own negation.
    Evaluation,
    /// The work cannot be done in the way that was asked for.
    Unsupported,
    /// The input passes one of the documented limits.
    Limit,
    /// [`Monitor::cancel`](crate::Monitor::cancel) was called.
    Cancelled,
}

impl Error {
    /// An error without a location.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Failure { kind, is_in_query: false, notice: Warning::new(message) }))
    }

    /// The same error, at `location`.
    pub fn at(mut self, location: impl Into<Option<Location>>) -> Self {
        self.0.notice.location = location.into();
        self
    }

    pub(crate) fn io(file: &str, cause: &std::io::Error) -> Self {
        let is_limit = cause.kind() == std::io::ErrorKind::QuotaExceeded;
        let kind = if is_limit { ErrorKind::Limit } else { ErrorKind::Io };
        Self::new(kind, format!("cannot read it: {cause}")).at(Location::in_file(file))
    }

    /// The same error, with the text at fault.
    pub fn with_excerpt(mut self, excerpt: impl Into<Option<String>>) -> Self {
        self.0.notice.excerpt = excerpt.into();
        self
    }

    /// The line of a document, request or query that is at fault, and below it carets, to print after the error.
    pub fn excerpt(&self) -> Option<&str> {
        self.0.notice.excerpt()
    }

    #[doc(hidden)]
    pub fn in_query(mut self, is_in_query: bool) -> Self {
        self.0.is_in_query = is_in_query;
        self
    }

    /// Whether the fault is in a query of the shapes, which pySHACL's interface reports apart.
    #[doc(hidden)]
    pub fn is_in_query(&self) -> bool {
        self.0.is_in_query
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause in words, without the location.
    pub fn message(&self) -> &str {
        self.0.notice.message()
    }

    /// Where the cause stands, if it stands in a document.
    pub fn location(&self) -> Option<&Location> {
        self.0.notice.location()
    }
}

/// Something that did not stop the work, but may make its answer other than intended.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Warning {
    message: String,
    location: Option<Location>,
    excerpt: Option<String>,
}

impl Warning {
    /// A warning without a location.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), location: None, excerpt: None }
    }

    /// The same warning, at `location`.
    pub fn at(mut self, location: impl Into<Option<Location>>) -> Self {
        self.location = location.into();
        self
    }

    /// The line of a query that is at fault, and below it carets, to print after the warning.
    pub fn excerpt(&self) -> Option<&str> {
        self.excerpt.as_deref()
    }

    /// The cause in words, without the location.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where the cause stands, if it stands in a document.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }
}

impl From<Error> for Warning {
    fn from(error: Error) -> Self {
        error.0.notice
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.location {
            Some(location) => write!(f, "{location}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// A place in a document. Displays as `file:line:column`, as far as those are known.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Location {
    file: String,
    line: Option<u64>,
    column: Option<u64>,
    bytes: Option<Range<u64>>,
}

impl Location {
    /// The document `file` as a whole.
    pub fn in_file(file: &str) -> Self {
        Self { file: file.to_owned(), line: None, column: None, bytes: None }
    }

    pub(crate) fn on_line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    pub(crate) fn spanning(self, line: u64, column: u64, bytes: Range<u64>) -> Self {
        Self { column: Some(column), bytes: Some(bytes), ..self.on_line(line) }
    }

    /// The path or name of the document.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> Option<u64> {
        self.column
    }

    /// The offending bytes, counted in the decompressed UTF-8 text.
    pub fn byte_range(&self) -> Option<Range<u64>> {
        self.bytes.clone()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        [self.line, self.column].into_iter().flatten().try_for_each(|n| write!(f, ":{n}"))
    }
}
