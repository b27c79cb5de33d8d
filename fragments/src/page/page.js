"use strict";
const $ = (id) => document.getElementById(id);
const [report, results, names, texts, [failingBlocks, conformingBlocks]] = JSON.parse($("data").textContent);
const PAGE_SIZE = 100;
let shown = results, page = 0, chosenGroup = null;

// Children that are strings become text, never markup.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}
const link = (text, onclick) => make("button", { type: "button", className: "link", onclick }, text);
const dim = (text) => make("div", { className: "dim" }, text);

function filter() {
  const severity = $("severity").value, shape = $("shape").value, search = $("search").value.toLowerCase();
  const fits = report.groups.map((group) => (!severity || group.severity === severity) && (!shape || group.shape === shape));
  if (!fits[chosenGroup]) chosenGroup = null;
  const [inName, inText] = [names, texts].map((list) => search ? list.map((text) => text.toLowerCase().includes(search)) : []);
  shown = results.filter(([group, node, path, value, message]) =>
    fits[group] && (chosenGroup ?? group) === group && (!search || inName[node] || inText[path] || inText[value] || inText[message]));
  $("groups").tBodies[0].replaceChildren(...report.groups.flatMap((group, index) => fits[index] ? [groupRow(group, index)] : []));
  turnTo(0);
}

function groupRow(group, index) {
  const toggle = () => { chosenGroup = chosenGroup === index ? null : index; filter(); };
  return make("tr", { className: index === chosenGroup ? "chosen" : "" },
    make("td", {}, group.count.toLocaleString("en")),
    make("td", { className: `level${group.level}` }, group.severity),
    make("td", { title: group.description }, link(`${group.component} of ${group.shape}`, toggle)));
}

function turnTo(number) {
  page = number;
  const first = page * PAGE_SIZE, rows = shown.slice(first, first + PAGE_SIZE);
  $("range").textContent = rows.length ? `${first + 1}–${first + rows.length} of ${shown.length.toLocaleString("en")}` : "none match";
  $("previous").disabled = page === 0;
  $("next").disabled = first + PAGE_SIZE >= shown.length;
  $("results").tBodies[0].replaceChildren(...rows.map(([group, node, path, value, message, file, line]) =>
    make("tr", {},
      make("td", { className: `level${report.groups[group].level}` },
        link(names[node], () => openNode(failingBlocks, node)), dim(texts[file] + (line ? `:${line}` : ""))),
      make("td", {}, dim(texts[path]), texts[value]),
      make("td", {}, texts[message]))));
}

async function openNode(blocks, index) {
  const block = blocks[Math.floor(index / report.blockSize)];
  const bytes = Uint8Array.from(atob(block ?? ""), (character) => character.charCodeAt(0));
  const unpacked = () => new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const node = block && (await new Response(unpacked()).json())[index % report.blockSize];
  if (!node) return $("node").replaceChildren(dim("This page has no room for this node. Run shapefrag explain on it."));
  $("node").replaceChildren(
    make("h2", {}, node.name),
    make("ul", { className: "tree" }, ...node.steps.map(branch)),
    make("h2", {}, node.holds ? "Neighborhood" : "Why-graph"),
    node.triples.length ? make("div", { className: "drawing" }, draw(node)) : dim("No triples: the verdict rests on what is absent."),
    dim(node.isCut ? `Only ${node.triples.length} of its triples are drawn.` : ""));
  $("node").scrollIntoView({ block: "nearest" });
}

