// Following a value, a template and a float through the saved page, in Chromium.
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { compile } from "../../../api/index.js";
import { timelinePage } from "../../../report/chip-timeline.js";
import { mappingOf } from "../../../report/mapping.js";
import { mappingAsPage } from "../../../report/page/page.js";
import { launchChromium } from "../../chromium.js";
import { scratchFolder } from "../../cli/scratch.js";
import { lacks } from "../../tools.js";

const NLMS = `void nlms(const float x[207], const float wanted[200], float error[200], short count[300]) {
  float w[8] = {0};
  for (int n = 0; n < 200; n++) {
    float y = 0, power = 1e-3f;
    for (int k = 0; k < 8; k++) {
      y += w[k] * x[n + k];
      power += x[n + k] * x[n + k];
    }
    error[n] = wanted[n] - y;
    float step = 0.25f * error[n] / power;
    for (int k = 0; k < 8; k++) w[k] += step * x[n + k];
  }
  for (int i = 0; i < 300; i++) count[i] ^= 77;
}
`;

describe.skipIf(lacks("chromium"))("the saved page", () => {
  const { file } = scratchFolder();
  const faults = [];
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  let page: Awaited<ReturnType<typeof browser.newPage>>;
  const texts = (selector) => page.locator(selector).allTextContents();
  const focused = () => page.evaluate(() => document.activeElement.dataset.item ?? document.activeElement.dataset.line);
  /** Whether the user sees the middle of one of these, with nothing over it. */
  const isSeen = (selector) =>
    page.locator(selector).evaluateAll((all) =>
      all.some((one) => {
        const { x, y, width, height } = one.getBoundingClientRect();
        return one.contains(document.elementFromPoint(x + Math.min(width / 2, 100), y + height / 2));
      }),
    );

  beforeAll(async () => {
    const kernel = await compile([{ name: "nlms.c", text: NLMS }], {
      float: "auto",
      ranges: { x: [-1, 1], wanted: [-1, 1] },
    });
    const url = pathToFileURL(
      file("nlms.html", await mappingAsPage(mappingOf(kernel, undefined, { advice: false }))),
    ).href;
    browser = await launchChromium();
    page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    page.on("pageerror", (error) => faults.push(error.message));
    await page.goto(url);
  });
  afterAll(() => browser?.close());

  it("has a row for each float variable, explains its formats, and leads to its line", async () => {
    expect(await texts("#floats td:first-child code")).toEqual(expect.arrayContaining(["w", "y", "power", "step"]));
    for (const row of await page.locator("#floats tbody tr").all()) {
      const formats = await row.locator("td").nth(3).textContent();
      expect(await row.locator("small").count(), formats).toBe(/^q[\d.]+$/.test(formats) ? 0 : 1);
    }
    await page.locator("#floats tr", { hasText: /^step/ }).getByRole("link").click();
    expect(await texts(".line.lit b")).toEqual(["10"]);
    expect(await isSeen(".line.lit")).toBe(true);
    const [real, fixed] = await page
      .locator(".overlaid polyline")
      .evaluateAll((all) => all.map((one) => Number.parseFloat(getComputedStyle(one).strokeWidth)));
    expect(real).toBeGreaterThan(2 * fixed);
  });

  it("gives each template its own colour, and leads from its card to its clusters and lines", async () => {
    const colours = await page
      .locator(".template .badge")
      .evaluateAll((all) => all.map((one) => getComputedStyle(one).backgroundColor));
    expect(colours.length).toBeGreaterThan(12);
    expect(new Set(colours).size).toBe(colours.length);
    await page.click("#templates summary");
    const card = page.locator(".template", { hasText: "p ^ q" }).last();
    const clusters = await card.locator("[data-find^=c]").allTextContents();
    await card.getByRole("button").click();
    const lit = await page.locator(".cluster.lit:visible").evaluateAll((all) => all.map((one) => one.dataset.item));
    expect(lit.length).toBeGreaterThan(0);
    expect(clusters).toEqual(expect.arrayContaining(lit));
    expect(await card.locator("[data-find*=':']").allTextContents()).toEqual(
      expect.arrayContaining(await texts(".line.lit b")),
    );
    for (const lighted of [".line.lit", ".cluster.lit", ".slot.lit"]) expect(await isSeen(lighted), lighted).toBe(true);
  });

  it("follows a value from a slot to its reader and back, with all that is lit on the screen", async () => {
    await page.click('.template [data-find="0:11"]');
    expect(
      await page
        .locator(".slot:visible")
        .evaluateAll((all) => all.filter((one) => one.scrollWidth > one.clientWidth).length),
    ).toBe(0);
    const slot = page.locator(".slot:visible", { hasText: /step(\.w\d)? = / }).first();
    await slot.click();
    const maker = await slot.getAttribute("data-item");
    for (const lighted of [".line.lit", ".cluster.lit", ".slot.lit", "[data-about]:visible h4"])
      expect(await isSeen(lighted), lighted).toBe(true);
    await page.locator("[data-about]:visible [data-role=fed]", { hasText: "step" }).locator("a").first().click();
    const operand = page.locator("[data-about]:visible [data-role=feeds]", { hasText: `from ${maker}p` });
    expect(await operand.filter({ hasText: "step" }).first().textContent()).toMatch(
      new RegExp(`^step(\\.w\\d)? from ${maker}pp\\d\\.out\\d → .*pp\\d\\.[a-d]\\d$`),
    );
    expect(await page.locator(`.slot.feeds[data-item="${maker}"]`).count()).toBeGreaterThan(0);
    expect((await texts(".port:visible")).join()).toMatch(/m\d+ read x\[/);
  });

  it("goes on by keyboard from a clicked slot, and keeps the focus clear of the headers", async () => {
    const items = page.locator(".timeline:visible [role=button]");
    await items.nth(30).click();
    for (let at = 29; at > 10; at--) {
      await page.keyboard.press("ArrowUp");
      expect(await focused()).toBe(await items.nth(at).getAttribute("data-item"));
      expect(await isSeen(":focus")).toBe(true);
    }
  });

  it("shows the menu's block after Back", async () => {
    await page.selectOption("#block", await page.locator("#block option:not(:checked)").last().getAttribute("value"));
    await page.goto(pathToFileURL(file("other.html", "<p>elsewhere")).href);
    await page.goBack();
    await page.waitForTimeout(200);
    expect(await page.getAttribute(".canvas > :visible", "data-block")).toBe(await page.inputValue("#block"));
  });

  it("has its whole menu on a telephone, and keeps the rows' labels when scrolled", async () => {
    await page.setViewportSize({ width: 390, height: 800 });
    await page.click("[data-toggle=menu]");
    for (const link of await texts("nav a")) expect(await isSeen(`nav a:text-is("${link}")`), link).toBe(true);
    await page.click("nav a:text-is('Schedule')");
    await page.locator(".schedule .scroll:visible").evaluate((box) => box.scrollTo(400, 0));
    expect(await isSeen(".timeline:visible [scope=row]")).toBe(true);

    const sample = (cycle) => ({
      cycle,
      parts: new Map([["tile 1", { compute: cycle, configure: 0, transfer: 0, wait: 0 }]]),
    });
    await page.goto(
      pathToFileURL(file("chip.html", timelinePage({ title: "", samples: [0, 900].map(sample), summary: [] }))).href,
    );
    await page.locator(".scroll").evaluate((box) => box.scrollTo(400, 0));
    expect(await isSeen(":text-is('tile 1')")).toBe(true);
    expect(faults).toEqual([]);
  });
});
