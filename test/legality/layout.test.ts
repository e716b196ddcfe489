// Asks directly what the layout leaves to AGUs, loop counters and copies. Whether a mapping would run into one of these
// checks depends on the plan that wins and on where the arrays come to lie, so the test chooses those itself.
import { describe, expect, it } from "vitest";
import { subscriptReader } from "../../cdfg/layout/subscripts.js";
import { copyOnTile } from "../../cdfg/layout/tile-copies.js";
import { planAddresses } from "../../cdfg/layout/walks.js";
import { accessesByObject } from "../../cdfg/objects.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";
import { counted, expectSameResults, runPasses, sceneOf, sourceOf } from "./alone.js";

const kernel = (body) =>
  `#include <montium.h>\nvoid k(const short x[64], short y[256], unsigned char n, unsigned char m) { ${body} }`;

it.each([
  [3, "", "order[i]"],
  [0, "", "2 * order[i]"],
  [0, "", "order[i] + 1"],
  [0, "order[n & 7] = 0;", "order[i]"],
])("an AGU reverses %i bits in `%s x[%s]`", async (wanted, before, subscript) => {
  const { graph, accesses } = sceneOf(
    await counted(
      kernel(`static short order[8] = {0, 4, 2, 6, 1, 5, 3, 7};
      ${before} for (int i = 0; i < 8; i++) y[i] = x[${subscript}];`),
    ),
  );
  // As a local table has it once its first values are preset.
  accesses.order[0].node.object.origin = undefined;
  expect(subscriptReader(graph)(accesses.x[0].node).reverse).toBe(wanted);
});

describe("the plan of addresses", () => {
  /** Each array has a memory of its own. */
  async function planFor(body, base = 0) {
    const { graph, flow, accesses } = sceneOf(await counted(kernel(body)));
    const objects = [...accessesByObject(graph.blocks).keys()];
    const layout = new Map(objects.map((object, memory) => [object, { memory, base, mayWalk: true }]));
    const withheld = { counters: new Set(), walks: new Set() };
    return { accesses, ...planAddresses(graph, flow, layout, resolveParameters({}), withheld) };
  }
  const nest = (body) => `for (int r = 0; r < 8; r++) for (int c = 0; c < 8; c++) { ${body} }`;

  it.each([
    ["walk", 0],
    ["indexed", 4],
  ])("has %s addresses for a ring that starts at word %i", async (wanted, base) => {
    const { addresses, accesses } = await planFor("for (int i = 0; i < 99; i++) y[i] = x[i & 63];", base);
    expect(addresses.get(accesses.x[0].node).kind).toBe(wanted);
  });

  it.each([
    [2, ""],
    [1, "if (x[c]) break;"],
  ])("knows how far %i loops go if the inner one ends in `%s`", async (wanted, end) => {
    expect((await planFor(nest(`y[8 * r + c] = 1; ${end}`))).exactTrips.size).toBe(wanted);
  });

  it.each([
    [1, "y[8 * r + c] = x[c];"],
    [0, "montium_write(0, x[c]);"],
    [0, "y[8 * r + c] = x[(r * r & 31) + c];"],
  ])("lets the runs of %i loop overlap in `%s`", async (wanted, body) => {
    expect((await planFor(nest(body))).seamless.size).toBe(wanted);
  });

  it.each([
    [2, "a size", "if (n > 5) y[99] = 1;"],
    [1, "a size, inside a loop", "for (int i = 0; i < 9; i++) { y[i] = 2; if (n > 5) y[99] = 1; y[i + 1] = 3; }"],
    [1, "a size and the data", "if (n > x[0]) y[99] = 1;"],
    [1, "the high half of a product of sizes", "if ((long long)(n << 23) * (n << 22)) y[99] = 1;"],
  ])("leaves %i branches to the host beside a test of %s", async (wanted, _, test) => {
    expect((await planFor(`for (int i = 0; i < n; i++) y[i] = 0; ${test}`)).decided.size).toBe(wanted);
  });
});

it.each([
  ["slides up", "y[i] = x[i] + x[i + 1] + x[i + 2];"],
  ["slides down", "y[i] = x[40 - i] + x[41 - i] + x[42 - i];"],
  ["is not read in every iteration", "if (i & n) y[i] = x[i] + x[i + 1] + x[i + 2];"],
  ["reaches far past the array", "y[i] = x[i] + x[i + 1] + (n > 9 ? x[i + 70] : 0);", "ifConvert"],
])("the tile copies an array whose window %s", async (_, body, pass = "simplify") => {
  const text = kernel(`for (int i = 0; i < 30; i++) ${body}`);
  const graph = await counted(text);
  runPasses(graph, [pass]);
  const copies = sceneOf(graph).accesses.x.map((one) => ({
    object: one.node.object,
    accesses: [one],
    banks: new Map(),
  }));
  copyOnTile(graph, copies, 1024);
  expect(new Set(copies.map(({ accesses }) => accesses[0].node.object)).size).toBe(2);
  expectSameResults(await sourceOf(text), graph, { n: [0n, 9n] });
});
