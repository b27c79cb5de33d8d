import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { statSync, writeFileSync } from "node:fs";
import test from "node:test";
import { PHONE, downloaded, fits, open, report, shows } from "./browser.mjs";
import { WORKSHOP, scratch, shapefrag, turtle } from "./support.mjs";

const HOTELS = [
  turtle("hotels.ttl", `:h1 a :Hotel ; rdfs:label "The Stag"@en, "Der Hirsch"@de ; :stars 9 ; :address [ :zip "1234567" ] .
:h2 a :Hotel ; rdfs:label "The Post"@en ; :stars 3 ; :phone "1" ; :owner <http://other.example/people/ada> .
:h3 a :Hotel ; :stars 4 .
:h4 a :Hotel ; :stars 4 ; :phone "2" .`),
  "-s",
  turtle("hotel-shapes.ttl", `:HotelShape sh:targetClass :Hotel ; sh:mincount 1 ; sh:property <urn:x:0a1b2c3d4e5f60718293>,
    [ sh:path :phone ; sh:minCount 1 ; sh:severity sh:Warning ], [ sh:path :owner ; sh:class :Person ],
    [ sh:path :address ; sh:node [ sh:property [ sh:path :zip ; sh:maxLength 4 ] ] ] .
<urn:x:0a1b2c3d4e5f60718293> sh:path :stars ; sh:maxInclusive 5 ; sh:name "rating"@en, "Bewertung"@de ;
    sh:description "As the tourist board gives it."@en ; sh:message "Too many stars"@en, "Zu viele Sterne"@de .
:Hotel rdfs:label "Lodging"@en .`),
];
const texts = (page, selector) => page.locator(selector).allTextContents();
const choose = (page, text) => page.locator(".row").filter({ hasText: text }).first().click();

test("it opens on the verdict, the inputs, the warnings and the bars", async (t) => {
  const page = await open(t, report(...HOTELS), PHONE);
  await shows(page, "#detail", "The Stag");
  assert.equal(await page.evaluate(() => scrollY), 0);
  assert.deepEqual(await texts(page, "#banner > *"), ["Does not conform", "3 violations, 2 warnings in 4 nodes checked."]);
  await shows(page, "#inputs", /hotels\.ttl.*hotel-shapes\.ttl/);
  await shows(page, "#warnings", "sh:mincount");
  await shows(page, ".shape summary", /Lodging.*3 of 4 fail/);
  const widths = await page.locator(".bar span").evaluateAll((parts) => parts.map((part) => part.offsetWidth));
  assert.deepEqual(widths.map((width) => Math.round(width / widths[2])), [2, 1, 1]);
  await fits(page);
});

test("problems and nodes have the names that people know", async (t) => {
  const page = await open(t, report(...HOTELS, "--lang", "en"));
  await page.locator(".problem").filter({ hasText: "rating: Too many stars" }).click();
  await shows(page, "#range", "1–1 of 1");
  await shows(page, "#detail", "As the tourist board gives it.");
  assert.doesNotMatch(await page.locator("#overview").innerText() + await page.locator("#rows").innerText(), /http:|0a1b2c/);
  await page.getByRole("button", { name: "The Stag :h1", exact: true }).click();
  await page.getByText("http://example.org/h1", { exact: true }).locator("visible=true").first().waitFor();
  const german = await open(t, report(...HOTELS, "--lang", "de"));
  await shows(german, ".row", /Der Hirsch.*Bewertung.*Zu viele Sterne/);
});

test("a result shows its own cause, its source line and what failed", async (t) => {
  const page = await open(t, report(...HOTELS));
  await choose(page, ":address");
  await shows(page, "#detail .steps .steps", /:zip: Expected at most 4 characters.*1234567/);
  await shows(page, "#detail .source .at", ':address [ :zip "1234567" ]');
  await shows(page, "#detail .box.failed", "1234567");
  assert.doesNotMatch(await page.locator("#detail .cause").innerText(), /stars/);
  await choose(page, ":owner");
  await shows(page, "#detail .cause", "The data says nothing about it.");
  await shows(page, "#detail .source mark", "<http://other.example/people/ada>");
  await shows(page, "#detail .box.missing", ":Person");
  await choose(page, ":phone");
  await shows(page, "#detail .cause", "Found no value.");
  await page.getByText("Show all results of this node").click();
  await shows(page, "#range", "1–3 of 3");
  await page.getByText("Why other nodes conform").click();
  await shows(page, ".example", /:h4.*rating.*Found “4”/);
});

