//! XML literals, in Exclusive XML Canonicalization with comments.

use super::elements::Parser;
use super::entities::Place;
use super::names::{check_size, declared_prefix};
use super::tokens::{Tag, Token};
use crate::limits::XML_DEPTH;
use crate::read::fault::{Fault, Stop};
use std::collections::BTreeMap;

/// The prefixes and namespaces that the text so far declares, the innermost last.
type Written<'a> = Vec<(&'a str, String)>;

impl<'a> Parser<'a> {
    /// Reads to the end of the element of `tag`, and returns what is inside.
    pub(super) fn canonical_content(&mut self, tag: Tag<'a>) -> Result<String, Stop> {
        if tag.is_empty {
            return Ok(String::new());
        }
        let (mut out, mut text) = (String::new(), String::new());
        let (mut open, mut written) = (Vec::new(), vec![("", String::new())]);
        loop {
            let token = self.tokens.next(false)?;
            text.clear();
            let end = match token {
                Token::Start(child) if open.len() == XML_DEPTH => {
                    let at = self.tokens.span(child.name).start;
                    return Err(Fault::limit(at, "the nesting of XML elements", XML_DEPTH).into());
                }
                Token::Start(child) => {
                    open.push((child.name, self.state.outside(), written.len()));
                    self.push_start_tag(child, &mut written, &mut out)?;
                    child.is_empty.then_some(child.name)
                }
                Token::End(name) => Some(name),
                Token::Text(_) if self.tokens.at == self.tokens.text.len() => {
                    return Err(Stop::Unfinished);
                }
                Token::Text(raw) | Token::CData(raw) => {
                    let place =
                        if matches!(token, Token::Text(_)) { Place::Text } else { Place::CData };
                    self.decoder.push(raw, place, &self.tokens, &mut text)?;
                    push_escaped(&mut out, &text, "&<>\r");
                    None
                }
                Token::Comment(raw) | Token::Instruction(raw) => {
                    self.decoder.push(raw, Place::CData, &self.tokens, &mut text)?;
                    match (token, text.split_once(|c: char| c.is_ascii_whitespace())) {
                        (Token::Comment(_), _) => out.extend(["<!--", &text, "-->"]),
                        (_, Some((target, rest))) if !rest.trim_ascii().is_empty() => {
                            out.extend(["<?", target, " ", rest.trim_ascii_start(), "?>"]);
                        }
                        _ => out.extend(["<?", text.trim_ascii(), "?>"]),
                    }
                    None
                }
            };
            check_size(&out, self.tokens.span(tag.name).start)?;
            if let Some(name) = end {
                let Some((start, outside, declared)) = open.pop() else {
                    return self.check_end(tag.name, name).map(|()| out);
                };
                self.check_end(start, name)?;
                self.leave(outside);
                written.truncate(declared);
                out.extend(["</", name, ">"]);
            }
        }
    }

    /// The tag declares just the prefixes that it uses and no outer tag of the literal declares.
    fn push_start_tag(
        &mut self,
        tag: Tag<'a>,
        written: &mut Written<'a>,
        out: &mut String,
    ) -> Result<(), Stop> {
        self.declare_namespaces(tag)?;
        let prefix = |name: &'a str| name.split_once(':').map(|(prefix, _)| prefix);
        let mut used = BTreeMap::new();
        used.insert(prefix(tag.name).unwrap_or_default(), self.split(tag.name, true)?.0.to_owned());
        let mut attributes = BTreeMap::new();
        for (name, raw) in
            self.attributes.clone().into_iter().filter(|own| declared_prefix(own.0).is_none())
        {
            let value = self.value(raw)?;
            let (namespace, local) = self.split(name, false)?;
            used.extend(prefix(name).map(|prefix| (prefix, namespace.to_owned())));
            attributes.insert((namespace.to_owned(), local, name), value);
        }
        out.extend(["<", tag.name]);
        for (prefix, namespace) in used {
            let outer = written.iter().rev().find(|own| own.0 == prefix);
            if prefix != "xml" && outer.is_none_or(|outer| outer.1 != namespace) {
                push_attribute(
                    out,
                    ["xmlns", if prefix.is_empty() { "" } else { ":" }, prefix],
                    &namespace,
                );
                written.push((prefix, namespace));
            }
        }
        attributes.iter().for_each(|((.., name), value)| push_attribute(out, [name], value));
        out.push('>');
        Ok(())
    }
}

fn push_attribute<const N: usize>(out: &mut String, name: [&str; N], value: &str) {
    out.push(' ');
    out.extend(name);
    out.push_str("=\"");
    push_escaped(out, value, "&<\"\t\n\r");
    out.push('"');
}

fn push_escaped(out: &mut String, text: &str, special: &str) {
    for c in text.chars() {
        match c {
            _ if !special.contains(c) => out.push(c),
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            _ => out.push_str(&format!("&#x{:X};", c as u32)),
        }
    }
}
