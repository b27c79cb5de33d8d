//! The paper's figure as SVG: for each of its three shapes, our times above the authors'.

use super::Row;
use super::paper::{PLOTTED, Times};
use std::fmt::Write;

const WIDTH: f64 = 200.0;
const HEIGHT: f64 = 130.0;

/// `setting` says what our rows were measured on.
pub(super) fn figure(rows: &[Row], setting: &str) -> String {
    let mut svg = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 810 490" font-family="sans-serif" font-size="12">
<rect width="810" height="490" fill="white"/>
"#
    .to_owned();
    for (column, shape) in PLOTTED.iter().enumerate() {
        let own = rows.iter().filter(|row| shape.files.contains(&&*row.shape));
        let ours =
            own.map(|row| (row.triples as f64 / 1e6, (1e3 * row.times.0, 1e3 * row.times.1)));
        let left = 50.0 + 265.0 * column as f64;
        panel(&mut svg, (left, 185.0), "#0072b2", shape.name, &ours.collect::<Vec<_>>());
        panel(
            &mut svg,
            (left, 410.0),
            "#d55e00",
            shape.name,
            &(1..).map(f64::from).zip(shape.times).collect::<Vec<_>>(),
        );
    }
    label(&mut svg, (14.0, 22.0), "start", &format!("shapefrag, in milliseconds: {setting}"));
    label(
        &mut svg,
        (14.0, 247.0),
        "start",
        "pySHACL in the paper, in seconds, on the real data and another machine",
    );
    let legend = "Across: millions of triples. Full line: validation. Dashed: with the fragment. Loading is left out.";
    label(&mut svg, (14.0, 470.0), "start", legend);
    svg + "</svg>\n"
}

/// `points` are millions of triples and their times.
fn panel(
    svg: &mut String,
    (left, bottom): (f64, f64),
    color: &str,
    title: &str,
    points: &[(f64, Times)],
) {
    let largest = points.iter().map(|point| point.0).fold(f64::MIN_POSITIVE, f64::max);
    let most = points.iter().map(|(_, times)| times.0.max(times.1)).fold(0.001, f64::max);
    let magnitude = 10_f64.powf(most.log10().floor());
    let top = (most / magnitude).ceil() * magnitude;
    let (x, y) =
        (|size: f64| left + WIDTH * size / largest, |time: f64| bottom - HEIGHT * time / top);
    label(svg, (left, bottom - HEIGHT - 10.0), "start", title);
    for tick in [0.0, top / 2.0, top] {
        let _ = writeln!(svg, r##"<path d="M{left} {:.1}h{WIDTH}" stroke="#ddd"/>"##, y(tick));
        label(svg, (left - 6.0, y(tick) + 4.0), "end", &(tick as f32).to_string());
    }
    if points.is_empty() {
        label(svg, (left + WIDTH / 2.0, bottom + 16.0), "middle", "not among the shapes");
    }
    for &(size, (validation, _)) in points {
        label(svg, (x(size), bottom + 16.0), "middle", &size.to_string());
        let (x, y) = (x(size), y(validation));
        let _ = writeln!(svg, r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{color}"/>"#);
    }
    for (is_extraction, dashes) in [(false, "none"), (true, "6 4")] {
        let point = |&(size, times): &(f64, Times)| {
            format!("{:.1},{:.1}", x(size), y(if is_extraction { times.1 } else { times.0 }))
        };
        let line = points.iter().map(point).collect::<Vec<_>>().join(" ");
        let _ = writeln!(
            svg,
            r#"<polyline points="{line}" fill="none" stroke="{color}" stroke-width="2" stroke-dasharray="{dashes}"/>"#
        );
    }
}

fn label(svg: &mut String, (x, y): (f64, f64), anchor: &str, text: &str) {
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    let _ = writeln!(svg, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#);
}
