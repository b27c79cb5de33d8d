// Names for people. Whatever comes from the data or the shapes goes on the screen as text.

function make(tag, properties, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) element[name] = value;
    else element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

const dim = (...children) => make("span", { class: "dim" }, children);
const link = (text, onclick) => make("button", { type: "button", class: "link", onclick }, text);
const number = (count) => count.toLocaleString("en");
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const joined = (items, separator) => items.flatMap((item, index) => index ? [separator, item] : [item]);

// A list of `items`: the first few, and then more each time that the reader asks.
function growing(list, items, shown, noun, render) {
  const more = link("", () => {
    const last = list.lastElementChild;
    add(100);
    last.nextElementSibling.querySelector("button, summary")?.focus();
  });
  const add = (count) => {
    list.append(...items.slice(list.children.length, list.children.length + count).map(render));
    const left = items.length - list.children.length;
    Object.assign(more, { hidden: !left, textContent: `Show ${counted(left, `more ${noun}`)}` });
  };
  add(items.length > shown + 1 ? shown : items.length);
  return [list, more];
}

const prefixOf = new Map(head.prefixes.toReversed().map(([name, namespace]) => [namespace, name]));
const abridged = (text, length) => [...text].length > length ? `${[...text].slice(0, length - 9).join("")}…${[...text].slice(-8).join("")}` : text;

const withoutHashes = (name) => name.replace(/[\da-f]{8}(-?[\da-f]{4,}){3,}/gi, (hash) => `${hash.slice(0, 6)}…${hash.slice(-4)}`);
const brief = (name, length) => abridged(withoutHashes(name), length);

// With a prefix if the files declare one, or else as much of its end as says something.
function shortName(iri) {
  const split = Math.max(iri.lastIndexOf("#"), iri.lastIndexOf("/")) + 1 || iri.lastIndexOf(":") + 1;
  const prefix = prefixOf.get(iri.slice(0, split));
  if (prefix !== undefined) return `${prefix}:${brief(iri.slice(split), 52)}`;
  const segments = iri.replace(/^\w+:\/\//, "").split(/[/#]/).filter(Boolean);
  const last = segments.pop() ?? iri, isHash = /[\da-f]{8}/i.test(last) && /\d/.test(last);
  const isWord = !isHash && /\p{L}{2}/u.test(last);
  return isWord || !segments.length ? brief(last, 52) : `${brief(segments.pop(), 32)}/${brief(last, 32)}`;
}

const localName = (iri) => shortName(iri).replace(/^[\w.-]*:(?=.)/, "");
// "Period of time" for `dct:PeriodOfTime`.
const className = (iri) => localName(iri).replace(/(?<=\p{Ll})\p{Lu}(?=\p{Ll})/gu, (initial) => ` ${initial.toLowerCase()}`);
const IRI_IN_TEXT = /<([a-z][\w+.-]*:[^\s<>"]*)>/gi;
const shortened = (text) => text.replace(IRI_IN_TEXT, (_, iri) => shortName(iri));
const pathName = (path) => path.includes("<") ? shortened(path) : shortName(path);

// Our own words, with short names. Not for the words of users, which stay as they are.
function prose(text, wholeLength = 0) {
  const name = (iri) => iri.length < wholeLength ? `<${iri}>` : make("abbr", { title: iri }, shortName(iri));
  return text.split(IRI_IN_TEXT).map((piece, index) => index % 2 ? name(piece) : piece);
}

function literal(term) {
  const end = term.lastIndexOf('"') + 1, suffix = term.slice(end);
  const note = suffix.startsWith("^^") ? shortName(suffix.slice(3, -1)) : suffix;
  try {
    return [JSON.parse(term.slice(0, end)), note];
  } catch {
    return [term.slice(1, end - 1), note];
  }
}

// What to call a node, and what to add to that.
function nameOf([term, label, type, route = []]) {
  if (term.startsWith('"')) {
    const [text, note] = literal(term);
    return { title: `“${abridged(text, 200)}”`, note, text };
  }
  if (term.startsWith("<<")) return { title: shortened(term), note: "" };
  if (!term.startsWith("_:")) return { title: label || shortName(term), note: label ? shortName(term) : "", text: term };
  const way = route.length && [nameOf(route.slice(0, 3)).title.replace(/^_:$/, "…"), ...route.slice(3).map(localName)].join(" › ");
  const title = label || way || type && `unnamed ${className(type)}`;
  return { title: title || term, note: title ? term : "", text: term };
}

// A node's name. Pressing it shows the whole term.
function nameButton(node, { title, note } = nameOf(node)) {
  const whole = make("code", { class: "iri", hidden: "" }, node[0]);
  const toggle = () => {
    whole.hidden = !whole.hidden;
    button.setAttribute("aria-expanded", !whole.hidden);
  };
  const properties = { type: "button", class: "name", title: node[0], "aria-expanded": false, onclick: toggle };
  const button = make("button", properties, make("span", {}, make("bdi", {}, title)), note && [" ", dim(note)]);
  return [button, whole];
}

function shapeTitle({ node, targets }) {
  const classes = targets.filter(([kind]) => kind === "class").map(([, [term, label]]) => label || className(term));
  if (classes.length) return classes.join(", ");
  return node[1] || (node[0].startsWith("_:") ? targetsInWords(targets) || "A shape without a name" : shortName(node[0]));
}

function targetsInWords(targets) {
  const words = { class: "instances of", subjects: "nodes with", objects: "values of", query: "nodes that a query selects", where: "nodes that fit another shape", nodes: "listed nodes" };
  return targets.map(([kind, node]) => node ? `${words[kind]} ${shortName(node[0])}` : words[kind]).join(", ");
}

const propertyName = ({ name, path }) => name || (path ? pathName(path) : "");
const PLACEHOLDER = /\{[?$][^{}]+\}/g;

// A shape's message is that of all its constraints, so the name of this one is added.
function demand({ message, expected, component, isQuery }) {
  if (message === null) return shortened(expected);
  return isQuery ? message.replace(PLACEHOLDER, "…") : `${message} (${shortened(component)})`;
}

const severityTag = ({ level, severity }) => make("span", { class: `tag level${level}` }, shortened(severity));
const placeOf = ({ file, line }) => file ? file + (line ? `:${line}` : "") : "";
