//! The syntax of patterns.

use super::PatternError;
use super::classes::{self, Class};
use super::tree::Piece;
use crate::limits::{COMPILED_PATTERN_BYTES, EXPRESSION_DEPTH};

type Result<T> = std::result::Result<T, PatternError>;

pub fn parse(source: &str, flags: &str) -> Result<Piece> {
    let mut parser = Parser { chars: source.chars().collect(), ..Parser::default() };
    for flag in flags.chars().filter(|&flag| flag != 'q') {
        *parser.flags.get(flag).ok_or(PatternError::Flag(flag))? = true;
    }
    if flags.contains('q') {
        return Ok(Piece::Sequence(
            source.chars().map(|c| Piece::Class(parser.range(c, c))).collect(),
        ));
    }
    let tree = parser.choice()?;
    if parser.peek().is_some() { parser.fail("a `)` closes no group") } else { Ok(tree) }
}

#[derive(Clone, Copy, Default)]
struct Flags {
    ignore_case: bool,
    multiline: bool,
    dot_all: bool,
    ignore_space: bool,
}

impl Flags {
    fn get(&mut self, letter: char) -> Option<&mut bool> {
        match letter {
            'i' => Some(&mut self.ignore_case),
            'm' => Some(&mut self.multiline),
            's' => Some(&mut self.dot_all),
            'x' => Some(&mut self.ignore_space),
            _ => None,
        }
    }
}

#[derive(Default)]
struct Parser {
    chars: Vec<char>,
    at: usize,
    flags: Flags,
    in_class: bool,
    depth: usize,
    groups: usize,
    /// The memory of the classes so far: two characters of text can mean hundreds of ranges.
    class_bytes: usize,
}

enum Escape {
    Char(char),
    Class(Class),
}

impl Parser {
    fn fail<T>(&self, cause: impl Into<String>) -> Result<T> {
        Err(PatternError::Syntax { cause: cause.into(), position: self.at })
    }

    fn peek(&mut self) -> Option<char> {
        let skips_space = self.flags.ignore_space && !self.in_class;
        while skips_space && matches!(self.chars.get(self.at), Some(' ' | '\t' | '\n' | '\r')) {
            self.at += 1;
        }
        self.chars.get(self.at).copied()
    }

    fn next(&mut self) -> Result<char> {
        let Some(c) = self.peek() else { return self.fail("the pattern ends too soon") };
        self.at += 1;
        Ok(c)
    }

    fn eat(&mut self, token: &str) -> bool {
        let start = self.at;
        let is_there =
            token.chars().all(|wanted| self.peek() == Some(wanted) && self.next().is_ok());
        self.at = if is_there { self.at } else { start };
        is_there
    }