function branch([holds, description, note, triples, children]) {
  return make("li", {},
    make("span", { className: holds ? "holds" : "fails" }, holds ? "✓ " : "✗ "), description,
    make("span", { className: "dim" }, note ? ` (${note})` : ""),
    ...triples.map((triple) => make("code", {}, triple)),
    make("ul", {}, ...children.map(branch)));
}

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// Gives each node a column, its distance from the focus node, and a row of its own below its parent's.
function layOut({ name, triples }) {
  const places = new Map();
  let rows = 0;
  const place = (node, column) => {
    places.set(node, { x: 4 + column * 290, y: 22 + rows * 42 });
    const neighbours = triples.flatMap(([subject, , object]) => subject === node ? [object] : object === node ? [subject] : []);
    const fresh = [...new Set(neighbours)].filter((other) => !places.has(other));
    fresh.forEach((other) => places.set(other, null));
    fresh.forEach((other) => place(other, column + 1));
    if (!fresh.length) rows += 1;
  };
  for (const node of [name, ...triples.map(([subject]) => subject)]) if (!places.has(node)) place(node, 0);
  return places;
}

function draw(node) {
  const WIDTH = 160, places = layOut(node), labels = new Map();
  const cut = (text, length) => text.length > length ? `${text.slice(0, length / 2)}…${text.slice(1 - length / 2)}` : text;
  for (const [subject, predicate, object] of node.triples) {
    const key = JSON.stringify([subject, object]);
    labels.set(key, [...labels.get(key) ?? [], predicate]);
  }
  const edges = [...labels].map(([key, predicates]) => {
    const [from, to] = JSON.parse(key).map((end) => places.get(end));
    const [start, end] = [from.x + (from.x <= to.x ? WIDTH : 0), to.x + (from.x < to.x ? 0 : WIDTH)];
    const bend = from.x === to.x ? start + 40 : Math.min(start, end) + 20, outer = from.x < to.x ? to : from;
    const label = from.x === to.x ? { x: bend - 6, y: (from.y + to.y) / 2 } : { x: outer.x - 8, y: outer.y + (outer === to ? -5 : 13), "text-anchor": "end" };
    return shape("g", { class: "edge" },
      shape("path", { d: `M${start} ${from.y}C${bend} ${from.y} ${bend} ${to.y} ${end} ${to.y + (from === to ? 8 : 0)}` }),
      shape("text", label, cut(predicates.join(", "), 20)), shape("title", {}, predicates.join(", ")));
  });
  const boxes = [...places].map(([name, { x, y }]) => shape("g", { class: name === node.name ? "focus" : "" },
    shape("rect", { x, y: y - 12, width: WIDTH, height: 24, rx: /^["\d+-]/.test(name) ? 0 : 12 }),
    shape("text", { x: x + WIDTH / 2, y: y + 4, "text-anchor": "middle" }, cut(name, 24)), shape("title", {}, name)));
  const extent = (axis) => Math.max(...[...places.values()].map((place) => place[axis]));
  const arrow = shape("marker", { id: "arrow", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 8, markerHeight: 8, orient: "auto" },
    shape("path", { d: "M0 0L8 4L0 8z" }));
  return shape("svg", { width: extent("x") + WIDTH + 100, height: extent("y") + 22, role: "img" }, arrow, ...edges, ...boxes);
}

const [verdict, counts] = report.summary.split(/: (.*)/);
Object.assign($("verdict"), { textContent: verdict, className: report.conforms ? "holds" : "fails" });
$("summary").textContent = counts;
for (const key of ["severity", "shape"]) {
  $(key).append(...[...new Set(report.groups.map((group) => group[key]))].map((value) => make("option", { value }, value)));
}
$("filters").oninput = filter;
$("filters").onsubmit = (event) => event.preventDefault();
$("previous").onclick = () => turnTo(page - 1);
$("next").onclick = () => turnTo(page + 1);
$("failures").hidden = !results.length;
Object.assign($("conforming"), { hidden: !report.conforming.length, open: !results.length });
$("conforming").firstChild.textContent = `Focus nodes without results (${report.conforming.length} shown)`;
$("conforming").lastChild.append(...report.conforming.map((name, index) => link(name, () => openNode(conformingBlocks, index))));
filter();
if (results.length) openNode(failingBlocks, results[0][1]);
else if (report.conforming.length) openNode(conformingBlocks, 0);
