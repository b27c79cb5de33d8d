// The list of results, and its filters.

const PAGE_SIZE = 12;
const isNarrow = matchMedia("(max-width: 860px)"), detail = $("detail");
let matches = [], start = 0, chosenNode = null;
// Blocks unpack in any order, so only the latest request of each kind may finish.
const latest = {};
function begin(kind) {
  const ticket = latest[kind] = {};
  return () => latest[kind] === ticket;
}

// A test of rows for the words in the search box. All blocks must be loaded.
function searchFor(text) {
  const [prefix, local] = text.split(/:(.*)/), namespace = head.prefixes.find(([name]) => name === prefix)?.[1];
  const words = [text, ...namespace && local ? [namespace + local] : []].map((own) => own.replace(/^<|>$/g, "").toLowerCase());
  const fits = (own) => !!own && words.some((word) => own.toLowerCase().includes(word));
  const nodes = nodeBlocks.flatMap(({ term, label, route }) => term.map((own, at) => fits(own) || fits(label[at]) || route[at].some(fits)));
  const wordings = new Set(rowBlocks.flatMap((block) => block.wordings.filter((own) => fits(own.message) || fits(own.path))));
  const problems = head.problems.map((own) => fits(own.constraint.name) || fits(own.constraint.expected)), places = new Set([...data.files, ...head.parts].filter(fits));
  return (row) => nodes[row.focus] || nodes[row.value] || wordings.has(row.wording) || problems[row.problem.index] || places.has(row.file) || places.has(row.part);
}

async function filter() {
  const isLatest = begin("filter"), text = $("search").value.trim(), [kind, index] = $("problem").value.split(" ");
  const chosen = kind === "problem" ? [head.problems[index]] : kind === "shape" ? head.shapes[index].problems : head.problems;
  const problems = chosen.filter((own) => !$("severity").value || own.severity === $("severity").value).toSorted((a, b) => a.level - b.level);
  const needsRows = text || chosenNode !== null;
  if (needsRows) await loadAll();
  if (!isLatest()) return;
  const fits = text ? searchFor(text) : () => true;
  const isWanted = (row) => (chosenNode ?? row.focus) === row.focus && fits(row);
  matches = [];
  for (const { first, listed } of problems) {
    for (let row = first; row < first + listed; row++) if (!needsRows || isWanted(rowAt(row))) matches.push(row);
  }
  $("node-filter").hidden = chosenNode === null;
  $("download").disabled = $("download-excel").disabled = !matches.length;
  await turnTo(0);
}

function rowItem(row) {
  const { title, note } = nameOf(nodeAt(row.focus)), { constraint, level } = row.problem, { path, isOwn, message, remark } = row.wording;
  const property = propertyName({ ...constraint, path }), value = row.value >= 0 && (path || row.value !== row.focus) && nameOf(nodeAt(row.value)).title;
  const button = make("button", { type: "button", class: `row level${level}`, onclick: () => choose(row, button, true) },
    make("span", {}, level > 0 && [severityTag(row.problem), " "], make("b", {}, make("bdi", {}, title)), " ", dim(note)),
    make("span", {}, property && value ? [property, ": ", make("bdi", {}, value)] : property || value),
    make("span", { class: "dim" }, isOwn ? message : shortened([constraint.expected, remark].filter(Boolean).join(", "))));
  return make("li", {}, button);
}

async function turnTo(first, chosen = 0) {
  const isLatest = begin("page"), rows = await fetchRows(matches.slice(first, first + PAGE_SIZE));
  if (!isLatest()) return;
  start = first;
  $("panes").append(detail);
  $("rows").replaceChildren(...rows.map(rowItem));
  $("range").textContent = rows.length ? `${number(first + 1)}–${number(first + rows.length)} of ${number(matches.length)}` : "No listed result matches.";
  $("previous").disabled = first === 0;
  $("next").disabled = first + PAGE_SIZE >= matches.length;
  $("previous").hidden = $("next").hidden = matches.length <= PAGE_SIZE;
  if (!rows.length) return begin("detail"), detail.replaceChildren();
  const button = $("rows").children[chosen].firstChild;
  await choose(rows[chosen], button, false);
  return button;
}

// On a narrow screen the detail stands below its row.
function placeDetail() {
  const row = $("rows").querySelector("[aria-current]");
  if (detail.isConnected) (isNarrow.matches && row ? row.parentNode : $("panes")).append(detail);
}

async function choose(row, button, isPressed) {
  const isLatest = begin("detail"), cause = await fetchCause(row);
  if (!isLatest()) return;
  $("rows").querySelector("[aria-current]")?.removeAttribute("aria-current");
  button.setAttribute("aria-current", true);
  detail.replaceChildren(...detailOf(row, cause, () => showNode(row.focus)));
  placeDetail();
  if (isPressed && isNarrow.matches) button.scrollIntoView({ block: "start" });
  else if (isPressed) detail.style.marginTop = `${Math.max(0, -$("panes").getBoundingClientRect().top + 8)}px`;
  else detail.style.marginTop = "";
}

async function showOnly(problem, node) {
  $("filters").reset();
  [$("problem").value, chosenNode] = [problem, node];
  await filter();
  $("results-heading").focus({ preventScroll: true });
  $("results-heading").scrollIntoView({ block: "start" });
}

function showProblem(problem) {
  return showOnly(`problem ${problem.index}`, null);
}

function showNode(node) {
  $("node-filter").replaceChildren("Only the results of ", make("b", {}, nameOf(nodeAt(node)).title), ". ", link("Show those of all nodes", () => showOnly("", null)));
  return showOnly("", node);
}

async function step(event) {
  const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!move || !event.target.matches(".row")) return;
  event.preventDefault();
  const at = [...$("rows").children].indexOf(event.target.parentNode) + move, next = $("rows").children[at]?.firstChild;
  if (next) return next.focus(), next.click();
  if (start + at in matches) (await turnTo(start + move * PAGE_SIZE, move > 0 ? 0 : PAGE_SIZE - 1))?.focus();
}

function showResults() {
  const option = (value, text) => make("option", { value }, abridged(text, 110));
  const ofProblem = ({ index, constraint, total }) => option(`problem ${index}`, `${[propertyName(constraint), demand(constraint)].filter(Boolean).join(": ")} (${number(total)})`);
  const ofShape = (shape, index) => shape.problems.length ? [make("optgroup", { label: shapeTitle(shape) }, option(`shape ${index}`, `All of ${shapeTitle(shape)}`), shape.problems.map(ofProblem))] : [];
  const severities = [...new Set(head.problems.map((own) => own.severity))];
  $("problem").append(option("", "All problems"), ...head.shapes.flatMap(ofShape));
  $("severity").append(option("", "All"), ...severities.map((own) => option(own, shortened(own))));
  $("severity").parentNode.hidden = severities.length < 2;
  $("filters").oninput = filter;
  $("filters").onsubmit = (event) => event.preventDefault();
  for (const [id, move] of [["previous", -PAGE_SIZE], ["next", PAGE_SIZE]]) {
    $(id).onclick = async () => {
      const first = await turnTo(start + move);
      if ($(id).disabled || isNarrow.matches) first?.focus();
    };
  }
  $("rows").onkeydown = step;
  $("download").onclick = () => download(matches, false);
  $("download-excel").onclick = () => download(matches, true);
  isNarrow.onchange = placeDetail;
  $("results").hidden = false;
  filter();
}

if (head.problems.length) showResults();
