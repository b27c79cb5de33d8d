// One result: its cause, its source line, a drawing, and the constraint.

function stepItem(step, cause, outer, wording) {
  const constraint = step.constraint.expected ? step.constraint : head.constraints[step.constraint];
  const name = (index) => nameButton(cause.nodes[index]), found = step.found ?? [], inner = step.steps ?? [];
  const property = propertyName({ ...constraint, path: wording?.path ?? constraint.path });
  const subject = [step.node !== (outer?.node ?? 0) && name(step.node), property && make("b", { title: constraint.path ?? "" }, property)].filter(Boolean);
  const message = wording ? wording.isOwn && wording.message : !step.holds && constraint.message && (constraint.isQuery ? demand(constraint) : constraint.message);
  const typed = ([node, types]) => {
    const [it, its] = node === step.node || found.length === 1 ? ["it", "Its"] : [name(node), ["For ", name(node), ", the"]];
    if (!types) return ["The data says nothing about ", it, "."];
    if (!types.length) return ["The data gives ", it, " no type."];
    return [its, types.length > 1 ? " types are " : " type is ", joined(types.map(name), ", ")];
  };
  const isAgainst = step.holds && outer && !outer.holds, hasMatches = !step.holds && inner.some((own) => own.holds);
  return make("li", { class: isAgainst ? "against" : step.holds ? "holds" : "fails" },
    make("p", {}, step.or && "Or else ", subject.length > 0 && [joined(subject, " › "), ": "],
      message || prose(isAgainst ? constraint.expected.replace("Expected", "Matches") : constraint.expected)),
    message && constraint.component !== "sh:sparql" && make("p", {}, prose(constraint.expected)),
    findings(step, cause, constraint, wording?.remark).filter(Boolean).map((own) => make("p", {}, own)),
    (step.types ?? []).map((own) => make("p", {}, typed(own))),
    hasMatches && make("p", {}, WHY_MATCHES_FAIL[constraint.component]),
    inner.length > 0 && make("ul", { class: "steps" }, inner.map((own) => stepItem(own, cause, step))));
}

const WHY_MATCHES_FAIL = {
  "sh:not": "It matches what it must not:",
  "sh:xone": "More than one of them matches:",
  "sh:qualifiedMinCount": "A value that also matches the shape of another count does not count here:",
};

// Sentences on the values that were found.
function findings({ found = [], more = 0, empty, matching, elsewhere }, { nodes }, { component }, remark) {
  const isPlainText = (index) => component === "sh:datatype" && /^".*"$/s.test(nodes[index][0]);
  const list = (indexes, rest) => [joined(indexes.map((own) => [nameButton(nodes[own]), isPlainText(own) && [" ", dim("xsd:string")]]), ", "), rest > 0 && ", …"];
  if (empty) return ["Found no value."];
  if (elsewhere) return [["Only the other property has ", list(found)]];
  if (matching) {
    const [shown, hidden] = matching, count = shown.length + hidden, others = hidden ? [] : found.filter((own) => !shown.includes(own));
    return [
      count ? [`${counted(count, "value")} ${count > 1 ? "match" : "matches"}: `, list(shown, hidden)] : "No value matches.",
      others.length > 0 && ["Not matching: ", list(others)],
    ];
  }
  const count = found.length + more, start = count > 1 && /^sh:m(in|ax)Count$/.test(component) ? `Found ${number(count)}: ` : "Found ";
  return [count > 0 && [start, list(found, more)], remark && (!count || remark.startsWith("which")) && prose(sentence(remark))];
}

const sentence = (remark) => remark.replace(/^found/, "Found").replace(/^which has/, "The other property has");
const causeList = (cause, wording) => make("div", { class: "cause" }, make("ul", { class: "steps" }, cause.steps.map((step) => stepItem(step, cause, null, wording))));

// What the row itself tells, for a result whose cause the page had no room for.
function plainCause({ focus, value, problem: { constraint }, wording: { path, remark } }) {
  const hasValue = value >= 0 && (value !== focus || !!path), empty = remark === "found 0";
  const cause = { nodes: [nodeAt(focus)], steps: [{ constraint, node: 0, empty, found: hasValue ? [1] : [] }], triples: [], failed: [hasValue ? 1 : 0] };
  if (hasValue) cause.nodes.push(nodeAt(value));
  if (hasValue && path) cause.far = [[0, path, 1]];
  if (!hasValue && path && constraint.isTooFew) cause.missing = [[0, path, null]];
  return cause;
}

function sourceLines(lines, row) {
  const margin = Math.min(...lines.map(([, text]) => text.search(/\S|$/)).filter((_, index) => lines[index][1]));
  const whole = nameOf(nodeAt(row.value >= 0 ? row.value : row.focus)).text ?? "";
  const marked = (text) => {
    const words = [`<${whole}>`, `"${whole}"`, shortName(whole), whole];
    const word = row.value >= 0 && whole && words.find((own) => text.includes(own)), at = text.indexOf(word);
    return word ? [text.slice(0, at), make("mark", {}, word), text.slice(at + word.length)] : text;
  };
  const line = ([at, text]) => make("span", { "data-line": at, class: at === row.line ? "at" : "" },
    make("span", {}, at === row.line ? marked(text.slice(margin)) : text.slice(margin)));
  return make("pre", { class: "source", style: `--gutter: ${String(lines.at(-1)[0]).length + 1}ch` }, lines.map(line));
}

function aboutConstraint({ constraint, shape, place }) {
  const facts = [
    ["Description", constraint.about],
    ["Property", constraint.path && (constraint.path.includes("<") ? prose(constraint.path) : nameButton([constraint.path, ""]))],
    ["Constraint", [prose(constraint.component), constraint.shape && [" of ", nameButton([constraint.shape, ""], constraint.isNameless ? { title: "a property shape" } : undefined)]]],
    ["Applies to", targetsInWords(shape.targets)],
    ["Defined at", place],
  ];
  return make("dl", {}, facts.filter(([, value]) => value).map(([name, value]) => [make("dt", {}, name), make("dd", {}, value)]));
}

function detailOf(row, [stored, lines], showNode) {
  const cause = stored ?? plainCause(row), focus = nodeAt(row.focus), hasLine = lines?.some(([at]) => at === row.line);
  // The rows know the way to a blank node, and the cause does not.
  cause.nodes[0] = focus;
  // Nor does it know a value that a query computed.
  if (row.value >= 0 && row.value !== row.focus) cause.steps[0].found ??= [cause.nodes.push(nodeAt(row.value)) - 1];
  const command = ["For more, run ", make("code", {}, "shapefrag explain"), " on this node."];
  return [
    make("p", {}, severityTag(row.problem), " ", dim(shapeTitle(row.problem.shape), row.part && [" in ", partName(row.part)])),
    make("h3", {}, nameButton(focus)),
    causeList(cause, row.wording),
    !stored && make("p", { class: "dim" }, "A page this large holds source lines and deeper causes only for the first results of each problem. ", command),
    cause.inferred && make("p", { class: "dim" }, "This rests on inferred triples, which are in no file. The drawing marks them."),
    row.file && make("h4", {}, "Source ", dim(placeOf(row))),
    hasLine && sourceLines(lines, row),
    make("h4", {}, "In the graph"),
    drawing(cause),
    cause.cut && make("p", { class: "dim" }, "This is not all that the result rests on. ", command),
    make("h4", {}, "The constraint"),
    aboutConstraint(row.problem),
    make("p", {}, link("Show all results of this node", showNode)),
  ].filter(Boolean);
}

const partName = (part) => head.partsAreFiles ? part : part === "@default" ? "the default graph" : shortName(part);
