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
  const isPlainText = (index) => /^".*"$/s.test(cause.nodes[index][0]);
  const value = (index) => [name(index), constraint.component === "sh:datatype" && isPlainText(index) && [" ", dim("xsd:string")]];
  const count = found.length + (step.more ?? 0);
  return make("li", { class: step.holds ? "holds" : "fails" },
    make("p", {}, step.or && "Or else ", subject.length > 0 && [joined(subject, " › "), ": "], message || prose(constraint.expected)),
    message && constraint.component !== "sh:sparql" && make("p", {}, prose(constraint.expected)),
    step.empty && make("p", {}, "Found no value."),
    count > 0 && make("p", {}, count > 1 && /^sh:m(in|ax)Count$/.test(constraint.component) ? `Found ${number(count)}: ` : "Found ", joined(found.map(value), ", "), step.more > 0 && ", …"),
    wording?.remark && (!count && !step.empty || wording.remark.startsWith("which")) && make("p", {}, prose(sentence(wording.remark))),
    (step.types ?? []).map((own) => make("p", {}, typed(own))),
    inner.length > 0 && make("ul", { class: "steps" }, inner.map((own) => stepItem(own, cause, step))));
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
