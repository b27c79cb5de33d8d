import { spawn, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const SHAPEFRAG = resolve(process.env.SHAPEFRAG ?? "target/debug/shapefrag");
const OPTIONS = { encoding: "utf8", env: { ...process.env, LC_ALL: "C" } };
// The tests run as copies, in a folder below `target`.
export const scratch = (name) => fileURLToPath(new URL(".", import.meta.url)) + name;
export const WORKSHOP = ["examples/workshop/data.ttl", "-s", "examples/workshop/shapes.ttl"];

export function shapefrag(...args) {
  const { status, stdout, stderr, error } = spawnSync(SHAPEFRAG, args, OPTIONS);
  if (status !== 0 && status !== 1) throw error ?? new Error(stderr);
  return stdout;
}

export function turtle(name, text) {
  const path = scratch(name);
  writeFileSync(path, `PREFIX : <http://example.org/> PREFIX sh: <http://www.w3.org/ns/shacl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n${text}`);
  return path;
}

// The URL of a server that runs until the test ends.
export async function serve(test, ...args) {
  const server = spawn(SHAPEFRAG, ["serve", ...args, "--bind", "127.0.0.1:0"]);
  test.after(() => server.kill());
  for await (const line of createInterface(server.stderr)) {
    if (line.startsWith("Serving")) return line.split(" ").pop();
  }
  throw new Error("the server did not start");
}
