//! Resolving a relative IRI by section 5.2 of RFC 3986, whether or not it is well formed.
//! `oxiri` keeps the dot segments of a base, and of a reference that names a host.

/// Sets `out` to the IRI that `reference`, which has no scheme, means at `base`.
pub fn resolve(base: &str, reference: &str, out: &mut String) {
    let base = base.split('#').next().unwrap_or(base);
    let (path, rest) = reference.split_at(reference.find(['?', '#']).unwrap_or(reference.len()));
    out.clear();
    if path.is_empty() && !rest.starts_with('?') {
        return out.extend([base, rest]);
    }
    let base = base.split('?').next().unwrap_or(base);
    let (scheme, base_rest) = base.split_at(base.find(':').map_or(0, |colon| colon + 1));
    let (authority, base_path) = split_authority(base_rest);
    match split_authority(path) {
        ("", "") => out.push_str(base),
        ("", path) if !path.starts_with('/') => {
            let root = if base_path.is_empty() && !authority.is_empty() { "/" } else { "" };
            let folder = base_path.rfind('/').map_or(root, |slash| &base_path[..=slash]);
            out.extend([scheme, authority]);
            push_path(out, [folder, path]);
        }
        (own, path) => {
            out.extend([scheme, if own.is_empty() { authority } else { own }]);
            push_path(out, [path, ""]);
        }
    }
    out.push_str(rest);
}

/// The same as a new string. An absolute `reference` stays as it is.
pub fn resolved(base: Option<&str>, reference: &str) -> Option<String> {
    let mut iri = reference.to_owned();
    if !crate::chars::has_scheme(reference) {
        resolve(base?, reference, &mut iri);
    }
    Some(iri)
}

/// `//host`, if `text` starts with it, and the path.
fn split_authority(text: &str) -> (&str, &str) {
    let end = |rest: &str| 2 + rest.find('/').unwrap_or(rest.len());
    text.split_at(text.strip_prefix("//").map_or(0, end))
}

/// Adds the path that `parts` make together, without its dot segments.
fn push_path(out: &mut String, parts: [&str; 2]) {
    if !parts.iter().any(|part| part.starts_with('.') || part.contains("/.")) {
        return out.extend(parts);
    }
    let path = parts.concat();
    let is_rooted = path.starts_with('/');
    let (mut kept, mut segments) =
        (Vec::new(), path[usize::from(is_rooted)..].split('/').peekable());
    while let Some(segment) = segments.next() {
        if segment == ".." {
            kept.pop();
        }
        match segment {
            "." | ".." => kept.extend(segments.peek().is_none().then_some("")),
            _ => kept.push(segment),
        }
    }
    out.extend([if is_rooted { "/" } else { "" }, &kept.join("/")]);
}

#[cfg(test)]
mod tests {
    #[test]
    fn dot_segments_go_wherever_they_stand() {
        for (base, reference, expected) in [
            ("http://h/a/./b/c?q#f", "d", "http://h/a/b/d"),
            ("http://h/a/./b/c?q#f", "", "http://h/a/./b/c?q"),
            ("http://h/a/b/c?q", "?r#g", "http://h/a/b/c?r#g"),
            ("http://h/a/b/..", "../../../d/.", "http://h/d/"),
            ("http://h/a", "//other/x/../y", "http://other/y"),
            ("http://h", "a/.b", "http://h/a/.b"),
            ("urn:uuid:1", "#_2", "urn:uuid:1#_2"),
            ("tag:a/b", "../c", "tag:c"),
        ] {
            assert_eq!(super::resolved(Some(base), reference).unwrap(), expected);
        }
    }
}
