use super::*;

fn matches(source: &str, flags: &str, text: &str) -> bool {
    Pattern::new(source, flags).unwrap().is_match(text, &mut Cache::default()).unwrap()
}

#[test]
fn the_dialect() {
    for (source, flags, yes, no) in [
        (r"^\w+$", "", "größe_1", "a-b"),
        (r"^[\w-.]+$", "", "a-b.c", "a/b"),
        ("^[A-Z0-9-_]+$", "", "A-_", "A:"),
        ("^[a-z-[aeiou]]+$", "i", "XyZ", "xAz"),
        ("^[^a-[b]]$", "", "c", "b"),
        (r"^\p{Lu}$", "i", "A", "a"),
        (r"^\p{IsGreek}\P{IsBasicLatin}$", "", "αé", "αe"),
        ("a.b", "q", "xa.b", "axb"),
        ("a b{1, 2} [ ]#", "x", "abb #", "a b #"),
        ("^a.b$", "", "a b", "a\rb"),
        (r"^(a|b)\1$", "i", "aA", "ab"),
        (r"^(a)?b\1$", "", "b", "ab"),
        (r"^(a)\10$", "", "aa0", "aa"),
        ("^a*+a?b", "", "aab", "aac"),
        ("^(?!x)(?i)y(?-i:z)", "", "Yz", "YZ"),
        ("(?<![0-9])1", "", "a1", "21"),
        (r"^\/\u00e9\x41{name}$", "", "/éA{name}", "/éA"),
        ("^[a&&b]$", "", "&", "c"),
    ] {
        assert!(matches(source, flags, yes), "/{source}/{flags} on {yes:?}");
        assert!(!matches(source, flags, no), "/{source}/{flags} on {no:?}");
    }
}

#[test]
fn mistakes_are_errors() {
    for source in [
        "(",
        "a)",
        "[a",
        "*",
        "a{2,1}",
        "a{,3}",
        r"\y",
        r"\1",
        "[z-a]",
        r"\p{Nope}",
        "[[:alpha:]]",
        "\\",
    ] {
        assert!(Pattern::new(source, "").is_err(), "{source}");
    }
    assert!(matches!(Pattern::new("a", "g"), Err(PatternError::Flag('g'))));
    assert!(Pattern::new(&"(".repeat(100_000), "").unwrap_err().to_string().contains("limit"));
}

#[test]
fn idle_look_behinds_and_possessives_need_no_backtracking() {
    for source in [r"^\w+(/(?<=/)\w*)?$", r"\w+\.\w{2}(/\w*)?+[.x]?"] {
        assert!(!Pattern::new(source, "").unwrap().tree.needs_backtracking(), "{source}");
    }
}

#[test]
fn simplifying_keeps_the_verdict() {
    fn random(rng: &mut fastrand::Rng, depth: u32) -> String {
        let mut source = String::new();
        for _ in 0..rng.usize(1..4) {
            let atom = match rng.u32(0..if depth == 0 { 5 } else { 8 }) {
                0 => {
                    source += ["^", "$", "(?<=a)", "(?<=[ab])", "(?!b)", "(?<!c)"][rng.usize(..6)];
                    continue;
                }
                1..5 => ["a", "b", "c", "[ab]", "."][rng.usize(..5)].to_owned(),
                5 => format!("(c{})", random(rng, depth - 1)),
                _ => format!("(a{}|{}b)", random(rng, depth - 1), random(rng, depth - 1)),
            };
            source += &atom;
            source += ["", "", "", "?", "*", "+", "{2,3}", "*?", "?+", "++"][rng.usize(..10)];
        }
        source
    }
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..500 {
        let source = random(&mut rng, 2);
        let (pattern, mut cache) = (Pattern::new(&source, "").unwrap(), Cache::default());
        let oracle = fancy_regex::Regex::new(&source).unwrap();
        for _ in 0..20 {
            let text: String = (0..rng.usize(..7))
                .map(|_| ['a', 'b', 'c', 'a', 'b', 'é'][rng.usize(..6)])
                .collect();
            let expected = oracle.is_match(&text).unwrap();
            assert_eq!(
                pattern.is_match(&text, &mut cache).unwrap(),
                expected,
                "{source} on {text}"
            );
        }
    }
}
