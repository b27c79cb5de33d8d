//! Records as people write them: nested and indented, where the syntax allows that. The generated
//! text has no character that needs an escape.

use super::{SCHEMA, Thing, Value};
use shapefrag_fragments::Syntax;
use std::io::{self, BufWriter, Write};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

pub struct Printer<W: Write> {
    out: BufWriter<W>,
    syntax: Syntax,
    /// The nodes so far.
    nodes: u64,
}

impl<W: Write> Printer<W> {
    pub fn start(writer: W, syntax: Syntax) -> io::Result<Self> {
        let mut out = BufWriter::new(writer);
        match syntax {
            Syntax::Turtle => {
                writeln!(out, "@prefix schema: <{SCHEMA}> .\n@prefix xsd: <{XSD}> .\n")
            }
            Syntax::RdfXml => {
                writeln!(out, "<rdf:RDF xmlns:rdf=\"{RDF}\" xmlns:schema=\"{SCHEMA}\">")
            }
            Syntax::JsonLd => write!(
                out,
                "{{\n  \"@context\": {{ \"@vocab\": \"{SCHEMA}\", \"xsd\": \"{XSD}\" }},\n  \"@graph\": ["
            ),
            _ => Ok(()),
        }?;
        Ok(Self { out, syntax, nodes: 0 })
    }

    pub fn record(&mut self, thing: &Thing) -> io::Result<()> {
        let subject = self.name(thing);
        match self.syntax {
            Syntax::Turtle => {
                write!(self.out, "{subject} ")?;
                self.turtle(thing, 4)?;
                writeln!(self.out, " .\n")
            }
            Syntax::RdfXml => self.xml(thing, 2),
            Syntax::JsonLd => {
                write!(self.out, "{}\n    ", if self.nodes > 1 { "," } else { "" })?;
                self.json(thing, 4)
            }
            _ => self.lines(&subject, thing),
        }
    }

    pub fn finish(mut self) -> io::Result<()> {
        match self.syntax {
            Syntax::RdfXml => writeln!(self.out, "</rdf:RDF>"),
            Syntax::JsonLd => writeln!(self.out, "\n  ]\n}}"),
            _ => Ok(()),
        }?;
        self.out.flush()
    }

    fn name(&mut self, thing: &Thing) -> String {
        self.nodes += 1;
        thing
            .iri
            .as_ref()
            .map_or_else(|| format!("_:node1d{:x}", self.nodes), |iri| format!("<{iri}>"))
    }

    fn lines(&mut self, subject: &str, thing: &Thing) -> io::Result<()> {
        if !thing.class.is_empty() {
            writeln!(self.out, "{subject} <{RDF}type> <{SCHEMA}{}> .", thing.class)?;
        }
        for (property, value) in &thing.properties {
            write!(self.out, "{subject} <{SCHEMA}{property}> ")?;
            match value {
                Value::Text(text) => writeln!(self.out, "\"{text}\" .")?,
                Value::Typed(text, name) => writeln!(self.out, "\"{text}\"^^<{XSD}{name}> .")?,
                Value::Thing(inner) => {
                    let object = self.name(inner);
                    writeln!(self.out, "{object} .")?;
                    self.lines(&object, inner)?;
                }
            }
        }
        Ok(())
    }

    fn turtle(&mut self, thing: &Thing, indent: usize) -> io::Result<()> {
        if !thing.class.is_empty() {
            write!(self.out, "a schema:{}", thing.class)?;
        }
        for (property, value) in &thing.properties {
            write!(self.out, " ;\n{:indent$}schema:{property} ", "")?;
            match value {
                Value::Text(text) => write!(self.out, "\"{text}\"")?,
                Value::Typed(text, name) => write!(self.out, "\"{text}\"^^xsd:{name}")?,
                Value::Thing(inner) => {
                    write!(self.out, "[ ")?;
                    self.turtle(inner, indent + 4)?;
                    write!(self.out, " ]")?;
                }
            }
        }
        Ok(())
    }

    fn xml(&mut self, thing: &Thing, indent: usize) -> io::Result<()> {
        let margin = " ".repeat(indent);
        if thing.class.is_empty() {
            return writeln!(self.out, "{margin}<rdf:Description/>");
        }
        let about = thing.iri.as_ref().map(|iri| format!(" rdf:about=\"{iri}\""));
        writeln!(self.out, "{margin}<schema:{}{}>", thing.class, about.unwrap_or_default())?;
        for (property, value) in &thing.properties {
            write!(self.out, "{margin}  <schema:{property}")?;
            match value {
                Value::Text(text) => write!(self.out, ">{text}")?,
                Value::Typed(text, name) => {
                    write!(self.out, " rdf:datatype=\"{XSD}{name}\">{text}")?
                }
                Value::Thing(inner) => {
                    writeln!(self.out, ">")?;
                    self.xml(inner, indent + 4)?;
                    write!(self.out, "{margin}  ")?;
                }
            }
            writeln!(self.out, "</schema:{property}>")?;
        }
        writeln!(self.out, "{margin}</schema:{}>", thing.class)
    }

    fn json(&mut self, thing: &Thing, indent: usize) -> io::Result<()> {
        let margin = " ".repeat(indent);
        if thing.class.is_empty() {
            return write!(self.out, "{{}}");
        }
        write!(self.out, "{{\n{margin}  \"@type\": \"{}\"", thing.class)?;
        thing.iri.iter().try_for_each(|iri| write!(self.out, ",\n{margin}  \"@id\": \"{iri}\""))?;
        for values in thing.properties.chunk_by(|a, b| a.0 == b.0) {
            let [open, close] = if values.len() > 1 { ["[", "]"] } else { ["", ""] };
            write!(self.out, ",\n{margin}  \"{}\": {open}", values[0].0)?;
            for (index, (_, value)) in values.iter().enumerate() {
                write!(self.out, "{}", if index > 0 { ", " } else { "" })?;
                match value {
                    Value::Text(text) => write!(self.out, "\"{text}\"")?,
                    Value::Typed(text, name) => {
                        write!(self.out, "{{ \"@value\": \"{text}\", \"@type\": \"xsd:{name}\" }}")?
                    }
                    Value::Thing(inner) => self.json(inner, indent + 2)?,
                }
            }
            write!(self.out, "{close}")?;
        }
        write!(self.out, "\n{margin}}}")
    }
}
