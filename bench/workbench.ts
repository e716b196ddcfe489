// How soon the workbench's result follows an edit of fir5.c, on a warm page in headless Chromium.
// Run it with `npx tsx bench/workbench.ts`, after `npm run build:web`.
import { readFileSync } from "node:fs";
import { loadavg } from "node:os";
import { sumOf } from "../support/lists.js";
import { launchChromium } from "../test/chromium.js";
import { openWorkbench } from "../test/web/session.js";

const [WARM_UP_EDITS, EDITS] = [5, 15];
const TARGET_MS = 500;
const SOURCE = readFileSync(new URL("../examples/kernels/fir5.c", import.meta.url), "utf8");

/** In the page: from the editor's change until the frame that draws the checked result. */
const STOPWATCH = `new Promise((resolve) => {
  const workbench = document.getElementById("workbench");
  let start;
  document.addEventListener("beforeinput", () => { start = performance.now(); }, { once: true, capture: true });
  const observer = new MutationObserver(() => {
    if (start === undefined || workbench.dataset.state !== "done") return;
    observer.disconnect();
    requestAnimationFrame(() => resolve(performance.now() - start));
  });
  observer.observe(workbench, { attributes: true });
})`;

function median(values: number[]): number {
  return Math.round(values.toSorted((a, b) => a - b)[values.length >> 1]);
}

const browser = await launchChromium();
try {
  const user = await openWorkbench(browser, new URL("../web/dist/index.html", import.meta.url).href);
  const session = await browser.newBrowserCDPSession();
  async function pageCpuMs(): Promise<number> {
    const { processInfo } = await session.send("SystemInfo.getProcessInfo");
    return 1000 * sumOf(processInfo, ({ type, cpuTime }) => (type === "renderer" ? cpuTime : 0));
  }
  const [delays, cpuTimes]: number[][] = [[], []];
  for (let edit = 1; edit <= WARM_UP_EDITS + EDITS; edit++) {
    const before = await pageCpuMs();
    const [delay] = await Promise.all([
      user.page.evaluate<number>(STOPWATCH),
      user.type(SOURCE.replace("n < 1024", `n < ${1024 - edit}`)),
    ]);
    if (edit <= WARM_UP_EDITS) continue;
    delays.push(delay);
    cpuTimes.push((await pageCpuMs()) - before);
  }
  console.log(
    `From an edit to its result: ${median(delays)} ms in the median of ${EDITS}, and ${Math.round(Math.max(...delays))} at worst`,
  );
  console.log(
    `The page and its workers took ${median(cpuTimes)} ms of CPU time an edit, at a load of ${loadavg()[0].toFixed(1)}`,
  );
  if (median(delays) > TARGET_MS) console.log(`That misses the target of ${TARGET_MS} ms`);
  process.exitCode = Number(median(delays) > TARGET_MS);
} finally {
  await browser.close();
}
