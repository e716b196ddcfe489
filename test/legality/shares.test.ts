// Asks directly which cells a call sweeps, and which arrays the shares of a nest may divide. A cell that is wrongly
// left out, or wrongly fetched, only shows in a result for some sizes and some numbers of shares.
import { describe, expect, it } from "vitest";
import { SweepWindows, sweepOf } from "../../cdfg/analysis/sweeps.js";
import { integer } from "../../cdfg/edit.js";
import { divisibleArrays } from "../../cdfg/passes/loops/shares/divisible.js";
import { asIndependent, asUniform, bearsUndefinedRows } from "../../cdfg/passes/loops/shares/nest.js";
import { asideOf } from "../../cdfg/passes/memory/set-aside.js";
import { counted, sceneOf } from "./alone.js";

const MEMORY_WORDS = 1024;
const ROWS = "for (int r = 0; r < 9; r++)";
const COLUMNS = "for (int c = 0; c < 7; c++)";

const sceneFor = async (body, length = 900) =>
  sceneOf(await counted(`int k(short x[900], short y[${length}], short z[9], int n) { int s = 0; ${body} return s; }`));

describe("an access", () => {
  it.each([
    [true, "in every iteration", "y[9 * r] = 1;"],
    [false, "under a test of the data", "if (x[r]) y[9 * r] = 1;"],
    [false, "in a loop with a break", "y[9 * r] = 1; if (x[r]) break;"],
    [false, "that the data moves", "y[9 * r + x[r]] = 1;"],
  ])("has a sweep (%s) if it is one %s", async (wanted, _, body) => {
    const { flow, calls, accesses } = await sceneFor(`${ROWS} { ${body} }`);
    expect(sweepOf(flow, calls, accesses.y[0]) !== undefined).toBe(wanted);
  });

  it.each([
    [true, "9"],
    [false, "9000"],
    [false, "n"],
  ])("that may stray has one (%s) with a stride of %s", async (wanted, stride) => {
    const { flow, calls, accesses } = await sceneFor(`${ROWS} s += y[${stride} * r];`);
    accesses.y[0].node.speculative = true;
    expect(sweepOf(flow, calls, accesses.y[0]) !== undefined).toBe(wanted);
  });

  it.each([
    [true, "y[90 * r + c] = 1;"],
    [false, "y[90 * r + 2 * c] = 1;"],
    [false, "for (int k = 0; k < 3; k++) y[90 * r + c + k] = 1;"],
    [false, "for (int k = 0; k < 3; k++) y[90 * r + 5 * c + k] = 1;"],
  ])("is known to fill its window (%s) in `%s`", async (wanted, body) => {
    const { flow, calls, accesses } = await sceneFor(`${ROWS} ${COLUMNS} ${body}`);
    expect(new SweepWindows(flow, calls).areExact([sweepOf(flow, calls, accesses.y[0])])).toBe(wanted);
  });
});

describe("the rows of a nest", () => {
  it.each([
    [true, "x"],
    [false, "y"],
  ])("take one way (%s) if they store to y and branch on %s[0]", async (wanted, tested) => {
    const { flow, loops } = await sceneFor(`${ROWS} { if (${tested}[0]) z[r] = 1; y[r] = r; }`);
    expect(asUniform(flow, loops[0]) !== undefined).toBe(wanted);
  });

  it.each([
    [true, "an update", "y[r] += x[r];"],
    [false, "an update whose result is used behind the nest", "s = y[r] += x[r];"],
    [false, "an update whose result is stored elsewhere", "z[r] = y[r] += x[r];"],
  ])("may be done twice (%s) with %s", async (wanted, _, body) => {
    const { flow, calls, loops } = await sceneFor(`${ROWS} ${body}`);
    expect(asIndependent(flow, calls, asUniform(flow, loops[0]), []) !== undefined).toBe(wanted);
  });

  it.each([
    [true, "y[r] = x[r] + z[r];"],
    [false, "y[r] = x[z[r]];"],
    [false, "y[r] = x[r] / z[r];"],
  ])("may run on undefined words (%s) in `%s`", async (wanted, body) => {
    const { flow, calls, loops } = await sceneFor(`${ROWS} ${body}`);
    expect(bearsUndefinedRows(flow, asIndependent(flow, calls, asUniform(flow, loops[0]), []))).toBe(wanted);
  });
});

describe("the shares divide an array", () => {
  const isDivided = ({ flow, calls, loops }) =>
    divisibleArrays(flow, calls, loops.at(-1), MEMORY_WORDS).some(({ object }) => object.name === "y");
  const [FILL, SUM] = [`${ROWS} y[r + 1] = r;`, `${ROWS} s += y[r];`];

  it.each([
    [true, "with a store in front", `y[0] = 1; ${FILL}`],
    [false, "with two stores to the cell in front", `y[0] = 1; y[0] = 2; ${FILL}`],
    [false, "with a store in front that the data may skip", `if (x[0]) y[0] = 1; ${FILL}`],
    [false, "that is the kernel's own state", `{ static short y[20]; ${ROWS} y[r] += r; }`],
  ])("(%s) %s", async (wanted, _, body) => expect(isDivided(await sceneFor(body))).toBe(wanted));

  it.each([
    [true, "that they read", SUM],
    [true, "that they write, and other calls too", `if (n) y[n] = 1; else ${FILL}`],
    [false, "that they read, and other calls write", `if (n) y[n] = 1; else ${SUM}`],
    [false, "that is also read beside them", `s = y[n]; ${SUM}`],
  ])("and fold it (%s) if it is a long one %s", async (wanted, _, body) => {
    expect(isDivided(await sceneFor(body, 2000))).toBe(wanted);
  });

  it.each([
    ["has windows already", 900, { windows: { cell: 0, loaded: { first: integer(0), end: integer(9) } } }],
    ["is long, and starts inside the caller's", 2000, { cell: 4 }],
    ["is long, and a bank of the caller's", 2000, { stride: 2 }],
    ["is long, and padded", 2000, { within: [0, 1500] }],
    ["is long, and not used in every call", 2000, { when: integer(1) }],
  ])("but not one that %s", async (_, length, origin) => {
    const scene = await sceneFor(SUM, length);
    Object.assign(scene.accesses.y[0].node.object.origin, origin);
    expect(isDivided(scene)).toBe(false);
  });
});

it.each([
  [1, "if (n) { y[1] = 1; y[2] = 2; } else y[3] = 3;"],
  [0, "if (n) y[1] = 1; else y[3] = 3; y[2] = 2;"],
])("%i store belongs to other calls than those to cells 1 and 2 in `%s`", async (wanted, body) => {
  const { flow, calls, accesses } = await sceneFor(`${body} s = y[n];`);
  const at = (cell) => accesses.y.find(({ node }) => node.args[0].value === cell);
  expect(asideOf(flow, calls, at(1n).node.object, [at(1n), at(2n)], [at(3n)]).inOtherCalls.length).toBe(wanted);
});
