import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after } from "node:test";
import { chromium } from "playwright-core";
import { scratch, shapefrag } from "./support.mjs";

export const PHONE = { viewport: { width: 375, height: 700 }, hasTouch: true, isMobile: true };
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-background-networking"] });
after(() => browser.close());

// A page whose test fails on any script error, dialog, or request to another place.
export async function open(t, url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, locale: "en-GB", ...options }), faults = [];
  page.setDefaultTimeout(20_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => { faults.push("dialog"); dialog.dismiss(); });
  page.on("request", (request) => request.url().startsWith(url) || request.url().startsWith("blob:") || faults.push(request.url()));
  t.after(async () => {
    await page.screenshot({ path: scratch(`${t.name}.png`), fullPage: true });
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

// The URL of the page that `validate` writes.
export function report(...args) {
  shapefrag("validate", ...args, "-o", scratch("report.html"));
  return `file://${scratch("report.html")}`;
}

export const shows = (page, selector, text) => page.locator(selector).filter({ hasText: text }).first().waitFor();

export async function downloaded(page, selector) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(selector)]);
  return readFileSync(await download.path(), "utf8");
}

// Nothing is wider than the screen, and no part of a drawing is outside it or its box.
export async function fits(page) {
  await page.locator("#detail svg").waitFor();
  const faults = await page.evaluate(() => {
    const isInside = (inner, outer) => {
      const [a, b] = [inner.getBoundingClientRect(), outer.getBoundingClientRect()];
      return a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
    };
    const clipped = [...document.querySelectorAll("svg g")].filter((part) => part.getClientRects().length && !isInside(part, part.ownerSVGElement));
    const spilt = [...document.querySelectorAll("svg .box text")].filter((text) => !isInside(text, text.parentNode.querySelector("rect")));
    return [...clipped, ...spilt].map((part) => part.textContent).concat(document.documentElement.scrollWidth > screen.width ? ["the page"] : []);
  });
  assert.deepEqual(faults, []);
}
