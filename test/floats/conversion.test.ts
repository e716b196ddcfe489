// Random kernels under random choices of formats, without the mapper. Whatever is chosen, the integer graph must be well
// formed, stay near the noise that the model predicts, and never wrap, even on inputs far beyond their ranges.
import fc from "fast-check";
import { expect, it } from "vitest";
import { evaluate } from "../../cdfg/evaluate.js";
import { gatherEvidence } from "../../cdfg/floats/auto/evidence.js";
import { decisionsOf } from "../../cdfg/floats/formats/choices.js";
import { convert } from "../../cdfg/floats/formats/convert.js";
import { gainsOf, worstNoise } from "../../cdfg/floats/formats/noise.js";
import { prepareForFormats } from "../../cdfg/floats/formats/prepare.js";
import { realProgramOf, siteOf } from "../../cdfg/floats/formats/program.js";
import { reachesOf } from "../../cdfg/floats/formats/reach.js";
import { needsMaths } from "../../cdfg/floats/maths/functions.js";
import { interpret } from "../../cdfg/interpreter.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import { callInCells, callsFor } from "../../driver/accuracy/calls.js";
import { typicalCalls } from "../../driver/calibration.js";
import { interfaceOf } from "../../driver/reference.js";
import { translate } from "../../frontend/index.js";
import { seededRandom } from "../../support/random.js";

const RUNS = process.env.EXHAUSTIVE ? 150 : 6;
const LENGTH = 24;

const number = fc.constantFrom("0.5", "2", "3", "0.3", "-1.7", "0.004", "250", "1", "-0.125", "1000.5");
const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3, depthSize: "large" },
    fc.constantFrom("a[n]", "b[n]", "state", "s[n]", "gain"),
    fc
      .tuple(tie("expression"), fc.constantFrom("+", "-", "*"), tie("expression"))
      .map((parts) => `(${parts.join(" ")})`),
    fc.tuple(tie("expression"), fc.constantFrom("+", "*", "*", "/"), number).map((parts) => `(${parts.join(" ")})`),
    fc
      .tuple(tie("expression"), tie("expression"), number)
      .chain(([x, y, c]) =>
        fc.constantFrom(
          `fmax(${x}, ${y})`,
          `fmin(${x}, ${c})`,
          `(n % 3 ? ${x} : ${y})`,
          `(n & 1 ? ${x} : ${c})`,
          `fabs(${x})`,
          `(-${x})`,
          `(${x} / (fabs(${y}) + 0.5))`,
          `sqrt(fabs(${x}) + 0.1)`,
          `log(fabs(${x}) + 1)`,
          `hypot(${x}, ${y})`,
          `atan(${x})`,
          `atan2(${x}, fabs(${y}) + 1)`,
          `tanh(fmin(fabs(${x}), 3))`,
          `exp(-fabs(${x}))`,
          `cos(fmin(fabs(${x}), 20))`,
          `pow(fabs(${x}) + 1, 0.7)`,
        ),
      ),
  ),
}));

const kernel = fc.tuple(expression, expression, fc.constantFrom("0", "0.5", "0.9")).map(([first, second, pole]) =>
  `#include <math.h>
      void k(const double a[${LENGTH}], const double b[${LENGTH}], const short s[${LENGTH}], double gain, double y[${LENGTH}]) {
        double state = 0.1, sum = 0;
        for (int n = 0; n < ${LENGTH}; n++) {
          state = ${pole} * state + (double)${first.replaceAll("state", "gain")};
          y[n] = sum += (double)${second.replaceAll("s[n]", "(double)s[n]")};
        }
      }`.replaceAll(/(?<!\(double\))s\[n\]/g, "(double)s[n]"),
);

function inputFor(random, size) {
  const noise = (peak) => Array.from({ length: LENGTH }, () => size * peak * (2 * random() - 1));
  return { a: noise(1), b: noise(40), s: noise(300).map(Math.round), gain: size * (0.5 + random()) };
}

/** The outputs as reals. A sum or a product whose type does not hold its result fails the test. */
function runConverted(source, converted, call) {
  const kernelOf = interfaceOf(converted);
  const afterBlock = (block, read) => {
    for (const node of block.nodes.filter(({ op }) =>
      ["add", "sub", "mul", "min", "max", "abs", "select"].includes(op),
    ))
      if (evaluate(node.op, "i64", node.args.map(read)) !== read(node)) throw new Error(`${node.op} wraps`);
  };
  const run = interpret(converted, callInCells(source, converted, kernelOf, call).cells, { afterBlock, check: true });
  expect(run.problems).toEqual([]);
  const y = converted.objects.find(({ name, external }) => external && name === "y");
  return run.cells.get(y).map((cell) => Number(cell) / 2 ** y.external.type.element.fraction);
}

/** Whether the operand takes many values, and none so large that a word cannot resolve a function's bends. */
function varies(program, { typical }, node) {
  const [low, high] = typical.get(siteOf(program, node))?.range ?? [-1, 1];
  return high > low && Math.max(-low, high) < 1000;
}

it("converts random kernels under any choices", async () => {
  const property = fc.asyncProperty(kernel, fc.nat(), async (text, seed) => {
    const random = seededRandom(seed);
    const { graph: source } = await translate([{ name: "k.c", text }]);
    const [typical, beyond] = [1, 100].map((size) => typicalCalls(source, { data: inputFor(random, size) })[0]);
    const real = interpret(source, typical.cells).cells.get(source.objects.find(({ name }) => name === "y"));
    fc.pre(real.every((value) => Math.abs(value) < 1e7) && real.some((value) => Math.abs(value) > 1e-6));
    const program = realProgramOf(prepareForFormats(source, 0));
    const knowledge = { typical: callsFor(program.graph, [typical]), ranges: {}, mayAssume: false };
    const { evidence, tapes } = gatherEvidence(program, knowledge);
    const reaches = reachesOf(program, evidence, { factor: 2, isCautious: false });
    const decisions = decisionsOf(program, reaches, []);
    const problem = { program, reaches, observations: evidence.typical, decisions, runs: tapes[0].runs };
    const gains = gainsOf(tapes);
    // The model is linear, and takes a function's error to vary from one sample to the next.
    const isModelled = program.values.every(
      (node) => !needsMaths(node) || node.args.every((arg) => varies(program, evidence, arg)),
    );
    for (const boldness of [0, 0.3, 0.6, 1, 1, 3]) {
      const pick = ({ kind, options }) =>
        options[
          Math.min(
            options.length - 1,
            Math.floor(/pare/.test(kind) ? 3 * random() ** 3 : boldness * random() * options.length),
          )
        ];
      const converted = convert(problem, new Map(decisions.all.map((decision) => [decision, pick(decision)])));
      const graph = converted.finish();
      verifyGraph(graph);
      runConverted(source, graph, beyond);
      const got = runConverted(source, graph, typical);
      const power = (values) => values.reduce((sum, value) => sum + value * value, 0);
      const measured = power(got.map((value, n) => value - real[n])) / power(real);
      if (isModelled)
        expect(measured).toBeLessThan(100 * worstNoise(gains, converted.conversion.roundings).power + 1e-12);
    }
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: RUNS, endOnFailure: true });
});
