import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { gzipSync } from "node:zlib";
import { PHONE, downloaded, fits, open, shows } from "./browser.mjs";
import { WORKSHOP, serve } from "./support.mjs";

const PAPER = "PREFIX ex: <http://example.org/>\nex:mine a ex:WorkshopPaper .";

test("the server checks its own data against its own shapes", async (t) => {
  const page = await open(t, await serve(t, ...WORKSHOP), PHONE);
  await page.waitForFunction(() => document.getElementById("shapes").value.includes("sh:qualifiedMinCount 1"));
  await page.click("#run");
  await shows(page, "#verdict", "Does not conform");
  await shows(page, "#detail .box.failed", "ex:author1");
  await fits(page);
  assert.match(await downloaded(page, "#download"), /paper2/);
  assert.match(await downloaded(page, "#save"), /^<!doctype html>[^]*Does not conform/);
  await page.click("#extract summary");
  await shows(page, "#fragment", "ex:paper1 a ex:WorkshopPaper");
});

test("the server checks pasted and uploaded data, and changed shapes", async (t) => {
  const page = await open(t, await serve(t, ...WORKSHOP));
  await page.fill("#data", "\n<urn:a> <urn:b> ;");
  await page.click("#run");
  await shows(page, "#failure", "data, line 2, column 17");
  await page.fill("#data", PAPER);
  await page.click("#run");
  await shows(page, "#detail .source .at", "ex:mine a ex:WorkshopPaper");
  await page.setInputFiles("#data-file", { name: "up.ttl.gz", mimeType: "application/gzip", buffer: gzipSync(PAPER.replace("mine", "uploaded")) });
  await page.click("#run");
  await shows(page, "#detail", /ex:uploaded.*up\.ttl\.gz:2/);
  await page.fill("#shapes", readFileSync(WORKSHOP[2], "utf8").replaceAll(/Count 1/g, "Count 0"));
  await page.click("#run");
  await shows(page, "#verdict", /^Conforms/);
  await page.check("#data-served");
  await page.check("#shapes-served");
  await page.click("#run");
  await shows(page, ".row", "ex:paper2");
});

test("a server without shapes offers one to start from", async (t) => {
  const page = await open(t, await serve(t, WORKSHOP[0]));
  assert.ok(await page.locator("#shapes-served").isHidden());
  await page.click("#run");
  await shows(page, ".shape", "of 2 fail");
});
