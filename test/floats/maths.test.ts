// The error bounds of docs/floats.md. `npm run test:floats` tries every 16-bit argument, and `npm test` every 61st.
import { describe, expect, it } from "vitest";
import { evaluate } from "../../cdfg/evaluate.js";
import { callMaths } from "../../cdfg/floats/maths/functions.js";
import { scaledNode } from "../../cdfg/floats/scaled-integers.js";
import { seededRandom } from "../../support/random.js";

const STRIDE = process.env.EXHAUSTIVE ? 1 : 61;
const EDGES = [-32768, -32767, -1, 0, 1, 2, 127, 128, 129, 255, 256, 16384, 32767];

/** The library's code for one call, as a function from the arguments' cells to the result in its own steps. */
function built(op, fractions, type, precision) {
  const output = { nodes: [], format: { kind: "fixed", bits: 16, fraction: 15 }, tables: new Map() };
  const params = fractions.map((fraction) => scaledNode({ op: "param", type, args: [] }, fraction));
  const result = callMaths(output, op, params, precision);
  const of = (node) => node.value ?? node.result;
  function call(cells) {
    for (const [i, { node }] of params.entries()) node.result = BigInt(cells[i]);
    for (const node of output.nodes)
      node.result = node.object
        ? node.object.initial[Number(of(node.args[0]))]
        : evaluate(node.op, node.type, node.args.map(of));
    const cell = of(result.node);
    if (!(cell >= result.low && cell <= result.high)) throw new Error(`${op}(${cells}) leaves its bounds`);
    return Number(cell) / 2 ** result.fraction;
  }
  return { call, step: 2 ** -result.fraction };
}

const positive = (x) => x > 0;
const awayFromPoles = (x) => Math.abs(Math.tan(x)) < 1;
const powerIsReal = (x, y) => x > 0 || (x === 0 && y > 0);

// The operation, the fraction bits of its arguments and of a result that saturates, the error in steps, and the domain.
const BOUNDS = [
  ["sin", [15], 15, 5],
  ["sin", [12], 15, 8],
  ["sin", [6], 15, 8],
  ["cos", [13], 15, 8],
  ["tan", [13], 12, 4, awayFromPoles],
  ["atan", [15], 15, 3],
  ["atan", [8], 15, 3],
  ["atan2", [15, 15], 15, 3],
  ["tanh", [12], 15, 3],
  ["tanh", [8], 15, 3],
  ["sqrt", [15], 15, 3, (x) => x >= 0],
  ["sqrt", [12], 12, 3, (x) => x >= 0],
  ["hypot", [15, 15], 14, 4],
  ["exp", [14], 12, 3],
  ["exp", [10], 10, 5],
  ["log", [15], 15, 12, positive],
  ["log2", [12], 15, 3, positive],
  ["log10", [15], 15, 12, positive],
  ["pow", [12, 14], 12, 16, powerIsReal],
  ["fmod", [12, 13], 12, 0, (_, y) => y !== 0],
  ["div", [15, 15], 15, 3, (_, y) => y !== 0],
  ["div", [15, 15], 8, 4, (_, y) => y !== 0],
  ["div", [8, 15], 12, 4, (_, y) => y !== 0],
];
const SATURATING = ["div", "exp", "pow", "tan", "sqrt", "hypot"];

/** Each word as the last argument. Before it go the edges, and words of every size. */
function* wordArguments(count, stride) {
  const random = seededRandom(1);
  const any = () => Math.floor((2 * random() - 1) * 2 ** (15 * Math.sqrt(random())));
  for (const edge of EDGES) for (const other of count > 1 ? EDGES : [0]) yield [other, edge].slice(-count);
  for (let word = -32768; word < 32768; word += stride) {
    yield [any(), word].slice(-count);
    if (count > 1) yield [word, any()];
  }
}

function largestError(op, fractions, isLong, fraction, isInDomain, cellLists) {
  const { call, step } = built(op, fractions, isLong ? "i32" : "i16", { isLong, fraction });
  const limit = 2 ** ((isLong ? 30 : 15) - fraction);
  const saturate = (value) => (SATURATING.includes(op) ? Math.max(-limit, Math.min(limit, value)) : value);
  let worst = { error: 0 };
  for (const cells of cellLists) {
    const reals = cells.map((cell, i) => cell / 2 ** fractions[i]);
    const got = call(cells);
    if (!isInDomain(...reals)) continue;
    const wanted = saturate(evaluate(op, "real", reals));
    // A long result that saturates has an arbitrary low word.
    if (isLong && Math.abs(wanted) === limit && Math.abs(got / wanted - 1) < 2 ** -12) continue;
    const error = Math.abs(saturate(got) - wanted) / step;
    if (!(error <= worst.error)) worst = { error, reals, got, wanted };
  }
  return worst;
}

describe.each(BOUNDS)("%s of %j fraction bits", (op, fractions, fraction, steps, isInDomain = () => true) => {
  it(`is within ${steps} steps of a word`, () => {
    const worst = largestError(op, fractions, false, fraction, isInDomain, wordArguments(fractions.length, STRIDE));
    expect(worst.error, JSON.stringify(worst)).toBeLessThanOrEqual(steps);
  });

  const longSteps = op === "pow" ? 256 : 128;
  it(`is within ${longSteps} steps of a long result`, () => {
    const random = seededRandom(2);
    const longs = [...wordArguments(fractions.length, 8 * STRIDE)].map((words) =>
      words.map((word) => (random() < 0.2 ? word : word * 65536 + Math.floor(random() * 65536))),
    );
    const isSharp = (...reals) => isInDomain(...reals) && (op !== "sin" || Math.abs(reals[0]) < 16);
    const worst = largestError(
      op,
      fractions.map((each) => each + 16),
      true,
      fraction + 14,
      isSharp,
      longs,
    );
    expect(worst.error, JSON.stringify(worst)).toBeLessThanOrEqual(longSteps);
  });
});
