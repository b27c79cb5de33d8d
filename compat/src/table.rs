//! A report as the two tables of pySHACL's `-f table`.

use crate::notation::{Descriptions, Notation};
use oxrdf::Term;
use shapefrag_validator::vocab::sh;
use shapefrag_validator::{Prefixes, PropertyPath, Report, ValidationResult};
use unicode_width::UnicodeWidthStr;

const HEAD: [&str; 8] =
    ["No.", "Severity", "Focus Node", "Result Path", "Message", "Component", "Shape", "Value"];
/// A cell is broken after so many characters.
const WIDTH: usize = 25;
const SHAPE_LENGTH: usize = 6 * WIDTH;

pub fn of(report: &Report, prefixes: &[Prefixes; 2]) -> String {
    let verdict = if report.conforms() { "  True  " } else { " False  " };
    let mut text = framed(&[vec!["Conforms".to_owned()], vec![verdict.to_owned()]]) + "\n\n";
    if !report.conforms() {
        let descriptions = Descriptions::of(report);
        let mut notation = Notation::new(&descriptions, &prefixes[1]);
        let mut rows = vec![HEAD.map(str::to_owned).to_vec()];
        for (index, (_, result)) in crate::text::in_order(report, prefixes).into_iter().enumerate()
        {
            rows.extend([row(index + 1, result, &mut notation), vec![String::new(); HEAD.len()]]);
        }
        text += &framed(&rows);
    }
    text
}

fn row(number: usize, result: ValidationResult<'_>, notation: &mut Notation<'_>) -> Vec<String> {
    let plain = |term: Term| match term {
        Term::NamedNode(iri) => iri.into_string(),
        Term::BlankNode(node) => node.into_string(),
        Term::Literal(literal) => literal.value().to_owned(),
        Term::Triple(_) => term.to_string(),
    };
    let path = result.path().map(|path| match path {
        PropertyPath::Predicate(iri) => iri.into_string(),
        path => notation.path(&path),
    });
    let cells = [
        Some(number.to_string()),
        Some(plain(result.severity().into())),
        Some(plain(result.focus_node())),
        path,
        Some(result.message()),
        Some(plain(result.component().into())),
        Some(match result.source_shape() {
            // Its label would tell nobody which shape it is.
            blank @ Term::BlankNode(_) => {
                notation.term(&blank).chars().take(SHAPE_LENGTH).collect()
            }
            named => plain(named),
        }),
        result.value().map(plain),
    ];
    let broken = |cell: String| {
        let chars: Vec<_> = cell.replace(sh::NAMESPACE, "").replace('\t', " ").chars().collect();
        chars.chunks(WIDTH).map(String::from_iter).collect::<Vec<_>>().join("\n")
    };
    cells.map(|cell| cell.map_or_else(|| "-".to_owned(), broken)).into()
}

/// The first row is the head.
fn framed(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().flat_map(|row| row[column].lines()).map(str::width).max();
    let widths: Vec<_> = (0..rows[0].len()).map(|column| width(column).unwrap_or(0)).collect();
    let rule =
        widths.iter().fold("+".to_owned(), |rule, width| rule + &"-".repeat(width + 2) + "+");
    let mut text = format!("{rule}\n");
    for (index, row) in rows.iter().enumerate() {
        let mut cells: Vec<_> = row.iter().map(|cell| cell.lines()).collect();
        for _ in 0..row.iter().map(|cell| cell.lines().count()).fold(1, usize::max) {
            for (lines, width) in cells.iter_mut().zip(&widths) {
                let line = lines.next().unwrap_or_default();
                text.extend(["| ", line, &" ".repeat(width - line.width() + 1)]);
            }
            text.push_str("|\n");
        }
        if index == 0 {
            text.extend([&rule, "\n"]);
        }
    }
    text + &rule
}
