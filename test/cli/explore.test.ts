import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { paretoFront, smallestAt } from "../../report/explore/designs.js";
import { searchSmallest } from "../../report/explore/search.js";
import { tileArea, tileBits } from "../../report/explore/size.js";
import { DEFAULT_PARAMETERS } from "../../tile/parameters.js";
import { scratchFolder } from "./scratch.js";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const { folder, file } = scratchFolder();

describe("the search", () => {
  /** A kernel that needs 200 words and 11 ALU decoder entries, and is slower with fewer than 4 registers or 8. */
  function measured(design) {
    const { MEM_ADDR_WIDTH, DEC_ALU_HEIGHT, RF_DEPTH } = design.parameters;
    if (2 ** MEM_ADDR_WIDTH < 200 || DEC_ALU_HEIGHT < 11) return { ...design, failure: "too small" };
    const cycles = RF_DEPTH >= 8 ? 90 : RF_DEPTH >= 4 ? 100 : 150;
    const figures = {
      tileBits: tileBits(design.parameters),
      cycles,
      microseconds: cycles,
      heightsUsed: { DEC_ALU_HEIGHT: 11 },
    };
    return { ...design, figures };
  }

  it.each([
    [100, 4],
    [150, 2],
    [90, 8],
  ])("finds the smallest tile for %i cycles", async (cycles, RF_DEPTH) => {
    const points = [measured({ parameters: DEFAULT_PARAMETERS })];
    await searchSmallest(points[0], { cycles }, async (designs) => {
      points.push(...designs.map(measured));
      return designs.map(measured);
    });
    expect(smallestAt(points, { cycles }).parameters).toMatchObject({
      MEM_ADDR_WIDTH: 8,
      DEC_ALU_HEIGHT: 11,
      RF_DEPTH,
      WIDE_MODE: 0,
    });
  });

  it("keeps on the front only what nothing smaller matches", () => {
    const points = [16, 2, 3, 4].map((RF_DEPTH) => measured({ parameters: { ...DEFAULT_PARAMETERS, RF_DEPTH } }));
    expect(paretoFront(points).map(({ parameters }) => parameters.RF_DEPTH)).toEqual([2, 4, 16]);
  });
});

describe("a tile's size", () => {
  const tablesTimes = (factor) =>
    Object.fromEntries(
      Object.entries(DEFAULT_PARAMETERS)
        .filter(([name]) => /^(CR|DEC|IR_AGU)_.*HEIGHT/.test(name))
        .map(([name, height]) => [name, Math.max(2, factor * height)]),
    );
  const tall = { ...tablesTimes(4), MEM_ADDR_WIDTH: 8 };

  // What bench/synthesis.ts measured.
  it.each([
    [31_695, { ...tablesTimes(1 / 4), MEM_ADDR_WIDTH: 7, RF_DEPTH: 2, IM_SEQ_HEIGHT: 32, WIDE_MODE: 0 }],
    [36_319, {}],
    [39_298, { MEM_ADDR_WIDTH: 9, RF_DEPTH: 64 }],
    [40_799, { MEM_ADDR_WIDTH: 11 }],
    [45_995, tall],
  ])("is within 2%% of the %i LUTs of synthesis", (area, changes) => {
    expect(Math.abs(tileArea({ ...DEFAULT_PARAMETERS, ...changes }) / area - 1)).toBeLessThan(0.02);
  });

  it("goes by area, where a tile that stores less is larger", () => {
    const points = [tall, {}].map((changes) => ({
      parameters: { ...DEFAULT_PARAMETERS, ...changes },
      figures: { cycles: 1, microseconds: 1 },
    }));
    expect(tileBits(points[0].parameters)).toBeLessThan(tileBits(points[1].parameters));
    expect(smallestAt(points, {})).toBe(points[1]);
  });
});

it("sweeps on worker threads, and gives a table, CSV and a plot", () => {
  file("k.c", "void k(int *x) { for (int i = 0; i < 100; i++) x[i] *= 3; }");
  const options = "--sweep MEM_ADDR_WIDTH=11,10 --sweep clock=50,5000 --jobs 2 --csv k.csv --plot k.svg".split(" ");
  const { status, stdout } = spawnSync(process.execPath, [MAIN, "explore", "k.c", ...options], {
    cwd: folder,
    encoding: "utf8",
  });
  expect(status).toBe(0);
  expect(stdout).toMatch(/MEM_ADDR_WIDTH=10, clock=5000: a clock of 5000 MHz/);
  expect(stdout).toMatch(/Of 4 designs tried, the smallest .*\n.*\n {2}--clock 50\n$/);
  const [header, ...rows] = readFileSync(file("k.csv"), "utf8").trim().split("\n");
  const row = Object.fromEntries(header.split(",").map((name, i) => [name, Number(rows[2].split(",")[i])]));
  expect(row).toMatchObject({ MEM_ADDR_WIDTH: 10, pareto: 1, clockMhz: 50, microseconds: row.cycles / 50 });
  expect(row.nanojoules).toBeGreaterThan(0);
  expect(readFileSync(file("k.svg"), "utf8")).toContain("Pareto front");
});
