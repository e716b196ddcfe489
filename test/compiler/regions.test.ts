// Each region of a kernel gets a mapping of its own.
import { describe, expect, it } from "vitest";
import { Flow } from "../../cdfg/analysis/flow.js";
import { Regions } from "../../driver/mapping/regions.js";
import { upTo } from "../../support/lists.js";
import { checked, compileText } from "./kernels.js";

const PARAMETERS =
  "const short a[16][24], short b[8][12], const short x[160], short y[128], const short h[32], short v[400]";
const POOL = `for (int r = 0; r < 8; r++) for (int c = 0; c < 12; c++) { short m = a[2 * r][2 * c];
  for (int k = 1; k < 4; k++) if (a[2 * r + k / 2][2 * c + k % 2] > m) m = a[2 * r + k / 2][2 * c + k % 2];
  b[r][c] = m; }`;
const FILTER =
  "for (int n = 0; n < 128; n++) { int s = 0; for (int k = 0; k < 32; k++) s += h[k] * x[n + k]; y[n] = s >> 15; }";
const kernelOf = (...loops) => `void f(${PARAMETERS}) {\n${loops.join("\n")}\n}`;

describe("the regions", () => {
  it("are the outermost loops, in their order", async () => {
    const { source } = await compileText(kernelOf(POOL, FILTER));
    const regions = new Regions(source);
    const byLine = new Flow(source).loops.map((loop) => [loop.header.at.line, regions.ofLoop(loop)]);
    expect(byLine.sort(([a], [b]) => a - b).map(([, region]) => region)).toEqual([0, 0, 0, 1, 1]);
  });

  it("become one where the passes fuse them", async () => {
    const passes = [3, 5].map((term) => `for (int i = 0; i < 400; i++) v[i] = v[i] * ${term} + 1;`);
    const { source, optimised } = await compileText(kernelOf(...passes, FILTER));
    const regions = new Regions(source);
    expect(regions.count).toBe(3);
    regions.joinVanished(new Flow(optimised));
    expect(regions.count).toBe(2);
  });
});

describe("a kernel whose fastest regions do not fit together", () => {
  it("narrows only the one that loses least by it", async () => {
    const parameters = { CR_MEML_HEIGHT: 10, CR_MEMR_HEIGHT: 10 };
    const [pool, filter, both] = await Promise.all(
      [[POOL], [FILTER], [POOL, FILTER]].map((loops) => checked(kernelOf(...loops), { parameters })),
    );
    expect(both.kernel.binary.configurations).toHaveLength(1);
    expect(both.intervals).not.toEqual([...pool.intervals, ...filter.intervals]);
    expect(both.intervals.at(-1)).toBe(filter.intervals.at(-1));
  });
});

it("takes no more rounds for many loops than for a few", async () => {
  const roundsFor = async (count) => {
    const loops = upTo(
      count,
      (at) => `for (int i = 0; i < ${300 + at}; i++) v[i] = (v[i] ${"+^*-"[at % 4]} v[i + ${at + 1}]) >> ${at % 7};`,
    );
    const heard = [];
    await compileText(kernelOf(...loops), { observe: undefined, progress: (activity) => heard.push(activity) });
    return heard.filter((activity) => activity === "optimising").length;
  };
  expect(await roundsFor(48)).toBeLessThanOrEqual(2 * (await roundsFor(12)));
});
