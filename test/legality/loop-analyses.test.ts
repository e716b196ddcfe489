// Asks the analyses of loops directly, where today's passes would give up for some other reason anyway. Each is shown
// one loop that it accepts, so that a refusal means something.
import { describe, expect, it } from "vitest";
import { counterOf } from "../../cdfg/analysis/counted.js";
import { carriedDistance, cellForm, mayCarry } from "../../cdfg/analysis/dependence.js";
import { areDigits } from "../../cdfg/analysis/digits.js";
import { Ranges } from "../../cdfg/analysis/ranges.js";
import { asCounted } from "../../cdfg/passes/loops/build.js";
import { countToLimit } from "../../cdfg/passes/loops/distribute/early-exits.js";
import { privateArrays } from "../../cdfg/passes/loops/distribute/statements.js";
import { isPerfect } from "../../cdfg/passes/loops/nests.js";
import { foldOf, isPlainSum, reductionsOf } from "../../cdfg/passes/loops/reductions.js";
import { rerollLoops } from "../../cdfg/passes/loops/reroll.js";
import { skew } from "../../cdfg/passes/loops/skew.js";
import { graphOf } from "../passes/runner.js";
import { counted, runPasses, sceneOf, sourceOf } from "./alone.js";

const sceneFor = async (body) =>
  sceneOf(
    await counted(`int k(short x[200], short y[200], unsigned char n, int big) { int s = 0; ${body} return s; }`),
  );

it.each([
  [true, "passes its sum round", "for (int c = 0; c < 9; c++) s += x[c + r];"],
  [false, "has a further loop", "int t = r; do t = t * t + 1; while (t < 9); for (int c = 0; c < 9; c++) y[c] = t;"],
  [false, "reads the sum as a row found it", "int old = s; for (int c = 0; c < 9; c++) s += x[c] | old;"],
  [false, "leaves a value of the last row", "s = x[r]; for (int c = 0; c < 9; c++) y[9 * r + c] = 1;"],
])("a nest is perfect (%s) if it %s", async (wanted, _, row) => {
  const { flow, loops } = await sceneFor(`for (int r = 0; r < 9; r++) { ${row} }`);
  expect(isPerfect(flow, asCounted(flow, loops[0]), asCounted(flow, loops.at(-1)))).toBe(wanted);
});

describe("a carried value", () => {
  /** A loop over words `%x` that carries `%s` of some type, and a second value `%t`. */
  function loopWith(type, body, handed = "%new, %t") {
    const { flow, loops } = sceneOf(
      graphOf(`object @x 8 x i16
        b0:
          jump b1(0:i32, 0:i32, 0:i32)
        b1(%i: u16 <= 7, %s: ${type}, %t: i32):
          %x: i16 = load @x %i
          ${body}
          %next: u16 = add %i, 1:i32
          %more: u1 = ne %next, 8:i32
          branch %more b1(%next, ${handed}) b9
        b9:
          return`),
    );
    return [flow, loops[0], loops[0].header.params[1]] as const;
  }

  it.each([
    ["sum", "i32", "%new: i32 = add %s, %x"],
    [undefined, "i32", "%new: i16 = add %s, %x"],
    ["min", "i16", "%new: i16 = min %s, %x"],
    [undefined, "i8", "%new: i8 = min %s, %x"],
    [undefined, "i32", "%new: i32 = add %s, %x", "%x, %new"],
    [undefined, "i32", "%new: i32 = add %s, %x\nbranch %new b2 b3\nb2:\nstore.i16 @x %i, 0:i16\njump b3\nb3:"],
  ])("folds as %s if it is an %s under `%s`", (kind, type, body, handed = undefined) => {
    expect(foldOf(...loopWith(type, body, handed))).toBe(kind);
  });

  it.each([
    ["max", "%new: i32 = max %s, %x"],
    [undefined, "%new: i8 = max %s, %x"],
  ])("is reduced as %s by `%s`", (kind, body) => {
    const [flow, loop, param] = loopWith("i32", body);
    expect(reductionsOf(flow, loop).get(param)).toBe(kind);
  });

  it.each([
    [true, "i32"],
    [false, "i8"],
  ])("is a plain sum (%s) if it passes through an %s", (wanted, type) => {
    const [, { header }, param] = loopWith("i32", `%part: ${type} = add %s, %x\n%new: i32 = add %part, %x`);
    expect(isPlainSum(param, header.nodes[2])).toBe(wanted);
  });
});