for (const [name, options] of [["a desktop", {}], ["a phone", PHONE]]) {
  test(`the workshop's drawing fits ${name}`, async (t) => {
    const page = await open(t, report(...WORKSHOP), options);
    await shows(page, "#detail .box.failed", "ex:author1");
    await shows(page, "#detail .box", "ex:Professor");
    await fits(page);
  });

  test(`every kind of constraint has a cause that fits ${name}`, async (t) => {
    const long = `<http://example.org/${"long".repeat(60)}>`;
    const causes = [
      ["sh:closed true ; sh:ignoredProperties ( :p :q :r :next :name )", /closed shape.*Found.*longlong/],
      ["sh:property [ sh:path :p ; sh:lessThan :q ]", /Found “5”.*The other property has 2/],
      ["sh:property [ sh:path :p ; sh:disjoint :r ]", /no value in common.*Found “5”/],
      ["sh:property [ sh:path :name ; sh:uniqueLang true ]", /Found “x”.*“y”/],
      ["sh:property [ sh:path :q ; sh:hasValue 7 ]", /7 among the values.*Found “2”/],
      ["sh:property [ sh:path :name ; sh:maxCount 1 ]", /at most 1 value.*Found 3/],
      ["sh:property [ sh:path [ sh:inversePath :next ] ; sh:class :C ]", /Found :z/],
      ["sh:property [ sh:path [ sh:oneOrMorePath :next ] ; sh:nodeKind sh:BlankNode ]", /Found “end”/],
      ["sh:not [ sh:path :q ; sh:minCount 1 ]", /anything but a node whose :q has at least 1 value.*must not.*:q: Matches at least 1 value.*Found “2”/],
      ["sh:or ( [ sh:class :C ] [ sh:path :s ; sh:minCount 1 ] )", /an instance of :C, or a node whose :s has at least 1 value.*no type.*Or else :s: .*Found no value/],
      ["sh:xone ( [ sh:nodeKind sh:IRI ] [ sh:minLength 1 ] )", /More than one of them matches:.*Matches an IRI/],
      ["sh:property [ sh:path :name ; sh:qualifiedValueShape [ sh:languageIn ( 'nl' ) ] ; sh:qualifiedMinCount 2 ]", /1 value matches: “z”.*Not matching: “x”/],
      ["sh:property [ sh:path :none ; sh:equals :q ]", /Only the other property has “2”/],
      ["sh:sparql [ sh:message '{?value} is odd' ; sh:select 'SELECT $this ?value { $this <http://example.org/p> ?value }' ]", /5 is odd/],
    ];
    const shapes = causes.map(([constraint], index) => `:S${index} sh:targetNode :a ; ${constraint} .`).join("\n");
    const data = `:a :p 5 ; :q 2 ; :r 5 ; :name "x"@en, "y"@en, "z"@nl ; ${long} ${long} ; :next [ :next [ :next [ :next [ :next "end" ] ] ] ] . :z :next :a .`;
    const page = await open(t, report(turtle("kinds.ttl", data), "-s", turtle("kind-shapes.ttl", shapes)), options);
    for (const [index, [, cause]] of causes.entries()) {
      await page.selectOption("#problem", { label: `All of :S${index}` });
      await shows(page, "#detail .cause", cause);
      await page.locator("#detail .box.failed").first().waitFor();
      await fits(page);
    }
  });
}

