//! The bounds on input. `docs/limits.md` states them for users.

/// Bytes in one IRI or literal.
pub const TERM_BYTES: usize = 16_000_000;
/// Bytes in one line of Turtle, TriG, N-Triples, N-Quads or the SHACL compact syntax.
pub const LINE_BYTES: usize = 256_000_000;
/// Distinct terms, and triples, in one graph. The ids above serve the constants of shapes.
pub const IDS: usize = 4_000_000_000;
/// Distinct datatypes and language tags in one graph.
pub const TERM_KINDS: usize = 16_000_000;
/// Nested triple terms.
pub const TRIPLE_TERM_DEPTH: usize = 64;
/// Nested braces and parentheses in the SHACL compact syntax.
pub const COMPACT_DEPTH: usize = 200;
/// Nested JSON objects and arrays.
pub const JSON_DEPTH: usize = 1_000;
/// Bytes in a JSON value that is read whole.
pub const JSON_VALUE_BYTES: usize = 4_000_000_000;
/// Remote contexts that one JSON-LD context leads to.
pub const CONTEXTS: usize = 1_000;
/// Bytes of the IRIs that it defines.
pub const CONTEXT_BYTES: usize = 64_000_000;
/// XML entities inside one another.
pub const ENTITY_DEPTH: usize = 64;
/// Nested XML elements.
pub const XML_DEPTH: usize = 10_000;
/// Bytes that XML entities may add, beyond ten times the size of the document.
pub const ENTITY_BYTES: u64 = 16_000_000;
/// Nested paths, request expressions and groups of a pattern.
pub const EXPRESSION_DEPTH: usize = 200;
/// Predicates and operators in one path.
pub const PATH_SIZE: usize = 10_000;
/// Moves of the walk along a path from one node: so many, and so many more for each triple and term.
pub const WALK_MOVES: (usize, usize) = (8_000_000, 8);
/// Bytes in the text of a pattern.
pub const PATTERN_BYTES: usize = 1_000_000;
/// Bytes in a compiled pattern.
pub const COMPILED_PATTERN_BYTES: usize = 100_000_000;
/// Backtracking steps of one pattern on one value.
pub const BACKTRACKING_STEPS: usize = 10_000_000;
/// Values that a query holds at once: so many, and so many more for each triple and term.
pub const TABLE_CELLS: (usize, usize) = (50_000_000, 16);
/// Calls of SPARQL functions inside one another.
pub const CALL_DEPTH: usize = 1_000;
/// Triples that rules and OWL 2 RL may add by default: so many, and so many for each stated one.
pub const INFERRED_TRIPLES: (usize, usize) = (10_000_000, 50);
/// Digits of a number that a query calculates with.
pub const NUMBER_DIGITS: usize = 1_000_000;
/// Bytes in the text of a SPARQL query.
pub const QUERY_BYTES: usize = 100_000;
/// How many times its size limit the terms of a posted document may take.
pub const EXPANSION: usize = 10;
/// Archives inside one another.
pub const ARCHIVE_DEPTH: usize = 4;
/// Entries of one archive.
pub const ARCHIVE_ENTRIES: usize = 1_000_000;
/// Bytes that an archive unpacks to: so many, and so many for each of its own.
pub const UNPACKED_BYTES: (u64, u64) = (100_000_000, 500);
/// Bytes in a zip archive that is not a file of its own, and so is held in memory.
pub const HELD_ZIP_BYTES: u64 = 1_000_000_000;
/// Documents that one graph imports.
pub const IMPORTS: usize = 1_000;
/// Bytes in one document from the network.
pub const FETCH_BYTES: u64 = 64_000_000;
/// Seconds for fetching it.
pub const FETCH_SECONDS: u64 = 30;
/// Redirects on the way to it.
pub const REDIRECTS: usize = 5;
