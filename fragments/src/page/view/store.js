// The content of the page. Blocks are unpacked when they are first needed.

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("report-data").textContent);
const { head, sizes } = data;
const unpacked = new Map(), rowBlocks = [], nodeBlocks = [];

// The rows come problem by problem, and the problems shape by shape.
let rowCount = 0, problemCount = 0;
for (const shape of head.shapes) {
  shape.problems = head.problems.slice(problemCount, problemCount + shape.problems);
  for (const problem of shape.problems) {
    Object.assign(problem, { shape, index: problemCount++, first: rowCount, constraint: head.constraints[problem.constraint] });
    rowCount += problem.listed;
  }
}
const problemOfRow = new Uint32Array(rowCount);
for (const { index, first, listed } of head.problems) problemOfRow.fill(index, first, first + listed);

async function decode(block) {
  if (/^[[{]/.test(block)) return JSON.parse(block);
  const bytes = Uint8Array.fromBase64?.(block) ?? Uint8Array.from(atob(block), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function unpack(block, finish = (content) => content) {
  if (!unpacked.has(block)) unpacked.set(block, decode(block).then(finish));
  return unpacked.get(block);
}

function addUp(block) {
  for (const column of [block.focus, block.value, block.file, block.line, block.part, block.wording]) {
    for (let index = 1; index < column.length; index++) column[index] += column[index - 1];
  }
  return block;
}

const blockOf = (index, size) => Math.floor(index / size);
const loadRows = async (number) => { rowBlocks[number] = await unpack(data.rows[number], addUp); };
const loadNodes = async (number) => { nodeBlocks[number] = await unpack(data.nodes[number]); };
const loadAll = () => Promise.all([...data.rows.keys()].map(loadRows).concat([...data.nodes.keys()].map(loadNodes)));

// Its block must be loaded. Nodes are numbers, and a value of -1 is none.
function rowAt(index) {
  const block = rowBlocks[blockOf(index, sizes.rows)], at = index % sizes.rows;
  return {
    index, problem: head.problems[problemOfRow[index]], focus: block.focus[at], value: block.value[at] - 1,
    file: data.files[block.file[at] - 1], line: block.line[at], part: head.parts[block.part[at]], wording: block.wordings[block.wording[at]],
  };
}

// A term as a JSON report writes it, its label, and the type of a blank node and the route to it.
function nodeAt(index) {
  const block = nodeBlocks[blockOf(index, sizes.nodes)], at = index % sizes.nodes;
  return [block.term[at], block.label[at], block.class[at], block.route[at]];
}

async function fetchRows(indexes) {
  await Promise.all(indexes.map((index) => loadRows(blockOf(index, sizes.rows))));
  const rows = indexes.map(rowAt), nodes = rows.flatMap((row) => [row.focus, row.value]).filter((node) => node >= 0);
  await Promise.all(nodes.map((node) => loadNodes(blockOf(node, sizes.nodes))));
  return rows;
}

// The cause and the source lines of a row, if the page had room for them.
async function fetchCause({ index, problem }) {
  const place = index - problem.first, block = data.causes[problem.index][blockOf(place, sizes.causes)];
  return block ? (await unpack(block)).map((column) => column[place % sizes.causes]) : [];
}