test("it works by keyboard", async (t) => {
  const page = await open(t, report(...HOTELS)), focused = () => page.evaluate(() => document.activeElement.className);
  const tabTo = async (name) => {
    for (let presses = 0; !(await focused()).startsWith(name); presses++) {
      assert.ok(presses < 30, `Tab does not reach a ${name}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("row");
  await page.keyboard.press("ArrowDown");
  await shows(page, "#detail .cause", await page.locator(".row").nth(1).locator("span + span").first().evaluate((own) => own.firstChild.textContent));
  assert.equal(await page.locator(".row").nth(1).getAttribute("aria-current"), "true");
  await tabTo("name");
  await page.keyboard.press("Enter");
  await page.locator("#detail .iri").first().waitFor();
  await page.reload();
  await tabTo("problem");
  await page.keyboard.press("Enter");
  await shows(page, "#range", "1–1 of 1");
  assert.equal(await page.evaluate(() => document.activeElement.id), "results-heading");
});

for (const colorScheme of ["light", "dark"]) {
  test(`all text has enough contrast in ${colorScheme} mode`, async (t) => {
    const page = await open(t, report(...HOTELS), { colorScheme });
    await page.locator("#detail svg").waitFor();
    const [background, faint] = await page.evaluate(() => {
      const light = (color) => color.match(/[\d.]+/g).slice(0, 3).map((own) => ((own / 255 + 0.055) / 1.055) ** 2.4)
        .reduce((sum, own, index) => sum + own * [0.2126, 0.7152, 0.0722][index], 0.05);
      const behind = (own) => getComputedStyle(own).backgroundColor.startsWith("rgba") ? behind(own.parentElement) : light(getComputedStyle(own).backgroundColor);
      const ratio = (own) => Math.exp(Math.abs(Math.log(light(getComputedStyle(own).color) / behind(own))));
      const all = [...document.querySelectorAll("main *")].filter((own) => own.offsetParent && own.firstChild?.nodeType === Node.TEXT_NODE);
      return [behind(document.body), all.filter((own) => ratio(own) < 4.5).map((own) => own.textContent)];
    });
    assert.deepEqual([background > 0.5, faint], [colorScheme === "light", []]);
  });
}

test("users' text stays text, and the download is the command's CSV", async (t) => {
  const markup = "=1+1 </script><img src=x onerror=alert(1)><!-- <http://a.example/b>, /*DATA*/";
  const data = turtle("markup.ttl", `:S sh:targetNode :a ; sh:path :p ; sh:class :C ; sh:message "${markup}" ; sh:name "${markup}" ; sh:description "${markup}" .
    :a :p "${markup}", "é\\n\\"", [] ; rdfs:label "${markup}" .`);
  const page = await open(t, report(data));
  for (const place of [".problem", ".row b", "#detail .cause", "#detail dd"]) await shows(page, place, markup);
  await fits(page);
  assert.equal(await page.locator("img").count(), 0);
  const csv = shapefrag("validate", data, "-f", "csv");
  assert.equal(await downloaded(page, "#download"), csv);
  assert.equal(await downloaded(page, "#download-excel"), `\uFEFF${csv}`);
});

test("source lines come from archives, compressed files and long lines", async (t) => {
  const values = Array.from({ length: 500 }, (_, n) => `:value${n}x`).join(", ");
  turtle("wide.ttl", `\n:a :p ${values} .`);
  writeFileSync(scratch("more.jsonld"), '{\n"@id": "http://example.org/b",\n"http://example.org/p": "json"\n}');
  execFileSync("tar", ["czf", "both.tar.gz", "wide.ttl", "more.jsonld"], { cwd: scratch("") });
  const shapes = turtle("p.ttl", ":S sh:targetSubjectsOf :p ; sh:path :p ; sh:class :C .");
  const page = await open(t, report(scratch("both.tar.gz"), "-s", shapes, "--each-file"));
  await page.fill("#search", ":value321x");
  await shows(page, "#detail .source .at", /^….*:value320x, :value321x.*…$/);
  await page.fill("#search", "json");
  await shows(page, "#detail", /in \S*more\.jsonld/);
  await shows(page, "#detail .source .at", '"json"');
});

test("inferred triples are marked, and a label stays in its file", async (t) => {
  const shapes = turtle("named.ttl", ":S sh:targetClass :T ; sh:path :age ; sh:maxInclusive 9 . :years rdfs:subPropertyOf :age .");
  const files = ["A", "B"].map((name) => turtle(`${name}.ttl`, `:x a :T ; rdfs:label "in ${name}" ; :years 99 .`));
  const page = await open(t, report(...files, "-s", shapes, "-e", shapes, "-i", "rdfs", "--each-file"));
  await choose(page, "in B");
  await shows(page, "#detail", /B\.ttl.*in B.*inferred triples.*inferred: :age/);
  await shows(page, "#inputs", "and 1 inferred");
});

test("a baseline and a limit show in the verdict, and the bars count all", async (t) => {
  shapefrag("validate", ...HOTELS, "--focus", ":h2", "-o", scratch("known.json"));
  const page = await open(t, report(...HOTELS, "--baseline", scratch("known.json"), "--max-results", "1"));
  await shows(page, "#summary", "2 new violations, 2 new warnings in 4 nodes checked. The baseline has 1 more");
  await shows(page, ".shape summary", /2 of 4 have new results.*1 more has known ones/);
  await shows(page, "#range", "1–1 of 1");
});

test("350,000 results fit 15 MB, and each can be found", async (t) => {
  const people = Array.from({ length: 175_000 }, (_, n) => `:p${n} a :Person ; rdfs:label "Person ${(n * 7919).toString(36)}" ; :age "x${n}" .`);
  const shapes = ":S sh:targetClass :Person ; sh:property [ sh:path :name ; sh:minCount 1 ], [ sh:path :age ; sh:minInclusive 0 ; sh:severity sh:Warning ] .";
  const page = await open(t, report(turtle("people.ttl", people.join("\n")), "-s", turtle("shapes.ttl", shapes)));
  await shows(page, "#range", "of 350,000");
  t.diagnostic(`opened in ${Math.round(await page.evaluate(() => performance.now()))} ms`);
  assert.ok(statSync(scratch("report.html")).size < 15e6);
  await page.selectOption("#severity", "Warning");
  await shows(page, "#range", "of 175,000");
  assert.equal((await downloaded(page, "#download")).split("\r\n").length, 175_002);
  await page.fill("#search", "x174999");
  await shows(page, "#range", "1–1 of 1");
  await shows(page, "#detail", /:p174999.*Found “x174999”.*people\.ttl:175001/);
  await shows(page, "#detail .box.failed", "x174999");
});

test("published data is readable on a phone", { skip: !process.env.SHAPEFRAG_DATA && "needs SHAPEFRAG_DATA" }, async (t) => {
  const dcat = `${process.env.SHAPEFRAG_DATA}/real/dcat`;
  const page = await open(t, report(`${dcat}/data.trig`, "-s", `${dcat}/shapes-generated.ttl`), PHONE);
  await shows(page, "#summary", "38,082 violations");
  await fits(page);
  const [top, height] = await page.evaluate(() => [scrollY, document.documentElement.scrollHeight]);
  assert.ok(top === 0 && height < 5_000, `${top} of ${height} px`);
  assert.doesNotMatch((await page.locator("#overview, .row, .cause").allInnerTexts()).join(), /https?:|[\da-f]{40}/);
});
