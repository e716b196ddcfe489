// Runs one file test of a pass. A case is a graph in the text form of cdfg/text.ts, under comments such as these:
//
//   // pass: counters, simplify       the passes of passes.ts to run, in order. This is the first line.
//   // inputs: x, n 0..8              objects that the caller fills, with a range where not every value is valid
//   // outputs: y                     objects that the caller fills and reads back
//
// Any other object is a local variable. The graph is verified before and after each pass, and the interpreter must
// find the same outputs before and after, on seeded random inputs.
import { expect } from "vitest";
import { cellType } from "../../cdfg/graph.js";
import { markOrigins } from "../../cdfg/objects.js";
import { printGraph } from "../../cdfg/text.js";
import { parseGraph } from "../../cdfg/text-parser.js";
import { bitsOf, isSigned, maxOf, minOf } from "../../cdfg/types.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import { seededRandom } from "../../driver/data/made-up.js";
import { upTo } from "../../support/lists.js";

import { interpretParts } from "./parts.js";

const CALLS = 25;
/** A pass that makes a loop endless fails here, and not by the test's time limit. */
const STEP_LIMIT = 100_000;

function listAfter(keyword, text) {
  return new RegExp(`^ *// ${keyword}: (.*)$`, "m").exec(text)?.[1].split(/, */) ?? [];
}

export function passesOf(text) {
  return listAfter("pass", text.split("\n")[0]);
}

export function interfaceOf(text) {
  const listed = (keyword, role) => listAfter(keyword, text).map((item) => [role, ...item.split(/ |\.\./)]);
  return [...listed("inputs", "value"), ...listed("outputs", "pointee")].map(([role, name, ...range]) => ({
    role,
    name,
    range: range.map(BigInt),
  }));
}

export function graphOf(text) {
  const graph = parseGraph(text);
  for (const { name, role } of interfaceOf(text)) {
    const object = graph.objects.find((one) => one.name === name);
    expect(object, `the object @${name}`).toBeDefined();
    const cell = cellType(object, 0);
    const element = { kind: "integer", bits: bitsOf(cell), signed: isSigned(cell) };
    const type = object.length > 1 ? { kind: "array", length: object.length, element } : element;
    Object.assign(object, { external: { path: [name], role, type } });
  }
  markOrigins(graph);
  verifyGraph(graph, "parsing the case");
  return graph;
}

/** The ends of a range and its small values are where passes go wrong, so they come often. */
export function randomValue(type, [low, high], random) {
  if (type === "real") return 2 * random() - 1;
  const [least, most] = [low ?? minOf(type), high ?? maxOf(type)];
  const notable = [least, most, 0n, 1n, -1n].filter((value) => value >= least && value <= most);
  if (random() < 0.3) return notable[Math.floor(random() * notable.length)];
  const bits = (BigInt(Math.floor(random() * 2 ** 32)) << 32n) | BigInt(Math.floor(random() * 2 ** 32));
  return least + (bits % (most - least + 1n));
}

function randomCall(text, graph, seed) {
  const random = seededRandom(seed);
  return Object.fromEntries(
    interfaceOf(text).map(({ name, range }) => {
      const object = graph.objects.find((one) => one.name === name);
      return [name, upTo(object.length, (cell) => randomValue(cellType(object, cell), range, random))];
    }),
  );
}

function outputsOf(graph, call, check) {
  const { outputs, problems } = interpretParts(graph, call, ({ name }) => name, { check, stepLimit: STEP_LIMIT });
  expect(problems.map(({ message }) => message)).toEqual([]);
  return outputs;
}

/** The case's comments say what the interface is, so only the origins of new parts are printed. */
function textOf(graph) {
  for (const object of graph.objects.filter(({ external }) => external))
    Object.assign(object, { external: undefined, origin: undefined });
  return printGraph(graph).replace(/^graph .*\n/, "");
}

/** Returns the graph after the passes, as text. */
export function runCase(text, passes) {
  const [before, after] = [graphOf(text), graphOf(text)];
  expect(passesOf(text), "the first line must be '// pass: NAME'").not.toEqual([]);
  expect(listAfter("outputs", text), "without outputs, nothing could be compared").not.toEqual([]);
  for (const name of passesOf(text)) {
    expect(Object.keys(passes)).toContain(name);
    passes[name](after);
    verifyGraph(after, name);
  }
  for (const seed of upTo(CALLS, (index) => index + 1)) {
    const call = randomCall(text, before, seed);
    // Only the case itself must stay inside its arrays. A pass may add loads whose values are never used.
    expect(outputsOf(after, call, false), `the outputs for seed ${seed}`).toEqual(outputsOf(before, call, true));
  }
  return textOf(after);
}
