// Takes the manual's pictures again. Run it with `npx tsx bench/pictures.ts`, after `npm run build` and `npm run build:web`.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { required } from "../support/errors.js";
import { launchChromium } from "../test/chromium.js";
import { montium, openWorkbench } from "../test/web/session.js";

const inDocs = (name: string): string => fileURLToPath(new URL(`../docs/${name}`, import.meta.url));

async function workbench(browser: Browser): Promise<void> {
  const site = new URL("../web/dist/index.html", import.meta.url).href;
  const { page, after, tab } = await openWorkbench(browser, site, { width: 1540, height: 800 });
  await page.waitForSelector("#advice .card:not(:has-text('Trying'))");
  await page.click(".timeline [data-item=c3]");
  await page.screenshot({ path: inDocs("workbench.png") });
  await page.emulateMedia({ colorScheme: "dark" });
  await after(() => page.getByRole("button", { name: "biquad" }).click());
  await tab("Tile");
  await page.getByRole("spinbutton").fill("11");
  await page.waitForTimeout(1000);
  await page.screenshot({ path: inDocs("workbench-tile.png") });
}

async function report(browser: Browser): Promise<void> {
  const tutorial = readFileSync(inDocs("tutorial.md"), "utf8");
  const [, source] = required(/`average\.c`:\s+```c\n(.*?)```/s.exec(tutorial) ?? undefined, "average.c");
  const folder = mkdtempSync(join(tmpdir(), "montium-pictures-"));
  try {
    writeFileSync(join(folder, "average.c"), source);
    montium(folder, "report", "average.c", "-o", "average.html");
    const page = await browser.newPage({ viewport: { width: 1360, height: 1100 } });
    await page.goto(pathToFileURL(join(folder, "average.html")).href);
    await page.screenshot({ path: inDocs("report.png") });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const browser = await launchChromium();
try {
  await workbench(browser);
  await report(browser);
} finally {
  await browser.close();
}