    fn take_while(&mut self, most: usize, test: impl Fn(char) -> bool) -> String {
        let mut taken = String::new();
        while let Some(c) = self.peek().filter(|&c| taken.len() < most && test(c)) {
            taken.push(c);
            self.at += 1;
        }
        taken
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == EXPRESSION_DEPTH {
            return self.fail(format!("the nesting passes the limit of {EXPRESSION_DEPTH}"));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn range(&self, first: char, last: char) -> Class {
        let mut class = classes::range(first, last);
        if self.flags.ignore_case {
            class.case_fold_simple();
        }
        class
    }

    fn choice(&mut self) -> Result<Piece> {
        let mut branches = vec![self.sequence()?];
        while self.eat("|") {
            branches.push(self.sequence()?);
        }
        Ok(if branches.len() == 1 { branches.remove(0) } else { Piece::Choice(branches) })
    }

    fn sequence(&mut self) -> Result<Piece> {
        let mut nodes = Vec::new();
        while !matches!(self.peek(), None | Some('|' | ')')) {
            let atom = self.atom()?;
            if let Piece::Class(class) = &atom {
                self.class_bytes += 3 * size_of_val(class.ranges());
            }
            if self.class_bytes > COMPILED_PATTERN_BYTES {
                return Err(PatternError::TooLarge);
            }
            nodes.push(self.quantified(atom)?);
        }
        Ok(Piece::Sequence(nodes))
    }

    fn quantified(&mut self, atom: Piece) -> Result<Piece> {
        let Some((min, max)) = self.quantifier()? else { return Ok(atom) };
        let is_lazy = self.eat("?");
        let repeat = Piece::Repeat { inner: Box::new(atom), min, max, is_lazy };
        Ok(if !is_lazy && self.eat("+") { Piece::Atomic(Box::new(repeat)) } else { repeat })
    }

    fn quantifier(&mut self) -> Result<Option<(u32, Option<u32>)>> {
        for (token, bounds) in [("?", (0, Some(1))), ("*", (0, None)), ("+", (1, None))] {
            if self.eat(token) {
                return Ok(Some(bounds));
            }
        }
        if !self.starts_count() {
            return Ok(None);
        }
        self.at += 1;
        let number = |parser: &mut Self| parser.take_while(9, |c| c.is_ascii_digit()).parse().ok();
        let min = number(self);
        let max = if self.eat(",") { number(self) } else { min };
        match min {
            Some(min) if self.eat("}") && max.is_none_or(|max| min <= max) => Ok(Some((min, max))),
            _ => self.fail("a count must be {n}, {n,} or {n,m} with n at most m"),
        }
    }

    /// Any other brace stands for itself.
    fn starts_count(&mut self) -> bool {
        let start = self.at;
        let is_count = self.eat("{") && matches!(self.peek(), Some('0'..='9' | ','));
        self.at = start;
        self.peek();
        is_count
    }

    fn atom(&mut self) -> Result<Piece> {
        if self.starts_count() || matches!(self.peek(), Some('?' | '*' | '+')) {
            return self.fail("there is nothing to repeat");
        }
        Ok(match self.next()? {
            '(' => self.nested(Self::group)?,
            '[' => Piece::Class(self.nested(Self::class)?),
            '^' => Piece::Anchor(if self.flags.multiline { "(?m:^)" } else { "^" }),
            '$' => Piece::Anchor(if self.flags.multiline { "(?m:$)" } else { "$" }),
            '.' if self.flags.dot_all => Piece::Class(classes::range('\0', char::MAX)),
            '.' => {
                let but_line_feed = classes::complement(classes::range('\n', '\n'));
                Piece::Class(classes::without(but_line_feed, &classes::range('\r', '\r')))
            }
            '\\' => self.escaped_atom()?,
            c => Piece::Class(self.range(c, c)),
        })
    }

    fn escaped_atom(&mut self) -> Result<Piece> {
        for (letter, anchor) in [("b", r"\b"), ("B", r"\B"), ("A", "^"), ("z", "$"), ("Z", "$")] {
            if self.eat(letter) {
                return Ok(Piece::Anchor(anchor));
            }
        }
        if !matches!(self.peek(), Some('1'..='9')) {
            return Ok(Piece::Class(match self.escape()? {
                Escape::Char(c) => self.range(c, c),
                Escape::Class(class) => class,
            }));
        }
        // The number takes as many digits as still name a group.
        let mut group = 0;
        while let Some(digit) = self.peek().and_then(|c| c.to_digit(10))
            && group * 10 + digit as usize <= self.groups
        {
            group = group * 10 + digit as usize;
            self.at += 1;
        }
        if group == 0 {
            return self.fail("a back-reference names no earlier group");
        }
        Ok(Piece::BackReference { group, ignores_case: self.flags.ignore_case })
    }

    fn group(&mut self) -> Result<Piece> {
        let outer_flags = self.flags;
        let looks =
            [("?=", false, false), ("?!", false, true), ("?<=", true, false), ("?<!", true, true)];
        let node = if let Some((_, is_behind, is_negated)) =
            looks.into_iter().find(|look| self.eat(look.0))
        {
            Piece::Look { inner: Box::new(self.choice()?), is_behind, is_negated }
        } else if self.eat("?>") {
            Piece::Atomic(Box::new(self.choice()?))
        } else if self.group_name() || !self.eat("?") {
            self.groups += 1;
            Piece::Capture(Box::new(self.choice()?))
        } else {
            self.inline_flags()?;
            // `(?i)` holds until the end of the group around it.
            if self.eat(")") {
                return Ok(Piece::Sequence(Vec::new()));
            }
            self.at += 1;
            self.choice()?
        };
        self.flags = outer_flags;
        if self.eat(")") { Ok(node) } else { self.fail("a group is not closed") }
    }

    fn group_name(&mut self) -> bool {
        (self.eat("?<") || self.eat("?P<"))
            && !self.take_while(usize::MAX, |c| c.is_alphanumeric() || c == '_').is_empty()
            && self.eat(">")
    }

    /// Reads up to the `:` or `)` of `(?i-s:`.
    fn inline_flags(&mut self) -> Result<()> {
        let mut value = true;
        while !matches!(self.peek(), Some(':' | ')')) {
            match self.next()? {
                '-' => value = false,
                letter => match self.flags.get(letter) {
                    Some(flag) => *flag = value,
                    None => return self.fail("this kind of group is not supported"),
                },
            }
        }
        Ok(())
    }

    fn class(&mut self) -> Result<Class> {
        let was_in_class = std::mem::replace(&mut self.in_class, true);
        let is_negated = self.eat("^");
        let mut class = self.class_item()?;
        let mut subtracted = Class::empty();
        while !self.eat("]") {
            if self.eat("-[") {
                subtracted = self.nested(Self::class)?;
                if self.peek() != Some(']') {
                    return self.fail("a subtraction must end its class");
                }
            } else {
                class.union(&self.class_item()?);
            }
        }
        self.in_class = was_in_class;
        Ok(classes::without(
            if is_negated { classes::complement(class) } else { class },
            &subtracted,
        ))
    }

    fn class_item(&mut self) -> Result<Class> {
        let first = match self.class_char()? {
            Escape::Char(c) => c,
            Escape::Class(class) => return Ok(class),
        };
        if !matches!(self.chars[self.at..], ['-', next, ..] if next != ']' && next != '[') {
            return Ok(self.range(first, first));
        }
        self.at += 1;
        match self.class_char()? {
            Escape::Char(last) if first <= last => Ok(self.range(first, last)),
            _ => self.fail("a range must run from a character to a later one"),
        }
    }

    fn class_char(&mut self) -> Result<Escape> {
        match self.chars[self.at..] {
            [] => self.fail("a class is not closed"),
            ['[', ':', letter, ..] if letter.is_ascii_alphabetic() => {
                self.fail(r"POSIX classes are not supported; use \p{…}")
            }
            ['\\', ..] => self.next().and_then(|_| self.escape()),
            _ => self.next().map(Escape::Char),
        }
    }

    fn escape(&mut self) -> Result<Escape> {
        Ok(Escape::Char(match self.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'f' => '\x0C',
            'v' => '\x0B',
            'x' => self.code_point(2)?,
            'u' => self.code_point(4)?,
            'U' => self.code_point(8)?,
            letter @ ('p' | 'P') => {
                let is_open = self.eat("{");
                let name = self.take_while(100, |c| c != '}');
                return match classes::of_property(&name).filter(|_| is_open && self.eat("}")) {
                    Some(class) if letter == 'P' => Ok(Escape::Class(classes::complement(class))),
                    Some(class) => Ok(Escape::Class(class)),
                    None => self.fail(format!("{name:?} is no Unicode category or block")),
                };
            }
            letter if letter.is_ascii_alphanumeric() => match classes::of_escape(letter) {
                Some(class) => return Ok(Escape::Class(class)),
                None => return self.fail(format!(r"\{letter} is no escape")),
            },
            c => c,
        }))
    }

    fn code_point(&mut self, length: usize) -> Result<char> {
        let is_braced = self.eat("{");
        let digits = self.take_while(if is_braced { 8 } else { length }, |c| c.is_ascii_hexdigit());
        let is_whole = if is_braced { self.eat("}") } else { digits.len() == length };
        match u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32) {
            Some(c) if is_whole => Ok(c),
            _ => self.fail("an escape names no character"),
        }
    }
}
