import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { QueryEngine } from "@comunica/query-sparql";
import { WORKSHOP, serve, shapefrag, turtle } from "./support.mjs";

// The rows of a query over /tpf, and what it took.
async function select(url, query) {
  const cost = { requests: 0, bytes: 0 };
  const counting = async (...args) => {
    const response = await fetch(...args);
    const { byteLength } = await response.clone().arrayBuffer();
    cost.requests += 1;
    cost.bytes += byteLength;
    return response;
  };
  const rows = await new QueryEngine().queryBindings(query, { sources: [`${url}tpf`], fetch: counting });
  return [await rows.toArray(), cost];
}

test("Comunica pages, joins through blank nodes, and takes no control for data", async (t) => {
  const lines = Array.from({ length: 250 }, (_, n) => `:p${n} :address [ :city "City \\"${n % 5}\\""@en-GB ; :number ${n} ] .`);
  const url = await serve(t, turtle("addresses.ttl", lines.join("\n")));
  const count = async (where) => (await select(url, `PREFIX : <http://example.org/> SELECT * { ${where} }`))[0].length;
  assert.equal(await count("?s ?p ?o"), 750);
  assert.equal(await count(`?person :address [ :city 'City "3"'@en-GB ]`), 50);
  assert.equal(await count(":p7 :address [ :number 7 ]"), 1);
});

test("the workshop's fragment is the same in one request and through /tpf", async (t) => {
  const url = await serve(t, ...WORKSHOP);
  const post = { method: "POST", body: readFileSync(WORKSHOP[2]), headers: { accept: "application/n-quads" } };
  const direct = await (await fetch(`${url}fragment`, post)).text();
  const [rows, cost] = await select(url, shapefrag("sparql", "-s", WORKSHOP[2]));
  const show = (term) => term.termType === "Literal" ? `"${term.value}"` : `<${term.value}>`;
  const triples = rows.map((row) => `${["s", "p", "o"].map((name) => show(row.get(name))).join(" ")} .`);
  assert.deepEqual(triples.sort(), direct.trim().split("\n").sort());
  t.diagnostic(`/fragment: 1 request, ${direct.length} bytes; /tpf: ${cost.requests} requests, ${cost.bytes} bytes`);
});
