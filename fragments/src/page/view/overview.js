// What the page opens on: the verdict, the inputs, the warnings, and a bar for each shape.

const SHOWN = { warnings: 3, shapes: 8, problems: 4, lines: 10 };
const sum = (numbers) => numbers.reduce((total, own) => total + own, 0);

function showVerdict() {
  const verdict = !head.conforms ? "Does not conform" : head.known ? "Conforms apart from the baseline" : "Conforms";
  const age = head.known === null ? "" : "new ";
  const levels = ["violation", "warning", "info"].flatMap((noun, level) => head.levels[level] ? [counted(head.levels[level], age + noun)] : []);
  const sentences = [
    `${levels.join(", ") || `No ${age}results`} in ${counted(head.focusNodes, "node")} checked.`,
    head.parts.length && `Each of ${counted(head.parts.length, head.partsAreFiles ? "file" : "graph")} was checked alone, and ${number(head.failingParts)} failed.`,
    age && `The baseline has ${number(head.known)} more${head.fixed === null ? "" : `, and ${number(head.fixed)} that ${head.fixed === 1 ? "is" : "are"} now fixed`}.`,
    head.omitted && `${number(rowCount)} of the results ${rowCount === 1 ? "is" : "are"} listed.`,
    head.isCutShort && "The check stopped at the first failure.",
  ];
  $("banner").className = head.conforms ? "holds" : "fails";
  $("verdict").textContent = verdict;
  $("summary").textContent = sentences.filter(Boolean).join(" ");
}

function showInputs() {
  for (const [name, { names, files, triples, inferred }] of [["Data", head.data], ["Shapes", head.shapesGraph]]) {
    const size = counted(triples - inferred, "triple") + (inferred ? `, and ${number(inferred)} inferred` : ""), rest = files > names.length ? ` and ${number(files - names.length)} more` : "";
    const many = () => make("details", {}, make("summary", {}, counted(files, "file"), " ", dim(size)), names.join(", ") + rest);
    $("inputs").append(make("dt", {}, name), make("dd", {}, files > 3 ? many() : files ? [names.join(", "), " ", dim(size)] : size));
  }
}

function showWarnings() {
  const item = ({ place, text }) => make("li", {}, place && [make("code", {}, place), " "], prose(text, 90));
  $("warnings").hidden = !head.warnings.length;
  $("warnings").append(
    make("h2", { id: "warnings-heading" }, `${counted(head.warnings.length, "warning")} about the input`),
    ...growing(make("ul", {}), head.warnings, SHOWN.warnings, "warning", item));
}

function problemItem(problem) {
  const property = propertyName(problem.constraint), text = demand(problem.constraint);
  return make("li", {}, make("button", { type: "button", class: `problem level${problem.level}`, onclick: () => showProblem(problem) },
    make("span", { class: "count" }, number(problem.total)),
    make("span", { class: "clamp" }, problem.level > 0 && [severityTag(problem), " "], property ? [make("b", {}, property), ": ", text] : make("b", {}, text))));
}

// A few nodes that conform, and why they do.
function examples(index) {
  const shown = make("div", { class: "example", hidden: "" });
  const example = (cause) => make("details", {}, make("summary", {}, nameOf(cause.nodes[0]).title), nameButton(cause.nodes[0]), causeList(cause), drawing(cause));
  const toggle = async () => {
    shown.replaceChildren(...(await unpack(data.examples[index])).filter(Boolean).map(example));
    shown.firstChild?.setAttribute("open", "");
    shown.hidden = !shown.hidden;
    button.setAttribute("aria-expanded", !shown.hidden);
  };
  const button = link("Why other nodes conform", toggle);
  if (head.shapes[index].conforming === head.shapes[index].checked) button.textContent = "Why they conform";
  button.setAttribute("aria-expanded", false);
  return [button, shown];
}

function shapeItem(shape) {
  const index = head.shapes.indexOf(shape), failing = sum(shape.failing), title = shapeTitle(shape);
  const known = shape.checked - shape.conforming - failing, verb = head.known === null ? "fail" : "have new results";
  const segments = [...shape.failing.map((count, level) => [count, `level${level}`]), [known, "known"], [shape.conforming, "holds"]];
  const bar = segments.filter(([count]) => count).map(([count, kind]) => make("span", { class: kind, style: `flex: ${count}` }));
  const name = shape.node[0].startsWith("_:") ? "" : shortName(shape.node[0]);
  const item = make("details", { class: "shape" },
    make("summary", {},
      make("span", {}, make("b", {}, title), " ", make("abbr", { class: "dim", title: shape.node[0] }, name === title ? targetsInWords(shape.targets) : name)),
      make("span", { class: "bar", "aria-hidden": true }, bar),
      make("span", { class: "count" }, make(failing ? "b" : "span", {}, number(failing)), ` of ${number(shape.checked)} ${verb}`,
        known > 0 && make("div", { class: "dim" }, `${number(known)} more ${known > 1 ? "have" : "has"} known ones`))),
    make("div", {}, growing(make("ul", {}), shape.problems, SHOWN.problems, "problem", problemItem), shape.examples > 0 && data.examples[index] && examples(index)));
  item.open = failing > 0 && sum(head.shapes.slice(0, index).map((own) => Math.min(own.problems.length, SHOWN.problems) + 1)) < SHOWN.lines;
  return item;
}

function showShapes() {
  const failing = head.shapes.filter((shape) => shape.problems.length).length;
  const sentences = [
    failing > SHOWN.shapes && `${number(failing)} of ${counted(head.shapes.length, "shape")} have nodes that fail.`,
    head.idleShapes && !head.isCutShort && `${counted(head.idleShapes, "other shape")} found no nodes to check.`,
  ];
  $("overview").hidden = !head.shapes.length;
  $("overview").append(...growing($("shape-list"), head.shapes, SHOWN.shapes, "shape", shapeItem));
  $("overview").append(make("p", { class: "dim" }, sentences.filter(Boolean).join(" ")));
}

showVerdict();
showInputs();
showWarnings();
showShapes();
