// The triples of a cause as a tree from the focus node. It is laid out for the width that it gets.

const BOX_HEIGHT = 36, LEAST_COLUMN = 105;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px system-ui, sans-serif";
const widthOf = (text) => ruler.measureText(text).width;

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// At most `count` lines of this width, the last with an ellipsis if there is more.
function wrap(text, width, count) {
  if (widthOf(text) <= width) return [text];
  const characters = [...text], end = count === 1 ? "…" : "";
  let length = 1;
  while (widthOf(characters.slice(0, length + 1).join("") + end) <= width) length++;
  const line = characters.slice(0, length).join("");
  if (count === 1) return [line + end];
  const gap = Math.max(...[" ", "/", ":"].map((mark) => line.lastIndexOf(mark))) + 1;
  const first = gap > line.length / 4 ? line.slice(0, gap) : line;
  return [first, ...wrap(text.slice(first.length), width, count - 1)];
}

// Boxes in the order of reading, each with the edge from its parent. A node's own edges hang on its first box.
function boxesOf({ nodes, triples, inferred = [], far = [], missing = [], failed = [] }) {
  let edges = [
    ...triples.map(([from, predicate, to], index) => ({ from, to, path: nodes[predicate][0], kind: inferred.includes(index) ? "inferred" : "" })),
    ...far.map(([from, path, to]) => ({ from, to, path, kind: "far" })),
    ...missing.map(([from, path, to]) => ({ from, to, path, kind: "missing" })),
  ];
  const boxes = [];
  const add = (node, parent, edge) => {
    const isMissing = edge?.kind === "missing", title = node === null ? "" : nameOf(nodes[node]).title;
    const box = { parent, edge, depth: parent ? parent.depth + 1 : 0, term: nodes[node]?.[0] ?? "", isReversed: edge && edge.to !== node };
    box.kind = isMissing ? "missing" : failed.includes(node) ? "failed" : node === 0 ? "focus" : "";
    box.text = isMissing ? `missing${title && `: ${title}`}` : box.kind === "failed" ? `✗ ${title}` : title;
    boxes.push(box);
    const isOwn = (other) => !isMissing && (other.from === node || other.to === node && other.kind !== "missing" && !isReached(other.from));
    const own = edges.filter(isOwn);
    edges = edges.filter((other) => !own.includes(other));
    for (const next of own) add(next.from === node ? next.to : next.from, box, next);
  };
  // An edge is followed backwards only where no edge leads to its start.
  const reached = new Set([0]);
  for (const node of reached) for (const edge of edges) if (edge.from === node && edge.kind !== "missing") reached.add(edge.to);
  const isReached = (node) => reached.has(node);
  add(0);
  while (edges.length) add(edges[0].from);
  return boxes;
}

// From left to right where there is room for that, and else as an indented list.
function layOut(boxes, width) {
  const depth = Math.max(...boxes.map((box) => box.depth)), column = width / (2 * depth + 1);
  const isWide = column >= LEAST_COLUMN, gap = Math.min(column * 0.9, 170), boxWidth = Math.min((width - 4 - depth * gap) / (depth + 1), 260);
  const indent = Math.min(30, width / 2 / depth);
  let y = -BOX_HEIGHT - 6;
  for (const [index, box] of boxes.entries()) {
    const { parent } = box;
    if (!isWide) y += BOX_HEIGHT + (parent ? 22 : 10);
    else if (!parent || boxes[index - 1] !== parent) y += BOX_HEIGHT + 10;
    box.x = 2 + box.depth * (isWide ? boxWidth + gap : indent);
    Object.assign(box, { y, width: isWide ? boxWidth : Math.min(width - 2 - box.x, Math.max(widthOf(box.text) + 24, 90)) });
    if (!parent) continue;
    const middle = y + BOX_HEIGHT / 2;
    if (isWide) {
      const [x, from] = [parent.x + parent.width, parent.y + BOX_HEIGHT / 2];
      box.way = { path: `M${x} ${from}h12V${middle}H${box.x}`, start: [x, from, 180], label: [x + 16, middle - 6, gap - 22] };
    } else {
      const [x, from] = [parent.x + indent / 3, parent.y + BOX_HEIGHT];
      box.way = { path: `M${x} ${from}V${middle}H${box.x}`, start: [x, from, -90], label: [box.x + 2, y - 5, width - box.x - 4] };
    }
  }
  return y + BOX_HEIGHT + 4;
}

function drawEdge({ edge, way, kind, x, y, isReversed }) {
  const [tipX, tipY, angle] = isReversed ? way.start : [x, y + BOX_HEIGHT / 2, 0], [left, top, room] = way.label;
  const name = (edge.kind === "inferred" ? "inferred: " : "") + pathName(edge.path), lines = wrap(name, room, way.start[2] === 180 ? 2 : 1);
  return svg("g", { class: `edge ${edge.kind} ${kind === "failed" ? kind : ""}` }, svg("title", {}, edge.path),
    svg("path", { d: way.path }),
    svg("polygon", { points: "0,0 -8,-4 -8,4", transform: `translate(${tipX} ${tipY}) rotate(${angle})` }),
    ...lines.map((line, index) => svg("text", { x: left, y: top + 20 * index }, line)));
}

function drawBox({ x, y, width, text, term, kind }) {
  const lines = wrap(text, width - 14, 2), top = y + BOX_HEIGHT / 2 + 4 - 7 * (lines.length - 1);
  return svg("g", { class: `box ${kind}` }, svg("title", {}, term || text),
    svg("rect", { x, y, width, height: BOX_HEIGHT, rx: term.startsWith('"') ? 2 : 12 }),
    ...lines.map((line, index) => svg("text", { x: x + width / 2, y: top + 14 * index, "text-anchor": "middle" }, line)));
}

function drawing(cause) {
  const frame = make("div", { class: "drawing" }), boxes = boxesOf(cause);
  const words = boxes.filter((box) => box.parent).map(({ parent, edge, text, isReversed }) =>
    joined(isReversed ? [text, pathName(edge.path), parent.text] : [parent.text, pathName(edge.path), text], " ").join(""));
  let drawnWidth = 0;
  const observer = new ResizeObserver(() => {
    const width = frame.clientWidth;
    if (!frame.isConnected) observer.disconnect();
    if (!width || width === drawnWidth) return;
    const height = layOut(boxes, drawnWidth = width), label = words.join("; ") || boxes[0].text;
    const picture = svg("svg", { width: "100%", height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
    picture.append(...boxes.filter((box) => box.parent).map(drawEdge), ...boxes.map(drawBox));
    // The observer must not see a change of its own making.
    requestAnimationFrame(() => frame.replaceChildren(picture));
  });
  observer.observe(frame);
  return frame;
}
