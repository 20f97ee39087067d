import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { needProgram } from "../support/needs.js";
import { frame, hex } from "../support/octets.js";

// Without these, Chromium calls its maker's hosts by itself.
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

let launching = null;

afterAll(async () => (await launching)?.close());

/**
 * Opens an address in a new tab. The test fails if the tab makes a request beyond its origin, opens
 * a dialog, or logs an error that `expected` does not match.
 */
export async function openPage(context, address, { expected, ...options } = {}) {
  const executablePath = needProgram(context, "chromium");
  launching ??= chromium.launch({ executablePath, args: FLAGS });
  const tab = await (await launching).newPage({
    viewport: { width: 1280, height: 900 },
    ...options,
  });
  tab.setDefaultTimeout(40_000);
  const { origin } = new URL(address);
  const mishaps = [];
  tab.on("pageerror", (error) => mishaps.push(error.stack));
  tab.on("console", (line) => {
    if (line.type() === "error" && !expected?.test(line.text())) mishaps.push(line.text());
  });
  tab.on("dialog", (dialog) => {
    mishaps.push(`a dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  tab.context().on("request", (request) => {
    if (new URL(request.url()).origin !== origin) mishaps.push(`a request for ${request.url()}`);
  });
  onTestFinished(async () => {
    await tab.close();
    expect(mishaps).toEqual([]);
  });
  await tab.goto(address);
  return tab;
}

/** Polls for what a function gives, as long as a loaded machine may need. */
export const soon = (read) => expect.poll(read, { timeout: 40_000 });

/** Polls for the visible text of all that a locator finds, with white space folded. */
export const textOf = (locator) =>
  soon(async () => (await locator.allInnerTexts()).join(" ").replace(/\s+/g, " ").trim());

/** Presses keys in turn. */
export async function press(tab, ...keys) {
  for (const key of keys) await tab.keyboard.press(key);
}

/** Presses Tab until an element has the focus. */
export async function tabTo(tab, locator) {
  await locator.waitFor({ state: "attached" });
  for (let presses = 0; presses < 60; presses++) {
    if (await locator.evaluate((element) => element === document.activeElement)) return;
    await press(tab, "Tab");
  }
  throw new Error(`Tab does not reach ${locator}`);
}

/** How many pixels the page is wider than its window. */
export const overflowOf = (tab) =>
  tab.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);

export const MARKUP = "<img src=x onerror=alert(1)><b>bold</b>";

export const PHONE = { viewport: { width: 320, height: 640 }, hasTouch: true };

/** RFC 9003 §2: Cease, Administrative Shutdown, and a text behind its length. */
export const shutdown = (text) => frame(3, `06 02 ${hex([text.length])} ${hex(Buffer.from(text))}`);

export const alertOf = (tab) => textOf(tab.getByRole("alert"));

export const rowOf = (tab, table, name) =>
  textOf(tab.getByRole("table", { name: table }).getByRole("row", { name }));
