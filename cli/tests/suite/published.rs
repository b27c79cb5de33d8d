//! Other people's shapes and data, under `SHAPEFRAG_DATA`, and generated tourism data.

use crate::archives::zip;
use crate::support::*;
use shapefrag_benches::generate::tourism;
use shapefrag_benches::tyrol;
use shapefrag_fragments::Syntax;
use std::fs::File;

#[test_with::env(SHAPEFRAG_DATA)]
#[test]
fn real_files_give_their_known_counts() {
    let root = setting("SHAPEFRAG_DATA");
    let folder = Folder::with("", "");
    for (name, data, shapes, results) in [
        ("cgi", "data", "shapes.ttl", 1_957),
        ("dcat", "data.trig", "shapes.ttl", 8),
        ("dcat", "data.trig", "shapes-generated.ttl", 38_082),
        ("qudt", "data", "shapes", 5_014),
        ("qudt-full", "data", "shapes", 7_927),
        ("ics", "data.ttl", "shapes.ttl", 186),
        ("epo", "data.ttl", "shapes.ttl", 14_801),
        ("uco", "data.jsonld", "shapes.ttl", 89),
        ("schemaorg", "data", "shapes.ttl", 4_291),
    ] {
        folder.run(&format!("validate '{root}/real/{name}/{data}' -s '{root}/real/{name}/{shapes}' --fragment f.nt")).has_results(results);
    }
    for (name, data, results) in
        [("brick", "data.ttl", 1_082), ("s223", "data.ttl", 624), ("s223", "data-large.ttl", 2_045)]
    {
        let shapes = format!("'{root}/real/{name}/shapes.ttl'");
        let arguments = format!("'{root}/real/{name}/{data}' -s {shapes} -e {shapes}");
        folder.run(&format!("validate {arguments} --fragment f.nt")).has_results(results);
    }
    folder
        .run(&format!("validate '{root}/real/cgi/does-not-parse'"))
        .fails_with("earthresourceml-UNFCValue.ttl:");
}

#[test_with::env(SHAPEFRAG_DATA)]
#[test]
fn real_json_ld_and_rdf_xml_give_their_known_counts() {
    let (root, folder) = (format!("{}/real", setting("SHAPEFRAG_DATA")), Folder::with("", ""));
    let shapes = format!("'{root}/case/shapes.ttl'");
    folder
        .run(&format!("validate '{root}/case/'*.json -s {shapes} -e {shapes} --each-file"))
        .has_results(0)
        .says("in 3 files\n");

    let files =
        std::fs::read_dir(format!("{root}/cgmes/data")).unwrap().map(|entry| entry.unwrap());
    let files: Vec<_> = files
        .map(|own| (own.file_name().into_string().unwrap(), std::fs::read(own.path()).unwrap()))
        .collect();
    folder.write(
        "grid.zip",
        zip(&files.iter().map(|(name, bytes)| (&**name, &**bytes)).collect::<Vec<_>>()),
    );
    for data in [&format!("'{root}/cgmes/data'"), "grid.zip"] {
        let arguments = format!("{data} -s '{root}/cgmes/shapes' --base urn:grid/ --type-literals");
        folder.run(&format!("validate {arguments}")).has_results(3).has_no_warning();
    }
}

/// The report, the fragment and the why-graph, which must not depend on the threads.
fn outputs(folder: &Folder, data: &str, shapes: &str) -> [String; 3] {
    let [one, two] = [1, 2].map(|threads| {
        let run = folder.run(&format!(
            "validate {data} -s '{shapes}' -o r.ttl --fragment f.nt --why w.ttl --threads {threads}"
        ));
        assert!(matches!(run.status, Some(0 | 1)), "{}", run.stderr);
        ["r.ttl", "f.nt", "w.ttl"].map(|name| folder.read(name))
    });
    assert!(one == two, "{shapes} differs between one thread and two");
    one
}

fn with_tourism(triples: usize) -> Folder {
    let folder = Folder::with("", "");
    for (extension, syntax) in tourism::SYNTAXES {
        let file = File::create(folder.path(&format!("data.{extension}"))).unwrap();
        tourism::write(file, triples, syntax, 1).unwrap();
    }
    folder
}

#[test]
fn output_is_the_same_on_one_thread_and_two() {
    let (folder, shapes) =
        (with_tourism(60_000), concat!(env!("CARGO_MANIFEST_DIR"), "/../benches/shapes"));
    let [lines, nested @ ..] = ["data.nt", "data.ttl", "data.rdf", "data.jsonld"]
        .map(|data| outputs(&folder, data, shapes).map(|text| text.lines().count()));
    assert!(
        nested.iter().all(|own| own[1] == lines[1]) && lines.iter().all(|&count| count > 300),
        "{lines:?} {nested:?}"
    );
}

#[test_with::env(SHAPEFRAG_DATA)]
#[test]
fn the_tyrolean_shapes_run_unchanged() {
    let root = setting("SHAPEFRAG_DATA");
    let folder = with_tourism(15_000);
    let files: Vec<_> = std::fs::read_dir(format!("{root}/tyrol/shapes"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    let each: Vec<_> =
        files.iter().map(|file| outputs(&folder, "data.nt", file.to_str().unwrap())).collect();
    let [report, fragment, _] = outputs(&folder, "data.nt", &format!("{root}/tyrol/all.ttl"));
    let results = |report: &str| report.matches("a sh:ValidationResult").count();
    assert_eq!(
        (files.len(), each.iter().map(|own| results(&own[0])).sum::<usize>()),
        (57, results(&report))
    );
    let together: std::collections::BTreeSet<_> =
        each.iter().flat_map(|own| own[1].lines()).collect();
    assert!(together == fragment.lines().collect() && together.len() > 5_000);
    for is_portable in [false, true] {
        let merged = tyrol::shapes::merged(&files, is_portable).unwrap();
        merged.write(File::create(folder.path("merged.ttl")).unwrap(), Syntax::Turtle).unwrap();
        let [own_report, own_fragment, _] = outputs(&folder, "data.nt", "merged.ttl");
        assert_eq!((results(&own_report), own_fragment), (results(&report), fragment.clone()));
        assert_eq!(folder.read("merged.ttl").contains("(?<="), !is_portable);
    }
}