describe("a store may meet itself in a later iteration", () => {
  const nest = (counts, subscript) =>
    `${counts.map((count, at) => `for (unsigned ${"ijkl"[at]} = 0; ${"ijkl"[at]} < ${count}; ${"ijkl"[at]}++)`).join(" ")} y[${subscript}] = 1;`;

  it.each([
    [false, "that moves on", nest([9, 9], "9 * i + j")],
    [true, "whose stride comes round in 32 bits", nest([9], "0x80000000u * i")],
    [true, "whose equation takes long to solve", nest([200, 200, 200, 200], "7 * i + 6 * j + 4 * k + 2 * l")],
  ])("(%s) with a subscript %s", async (wanted, _, body) => {
    const { flow, loops, accesses } = await sceneFor(body);
    expect(mayCarry(flow, loops[0], accesses.y[0].node, accesses.y[0].node)).toBe(wanted);
  });

  it.each([
    [undefined, "i + n"],
    [1, "i + x[i]"],
  ])("at a distance of %s with the subscript %s", async (wanted, subscript) => {
    const { flow, loops, accesses } = await sceneFor(`for (int i = 0; i < 9; i++) y[${subscript}] = 1;`);
    const form = cellForm(accesses.y[0].node.args[0]);
    const isInvariant = (node) => flow.isInvariant(node, loops[0]);
    expect(carriedDistance(form, form, { counter: counterOf(flow, loops[0]), most: 9, isInvariant })).toBe(wanted);
  });

  it.each([
    [3, "i + 3 + (unsigned char)n", "i"],
    [2, "2 * i + 3 + (unsigned char)n", "2 * i"],
    [undefined, "i", "i + (unsigned char)n"],
    [1, "i + 1", "i + (unsigned char)n"],
    [1, "i + 300", "3 * i + (unsigned char)n"],
    [1, "i + 300", "i + (unsigned char)x[i]"],
    [1, "(i + 3 + (unsigned char)n) & 15", "i & 15"],
    [1, "i + 3 + 0x40000000u * (unsigned char)n", "i"],
  ])("no sooner than %s iterations apart with the subscripts %s and %s", async (wanted, first, second) => {
    const { graph, flow, loops, accesses } = await sceneFor(
      `for (int i = 0; i < 9; i++) y[${first}] = 1, y[${second}] = 2;`,
    );
    const [earlier, later] = accesses.y.map(({ node }) => cellForm(node.args[0]));
    const [ranges, isInvariant] = [new Ranges(graph), (node) => flow.isInvariant(node, loops[0])];
    const iterations = { counter: counterOf(flow, loops[0]), most: 9, isInvariant, rangeOf: (node) => ranges.of(node) };
    expect(carriedDistance(earlier, later, iterations)).toBe(wanted);
  });
});

// Strides are only compared in their low words. They are exact if all subscripts lie in the array.
describe("counters are the digits of a subscript", () => {
  const store = "y[r * n + c] = 1;";
  async function areDigitsIn(body, change = (_) => {}) {
    const scene = await sceneFor(`for (int r = 0; r < 9; r++) for (int c = 0; c < n; c++) { ${body} }`);
    const { node, block } = scene.accesses.y.findLast(({ block }) => !scene.flow.loopOf.get(block).header.isFallback);
    change({ node, header: block });
    return areDigits(scene.flow, scene.flow.loopsAround(block).at(-1), node, node);
  }

  it("if it is used for all their values", async () => expect(await areDigitsIn(store)).toBe(true));
  it("but not under a test", async () => expect(await areDigitsIn(`if (x[c]) ${store}`)).toBe(false));
  it("nor if it may stray", async () => {
    expect(await areDigitsIn(store, ({ node }) => Object.assign(node, { speculative: true }))).toBe(false);
  });
  it("nor if a count may pass a word", async () => {
    const widen = ({ header }) => {
      for (const node of [header.params[0], header.exit.ifTrue.args[0]]) node.type = "u32";
    };
    expect(await areDigitsIn(store, widen)).toBe(false);
  });
  it("nor if a break may cut them short", async () => {
    const { flow, loops, accesses } = await sceneFor(
      `for (int r = 0; r < 9; r++) for (int c = 0; c < 9; c++) { y[9 * r + c] = 1; if (x[c]) break; }`,
    );
    expect(areDigits(flow, loops[0], accesses.y[0].node, accesses.y[0].node)).toBe(false);
  });
});

it.each([
  [1, "only the loop uses", "short t[4];", "t[k] = r, y[r] += t[k];", ""],
  [0, "is read behind the loop", "short t[4];", "t[k] = r, y[r] += t[k];", "s = t[2];"],
  [0, "has fields of two types", "struct { char a; short b; } t[4];", "t[k].b = r, y[r] += t[k].b;", ""],
])("%s array is private to each iteration if it is one that %s", async (wanted, _, declaration, body, behind) => {
  const { graph, flow, loops } = await sceneFor(
    `${declaration} for (int r = 0; r < 9; r++) for (int k = 0; k < 4; k++) ${body} ${behind}`,
  );
  expect(privateArrays(graph, flow, loops[0]).size).toBe(wanted);
});

it.each([
  [true, "i"],
  [false, "i & 63"],
])("a search gets a count (%s) if it goes over x[%s]", async (wanted, subscript) => {
  const { graph, flow, loops } = await sceneFor(`for (unsigned i = 0; x[${subscript}]++; i++);`);
  expect(countToLimit(graph, flow, loops[0])).toBe(wanted);
});

it.each([
  [true, 400],
  [false, 40_000],
])("a nest is skewed (%s) if both its loops run %i times, which one word must count", async (wanted, trips) => {
  const { flow, loops } = sceneOf(
    await counted(`void k(short y[${2 * trips}]) {
      for (int i = 0; i < ${trips}; i++) for (int k = 0; k < ${trips}; k++) y[i + k] += k; }`),
  );
  expect(skew(flow, asCounted(flow, loops[0]), asCounted(flow, loops[1]))).toBe(wanted);
});

// A run that shows the overflow would take two thousand million iterations.
it.each([
  [true, "x[s++]"],
  [false, "x[s++ & 7]"],
])("two counts are added (%s) if the loops go over %s", async (wanted, cell) => {
  const graph = await sourceOf(`void k(short x[200], int groups, int rest) {
    unsigned s = 0;
    for (; groups > 0; groups--) ${cell} = 1, ${cell} = 1;
    for (; rest > 0; rest--) ${cell} = 1;
  }`);
  runPasses(graph, ["promote"]);
  expect(rerollLoops(graph)).toBe(wanted);
});
