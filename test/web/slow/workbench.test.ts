// The workbench in Chromium, from the static site that `montium web -o` writes, opened as a file.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { signalBytes } from "../../../signals/memory.js";
import { upTo } from "../../../support/lists.js";
import { linkOf } from "../../../web/project.js";
import { launchChromium } from "../../chromium.js";
import { scratchFolder } from "../../cli/scratch.js";
import { lacks } from "../../tools.js";
import { montium, openWorkbench } from "../session.js";

const SCALE = `void scale(const short x[8], short y[8], short gain) {
  for (int i = 0; i < 8; i++) y[i] = x[i] * gain;
}`;
const TWICE = `void twice(const short x[100], short y[100]) {
  for (int i = 0; i < 100; i++)
    y[i] = x[i] + x[i];
}`;
const example = (path) => readFileSync(new URL(`../../../examples/${path}`, import.meta.url), "utf8");
const SOON = { timeout: 30_000 };

describe.skipIf(lacks("chromium"))("the workbench", () => {
  const { folder, file } = scratchFolder();
  const site = pathToFileURL(file("site/index.html")).href;
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  let user: Awaited<ReturnType<typeof openWorkbench>>;
  let page: typeof user.page;
  const openSource = (name, text) => user.after(() => user.drop(".cm-content", name, text));

  beforeAll(async () => {
    montium(folder, "web", "-o", "site");
    browser = await launchChromium();
    user = await openWorkbench(browser, site);
    ({ page } = user);
  });
  afterEach(() => expect(user.faults).toEqual([]));
  afterAll(() => browser?.close());

  it("opens on an example with its report, its loop's figures and the verdict, and fetches only its own files", async () => {
    expect(await user.source()).toBe(example("kernels/fir5.c"));
    const [, , , , interval, , , cycles] = await user.texts("#loops .tall td");
    expect(await user.texts(".loop-mark")).toEqual([`II ${interval} · ${cycles.trim()}`]);
    expect(await page.textContent("#verdict")).toContain("matches the C");
    expect(user.requests.filter((url) => !url.startsWith("blob:") && !url.startsWith(new URL(".", site).href))).toEqual(
      [],
    );
  });

  it.each([
    ["fir5.c", example("kernels/fir5.c"), {}],
    ["biquad.c", example("kernels/biquad.c"), { float: "auto", range: "x=-1..1", snr: "50" }],
    [
      "sum.c",
      "int sum(const short *x, int n) {\r\n  int s = K;\r\n  while (n--) s += *x++;\r\n  return s;\r\n}\r\n",
      { size: "x=40", fix: "n=32", D: 'K="1 + 2"', param: "RF_DEPTH=8", clock: "90" },
    ],
  ])("gives for %s the binary of the command that it shows", async (name, text, settings) => {
    await openSource(name, text);
    for (const [option, value] of Object.entries(settings)) await page.fill(`#option-${option}`, value);
    expect(await user.settled(), await page.textContent("#problems")).toBe("done");
    const words = (await page.textContent("#command")).match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ""));
    expect(words).toHaveLength(3 + 2 * Object.keys(settings).length);
    file(name, text);
    montium(folder, ...words.slice(1), "-o", "out.mcfg");
    expect(await user.download("#save-binary")).toEqual(readFileSync(file("out.mcfg")));
  });

  it("marks an error at its line, and keeps the text", async () => {
    await openSource("twice.c", TWICE);
    const bad = TWICE.replace("+ x[i]", "+ z");
    expect(await user.write(bad)).toBe("failed");
    expect(await user.texts(".cm-lintRange-error")).toEqual(["z"]);
    expect(await page.textContent("#problems")).toMatch(/twice\.c:3 error: .*'z'/);
    expect(await user.source()).toBe(bad);
    expect(await page.isDisabled("#save-binary")).toBe(true);
  });

  it("answers an endless loop, a wrong option and a huge file with a message", async () => {
    const endless = "void f(short y[2]) { for (;;) y[0]++; }";
    expect(await user.write(endless)).toBe("failed");
    expect(await page.textContent("#problems")).toContain("never returns");
    await user.after(() => page.fill("#option-size", "x"));
    expect(await page.textContent("#problems")).toContain("the option 'Sizes' cannot be 'x'");
    await user.after(() => page.fill("#option-size", ""));
    await user.drop(".cm-content", "huge.c", 9_000_000);
    await expect.poll(() => page.textContent("#problems"), SOON).toContain("huge.c has 9,000,000 bytes");
    expect(await user.source()).toBe(endless);
  });

  it("ends the worker of a long compilation when the text changes", async () => {
    await user.type(example("everyday/fft1920.c"));
    await expect.poll(() => page.textContent("#progress"), SOON).toMatch(/^Compiling: /);
    const ended = Promise.any(page.workers().map((worker) => new Promise((resolve) => worker.on("close", resolve))));
    expect(await user.write(TWICE)).toBe("done");
    await ended;
    expect(await page.textContent("h1")).toBe("twice");
  });

  it("links the editor's lines and the report both ways", async () => {
    await page.locator(".cm-line").nth(2).click();
    await expect.poll(() => page.locator(".slot.lit").count()).toBeGreaterThan(0);
    await page.locator(".cm-line").nth(3).click();
    await expect.poll(() => user.texts(".cm-lit")).toEqual([]);
    await page.locator(".slot[data-item]:visible").first().click();
    expect(await user.texts(".cm-lit")).toEqual(["    y[i] = x[i] + x[i];"]);
  });

  it("applies advice with a click, and compares with the pinned result", async () => {
    const text = `void cube(const short x[32], short y[32], int n) {
  for (int i = 0; i < 32; i++) {
    long long v = x[i] & 15;
    for (int k = 0; k < 2; k++) v = v * (v & 7) + (x[31 - i] >> n);
    y[i] = v * v >> 20;
  }
}`;
    await openSource("cube.c", text);
    await user.tab("Signals");
    await user.after(() => page.fill("[data-value=n]", "9"));
    await user.tab("Report");
    await page.click("#pin");
    const before = await page.textContent(".answer strong");
    const advice = page.locator(".advice li", { hasText: "--fix n=9" });
    const promised = await advice.locator("strong").textContent({ timeout: 60_000 });
    await user.after(() => advice.getByRole("button", { name: "Apply" }).click());
    expect(await page.inputValue("#option-fix")).toBe("n=9");
    expect(await page.textContent(".answer strong")).toBe(promised);
    expect(await page.textContent("#pinned dl > div")).toMatch(new RegExp(`^Cycles${promised} −\\d+%was ${before}$`));
    await user.after(() => page.click("[data-pinned=restore]"));
    expect(await page.textContent(".answer strong")).toBe(before);
    await page.click("[data-pinned=remove]");
  });

  it("applies advice on a type to the text", async () => {
    await openSource(
      "cube.c",
      "void cube(const int x[32], long long y[32]) {\n  for (int i = 0; i < 32; i++) y[i] = (long long)x[i] * x[i] * x[i];\n}",
    );
    await user.tab("Signals");
    await user.after(() => user.drop("[data-input=x]", "x.csv", upTo(32, (i) => i - 9).join("\n")));
    await user.tab("Report");
    const advice = page.locator(".advice li", { hasText: "Declare 'x'" });
    const promised = await advice.locator("strong").textContent({ timeout: 60_000 });
    await user.after(() => advice.getByRole("button").click());
    expect(await user.source()).toContain("void cube(const short x[32], long long y[32])");
    expect(await page.textContent(".answer strong")).toBe(promised);
  });

  it.each(["wav", "csv", "npy"])(
    "runs a dropped .%s block by block, and gives the command's output file",
    async (kind) => {
      const samples = upTo(21, (i) => 100 * i - 700);
      const row = [{ suffix: "", type: { kind: "integer", bits: 16, signed: true } }];
      const bytes = signalBytes(
        { path: `x.${kind}`, rate: kind === "wav" ? 8000 : undefined },
        { name: "x", row },
        samples,
        [],
      );
      await openSource("scale.c", SCALE);
      await user.tab("Signals");
      await user.after(() => page.fill("[data-value=gain]", "3"));
      expect(await user.after(() => user.drop("[data-input=x]", `x.${kind}`, bytes))).toBe("done");
      expect(await page.textContent(".verdicts")).toMatch(/^ok .*3 calls/);
      expect(await user.texts("#signals figcaption")).toEqual([
        "x21 values of int16_t, from -700 to 1300",
        "y21 values of int16_t, from -2100 to 3900",
      ]);
      const inputs = ["--input", `x=${file(`x.${kind}`, bytes)}`, "--input", "gain=3", "--repeat"];
      montium(folder, "run", file("scale.c", SCALE), ...inputs, "--output", `y=y.${kind}`);
      expect(await user.download(`[data-output=y][data-extension=${kind}]`)).toEqual(readFileSync(file(`y.${kind}`)));
    },
  );

  it("names what is wrong with a signal file, and lets it be taken away", async () => {
    expect(await user.after(() => user.drop("[data-input=x]", "short.csv", "1\n2\n"))).toBe("failed");
    expect(await page.textContent("#problems")).toContain("'x' takes 8 values, but short.csv holds 2");
    expect(await user.after(() => page.click("[data-remove=x]"))).toBe("done");
  });

  it("steps forwards and back by keyboard, and shows the words on their way", async () => {
    await openSource("twice.c", TWICE);
    await user.after(() => user.drop("[data-input=x]", "x.csv", upTo(100, (i) => 1001 + 2 * i).join("\n")));
    await page.getByRole("tab", { name: "Signals" }).press("ArrowRight");
    const frame = async (cycle) => (await page.waitForSelector(`#frame[data-cycle="${cycle}"]`)).innerHTML();
    await page.fill("#cycle", "6");
    const sixth = await frame(6);
    const wires = (await user.texts(".wire .word")).map(Number);
    const written = (await user.texts('.written[data-place^="m"] text')).map(Number);
    const loaded = (await user.texts('.written[data-place^="pp"]:not([data-place*=out]) text')).map(Number);
    expect(wires).toEqual(expect.arrayContaining([...written, ...loaded]));
    expect(written.some((word) => word > 2000 && word % 4 === 2)).toBe(true);
    expect(loaded.some((word) => word > 1000 && word < 1200)).toBe(true);
    expect(await user.texts(".cm-lit")).toContain("    y[i] = x[i] + x[i];");
    await page.locator("#forwards").press("Enter");
    expect(await frame(7)).not.toBe(sixth);
    await page.keyboard.press("End");
    await frame(await page.getAttribute("#cycle", "max"));
    await page.fill("#cycle", "7");
    await page.locator("#back").press("ArrowLeft");
    expect(await frame(6)).toBe(sixth);
    await user.tab("Stages");
    await expect.poll(() => page.textContent("#dump"), SOON).toMatch(/^kernel twice/);
  });

  it("loses nothing on a reload, shares by its address, and goes Back from an example", async () => {
    await page.fill("#option-param", "RF_DEPTH=8");
    await user.type(`${TWICE} // ü`);
    await page.reload();
    await user.settled();
    expect([await user.source(), await page.inputValue("#option-param")]).toEqual([`${TWICE} // ü`, "RF_DEPTH=8"]);
    expect(await page.textContent("#dropped")).toContain("x.csv");
    await page.click("#share");
    await expect.poll(() => page.textContent("#problems"), SOON).toContain("It holds the source");
    const other = await openWorkbench(browser, page.url());
    expect([await other.source(), await other.page.inputValue("#option-param")]).toEqual([
      `${TWICE} // ü`,
      "RF_DEPTH=8",
    ]);
    await other.page.close();
    await user.after(() => page.click("[data-example=biquad]"));
    expect(await user.source()).toBe(example("kernels/biquad.c"));
    await user.after(() => page.goBack());
    expect(await user.source()).toBe(`${TWICE} // ü`);
  });

  it("shows a link's contents as text, and says when a link is cut short", async () => {
    const odd = `"'><i id=odd><script>odd()</script>`;
    const text = `#warning ${odd.slice(2)}\n${SCALE.replace("gain;", `gain; /* ${odd} */`)}`;
    const files = [{ name: `${odd.replace("/", "")}.c`, text }];
    const link = await linkOf({ files, includeDirs: [odd], settings: { D: "M=<i/id=odd>" }, values: { [odd]: odd } });
    expect(await user.after(() => page.goto(site + link))).toBe("done");
    for (const view of ["Signals", "Tile", "Report"]) await user.tab(view);
    await page.waitForSelector("#frame pre:has-text('<i id=odd>')", { state: "attached" });
    expect(await page.locator("#odd, #workbench script").count()).toBe(0);
    expect(await user.source()).toBe(text);
    await user.after(() => page.goto(site + link.slice(0, -9)));
    expect(await page.textContent("#problems")).toContain("the link is damaged");
  });

  it("fits a telephone in every view, and has a dark theme", async () => {
    await page.setViewportSize({ width: 390, height: 800 });
    for (const view of ["Signals", "Tile", "Stages", "Report"]) {
      await user.tab(view);
      const widths = await page.evaluate(() =>
        [document.documentElement, document.querySelector(".view:not([hidden])")].map((box) => box.scrollWidth),
      );
      expect(Math.max(...widths), view).toBe(390);
    }
    await page.click("[data-toggle=theme]");
    const red = await page.evaluate(() =>
      Number(getComputedStyle(document.querySelector(".cm-gutters")).backgroundColor.match(/\d+/)),
    );
    expect(red).toBeLessThan(50);
  });
});
