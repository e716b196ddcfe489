// The page, as text and in headless Chromium.
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { compile } from "../../api/index.js";
import { mappingOf } from "../../report/mapping.js";
import { html } from "../../report/page/markup.js";
import { mappingAsPage } from "../../report/page/page.js";
import { launchChromium } from "../chromium.js";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";

const ODD_NAME = `<b id=odd>"it's".c`;
const ODD_LINE = `/* </script><i id="odd">&amp; */`;
const SOURCE = `${ODD_LINE}
void two(const float a[200], const float b[200], float y[200], short n[300]) {
  for (int i = 0; i < 200; i++)
    y[i] = a[i] * b[i] + 0.25f * a[i];
  for (int i = 0; i < 300; i++)
    n[i] = n[i] ^ 77;
}
`;

const pageFor = async (text, options = {}) =>
  mappingAsPage(mappingOf(await compile([{ name: ODD_NAME, text }], options), undefined, { advice: false }));

it("escapes every string, but not markup", () => {
  expect(html`<p title="${'"'}">${["<&", html`<br>`, false, 0]}</p>`.text).toBe('<p title="&#34;">&#60;&#38;<br>0</p>');
});

it.each([
  ["an empty kernel", "void nothing(void) {}", {}],
  ["template growth", SOURCE, { clustering: "growth" }],
])("makes a whole page for %s", async (_, text, options) => {
  const page = (await pageFor(text, options)).replace(/<script>.*/s, "");
  expect(page).not.toMatch(/NaN|undefined|Infinity|found no layout/);
  for (const [, id] of page.matchAll(/href="#(\w+)"/g)) expect(page).toContain(` id="${id}"`);
});

it("opens with the advice, whose quoted source stays text", async () => {
  const text = `short f(short a, short b) { return a / b; } ${ODD_LINE}`;
  const page = await mappingAsPage(mappingOf(await compile(text)));
  expect(page).toMatch(/What to change.*Avoid the division.*kernel\.c:1.*How many cycles/s);
  expect(page).not.toContain('<i id="odd">');
});

it("shows only the surroundings of the kernel in a long file", async () => {
  const page = await pageFor(`${"// far away\n".repeat(2000)}// near\nshort f(short a) { return a ^ 5; }`);
  expect(page).toContain("// near");
  expect(page.match(/far away/g).length).toBeLessThan(30);
});

describe.skipIf(lacks("chromium"))("in a browser", () => {
  const { file } = scratchFolder();
  const [faults, requests] = [[], []];
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  let page: Awaited<ReturnType<typeof browser.newPage>>;
  const texts = (selector) => page.locator(selector).allTextContents();
  const focused = (name) => page.evaluate((key) => document.activeElement.getAttribute(key), name);

  beforeAll(async () => {
    browser = await launchChromium();
    page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => faults.push(message.text()));
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(file("two.html", await pageFor(SOURCE))).href);
  });
  afterAll(() => browser?.close());

  it("answers four questions on the first screen, and fetches nothing", async () => {
    expect(await texts(".answers h2")).toHaveLength(4);
    const { y, height } = await page.locator(".facts").boundingBox();
    expect(y + height).toBeLessThan(720);
    expect(requests).toHaveLength(1);
  });

  it("shows source and names as text", async () => {
    expect(await page.locator("#odd").count()).toBe(0);
    expect(await texts("#mapping .line code")).toEqual(SOURCE.trimEnd().split("\n"));
    expect(await texts("#signals .line code")).toEqual(SOURCE.trimEnd().split("\n"));
    expect(await texts(".listing h4")).toEqual([ODD_NAME, ODD_NAME]);
  });

  it("plots the inputs and outputs beside the source, and puts loops before template selection", async () => {
    expect(await texts("#signals .plots h4, #signals .plot code")).toEqual([
      "Inputs, made up",
      "a[200]",
      "b[200]",
      "n[300]",
      "Outputs, from the tile",
      "y[200]",
      "n[300]",
    ]);
    const [source, plots] = await Promise.all(
      (await page.locator(".signals > *").all()).map((one) => one.boundingBox()),
    );
    expect(plots.y).toBe(source.y);
    const sections = await page.locator("section").evaluateAll((all) => all.map(({ id }) => id));
    expect(sections.indexOf("loops")).toBeLessThan(sections.indexOf("selection"));
  });

  it("links a cluster to its line and its slot, and a line to its block", async () => {
    await page.locator(".cluster:visible .operation").first().hover();
    expect(await texts(".line.lit b")).toEqual(["4"]);
    expect(await page.locator(".slot.lit").count()).toBeGreaterThan(0);
    await page.locator('[data-line="0:6"]').click();
    expect(new Set(await texts(".operation.lit:visible"))).toEqual(new Set(["^"]));
    expect(await page.locator("option:checked").textContent()).toContain(":5");
  });

  it("works by keyboard", async () => {
    await page.locator('.line[tabindex="0"]').focus();
    await page.keyboard.press("Home");
    await page.keyboard.press("ArrowDown");
    expect(await focused("data-line")).toBe("0:4");
    await page.keyboard.press("Enter");
    expect(await texts(".operation.lit:visible")).toContain("×");
    for (let stops = 0; stops < 8 && !(await focused("data-item")); stops++) await page.keyboard.press("Tab");
    expect(await texts("#status")).toEqual([await focused("aria-label")]);
    expect(await texts(".line.lit b")).toEqual(["4"]);
  });

  it("follows the system's theme until its button is pressed", async () => {
    const brightness = () => page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)));
    expect(await brightness()).toBeGreaterThan(200);
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await brightness()).toBeLessThan(50);
    await page.locator("[data-toggle=theme]").click();
    expect(await brightness()).toBeGreaterThan(200);
  });

  it("fits a telephone, and has raised no error", async () => {
    await page.setViewportSize({ width: 390, height: 800 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    const linesOfLongWord = await page.evaluate(() => {
      const headline = document.querySelector(".answer strong");
      headline.textContent = "Reconfiguration";
      const range = document.createRange();
      range.selectNodeContents(headline);
      return range.getClientRects().length;
    });
    expect(linesOfLongWord).toBe(1);
    expect(faults).toEqual([]);
  });
});
