//! The overhead experiment as an SVG line chart.

use crate::overhead::Row;
use std::fmt::Write;

const COLORS: [&str; 4] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];
const LEFT: f64 = 60.0;
const BOTTOM: f64 = 340.0;
const WIDTH: f64 = 440.0;
const HEIGHT: f64 = 280.0;

/// The slowest shape files: validation as a full line, and with extraction dashed.
pub fn overhead(rows: &[Row], source: &str) -> String {
    let largest = rows.iter().map(|row| row.triples).max().unwrap_or(1);
    let mut slowest: Vec<&Row> = rows.iter().filter(|row| row.triples == largest).collect();
    slowest.sort_by(|a, b| b.extraction.total_cmp(&a.extraction));
    let most =
        rows.iter().map(|row| 1000.0 * row.validation.max(row.extraction)).fold(1.0, f64::max);
    let magnitude = 10_f64.powf(most.log10().floor());
    let top = (most / magnitude).ceil() * magnitude;
    let x = |triples: usize| LEFT + WIDTH * triples as f64 / largest as f64;
    let y = |milliseconds: f64| BOTTOM - HEIGHT * milliseconds / top;

    let mut svg = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 390" font-family="sans-serif" font-size="12">
<rect width="760" height="390" fill="white"/>
"#
    .to_owned();
    let mut labels = vec![
        (LEFT, 22.0, "start", "black", format!("Milliseconds on {source}, loading excluded")),
        (
            LEFT,
            40.0,
            "start",
            "#555",
            "Full line: validation. Dashed: with the fragment.".to_owned(),
        ),
        (LEFT + WIDTH / 2.0, BOTTOM + 38.0, "middle", "black", "million triples".to_owned()),
    ];
    for tick in (0..=5).map(|step| top * f64::from(step) / 5.0) {
        let _ = writeln!(svg, r##"<path d="M{LEFT} {:.1}h{WIDTH}" stroke="#ddd"/>"##, y(tick));
        labels.push((LEFT - 8.0, y(tick) + 4.0, "end", "black", format!("{tick:.0}")));
    }
    for row in rows.iter().filter(|row| row.shape == slowest[0].shape) {
        labels.push((
            x(row.triples),
            BOTTOM + 18.0,
            "middle",
            "black",
            (row.triples as f64 / 1e6).to_string(),
        ));
    }
    for (rank, (last, color)) in slowest.iter().zip(COLORS).enumerate() {
        for (seconds, dashes) in
            [((|row| row.validation) as fn(&Row) -> f64, "none"), (|row| row.extraction, "6 4")]
        {
            let own = rows.iter().filter(|row| row.shape == last.shape);
            let points: String = own
                .map(|row| format!("{:.1},{:.1} ", x(row.triples), y(1000.0 * seconds(row))))
                .collect();
            let _ = writeln!(
                svg,
                r#"<polyline points="{points}" fill="none" stroke="{color}" stroke-width="2" stroke-dasharray="{dashes}"/>"#
            );
        }
        labels.push((
            LEFT + WIDTH + 20.0,
            80.0 + 20.0 * rank as f64,
            "start",
            color,
            last.shape.clone(),
        ));
    }
    for (x, y, anchor, color, text) in labels {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        let _ = writeln!(
            svg,
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{color}">{text}</text>"#
        );
    }
    svg + "</svg>\n"
}
