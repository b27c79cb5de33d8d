import assert from "node:assert/strict";
import { resolve } from "node:path";
import test from "node:test";
import { chromium } from "playwright-core";
import { WORKSHOP, serve, shapefrag, turtle } from "./support.mjs";

// A page whose test fails on any script error, dialog, or request to another place.
async function open(t, url) {
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
  const page = await browser.newPage({ viewport: { width: 1400, height: 800 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => { faults.push("dialog"); dialog.dismiss(); });
  page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
  t.after(async () => {
    await page.screenshot({ path: `target/clients/${t.name}.png` });
    await browser.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

function report(...args) {
  const path = resolve("target/clients/report.html");
  shapefrag("validate", ...args, "-o", path);
  return `file://${path}`;
}

const shows = (page, id, text) => page.locator(`#${id}`).getByText(text).first().waitFor();

test("the server's page", async (t) => {
  const page = await open(t, await serve(t, ...WORKSHOP));
  const example = await page.inputValue("#shapes");
  await page.fill("#shapes", "\n<urn:a> <urn:b> ;");
  await page.click("#run");
  await shows(page, "problem", "Line 2, column 17");
  await page.fill("#shapes", example.replace(/sh:path \S+/, "sh:path ex:pages"));
  await page.click("#run");
  await shows(page, "report", "ex:paper2");
  await shows(page, "fragment", "ex:paper1 a ex:WorkshopPaper");
});

test("the report explains and draws a node", async (t) => {
  const page = await open(t, report(...WORKSHOP));
  await shows(page, "node", "Why-graph");
  await page.click("#conforming summary");
  await page.click("#conforming .link");
  await shows(page, "node", "Neighborhood");
  assert.equal(await page.locator("#node svg .edge").count(), 4);
});

test("the report shows markup as text", async (t) => {
  const markup = "</script><img src=x onerror=alert(1)><!--";
  const data = turtle("markup.ttl", `:S sh:targetNode :a ; sh:path :p ; sh:class :C ; sh:message "${markup}" . :a :p "${markup}" .`);
  const page = await open(t, report(data));
  await shows(page, "results", markup);
  await shows(page, "node", "Why-graph");
  assert.equal(await page.locator("img").count(), 0);
});

test("the report filters 100,000 results", async (t) => {
  const people = Array.from({ length: 50_000 }, (_, n) => `:p${n} a :Person ; :age "x${n}" .`);
  const shapes = `:S sh:targetClass :Person ; sh:property [ sh:path :name ; sh:minCount 1 ], [ sh:path :age ; sh:minInclusive 0 ; sh:severity sh:Warning ] .`;
  const page = await open(t, report(turtle("people.ttl", people.join("\n")), "-s", turtle("shapes.ttl", shapes)));
  await shows(page, "range", "1–100 of 100,000");
  t.diagnostic(`opened in ${Math.round(await page.evaluate(() => performance.now()))} ms`);
  await page.selectOption("#severity", "Warning");
  await shows(page, "range", "of 50,000");
  await page.fill("#search", "x49999");
  await shows(page, "range", "1–1 of 1");
  await page.click("#results .link");
  await shows(page, "node", ":p49999");
});
