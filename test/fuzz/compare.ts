// Runs generated kernels three ways, with gcc, the interpreter and the tile, and says where they disagree.
import type { Graph, Value } from "../../cdfg/graph.js";
import { writeCaller } from "../../cli/gcc/caller.js";
import { preprocess, runNatively } from "../../cli/gcc/native.js";
import { compareContents, emptyComparison } from "../../driver/data/comparison.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import { type Contents, type Interface, isVisible, lanesOf } from "../../driver/data/interface.js";
import { seededRandom } from "../../driver/data/made-up.js";
import { type DataObject, rangeOf } from "../../driver/data/scalars.js";
import { interfaceOf, objectOf, runSource } from "../../driver/reference.js";
import { runKernel } from "../../driver/run.js";
import { translate } from "../../frontend/index.js";
import { MontiumError } from "../../support/errors.js";
import type { ScalarType, Variable } from "../../tile/binary.js";
import { nameOf, scalarsOf } from "../../tile/cells.js";
import type { Kernel } from "./generate.js";
import { LANE_WORDS } from "./lanes.js";

const MAX_STEPS = 5_000_000;
const MAX_CYCLES = 50_000_000;
const SMALL_TILES = [
  { RF_DEPTH: 2 },
  { MEM_ADDR_WIDTH: 9 },
  { DEC_ALU_HEIGHT: 8, DEC_GINT_HEIGHT: 8, DEC_LINT_HEIGHT: 8, DEC_MEM_HEIGHT: 16, DEC_REG_HEIGHT: 8 },
  { IM_SEQ_HEIGHT: 64, NUM_LOOP_COUNTERS: 2 },
  { CR_ALU_HEIGHT: 4, CR_MEML_HEIGHT: 8, CR_MEMR_HEIGHT: 8, IR_AGU_OFFSL_HEIGHT: 4, IR_AGU_OFFSR_HEIGHT: 4 },
  { RF_DEPTH: 2, MEM_ADDR_WIDTH: 9, DEC_ALU_HEIGHT: 16, DEC_LINT_HEIGHT: 16, DEC_REG_HEIGHT: 16 },
];

export const TARGETS = ["mixed", "default", "plain", "small", "none"] as const;

export interface Checks {
  /** `plain` is -O0, and `none` stops after the interpreter. */
  target: (typeof TARGETS)[number];
  gcc: boolean;
}

export interface Failure {
  stage: "frontend" | "interpreter" | "gcc" | "compiler" | "tile" | "accuracy";
  message: string;
  /** The same for failures that are likely to have one cause. */
  group: string;
}

export interface Outcome {
  kernel: Kernel;
  input?: DataObject;
  failure?: Failure;
  compileMs: number;
}

interface Trial extends Outcome {
  reference?: { source: Graph; shown: Interface; inputs: Contents; outputs: Contents<Value> };
}

export function targetOptions({ seed, style }: Kernel, target: Checks["target"]) {
  const random = seededRandom(seed ^ 0x5bd1e995);
  const chosen =
    target === "mixed"
      ? ["default", "default", "default", "plain", "small", "small"][Math.floor(6 * random())]
      : target;
  const small = SMALL_TILES.filter((tile) => style !== "long" || !tile.MEM_ADDR_WIDTH);
  const parameters = chosen === "small" ? small[Math.floor(small.length * random())] : {};
  return { optimize: chosen !== "plain", parameters };
}

function failureOf(stage: Failure["stage"], error: unknown): Failure {
  if (!(error instanceof Error))
    return { stage, message: String(error), group: `${stage}: ${String(error).replace(/:.*/s, "")}` };
  const gist = error.message
    .split("\n")[0]
    .replace(/^\S+:\d+:\d+: /, "")
    .replace(/'[^']*'/g, "'_'")
    .replace(/-?\d[\d,.]*/g, "N");
  if (error instanceof MontiumError) return { stage, message: error.message, group: `${stage}: ${gist}` };
  const frames = (error.stack ?? "")
    .split("\n")
    .filter((line) => /^\s+at /.test(line) && !line.includes("at required"));
  const thrower = /[\w-]+\.ts/.exec(frames[0] ?? "")?.[0];
  return {
    stage,
    message: [error.message, ...frames.slice(0, 6)].join("\n"),
    group: `${stage}: ${gist.slice(0, 100)} (${thrower})`,
  };
}

/** Values anywhere in the type, or within the kernel's limits, with a taste for the ends of the range. */
function randomInputs(kernel: Kernel, shown: Interface): Contents {
  function values(name: string, types: ScalarType[]): bigint[] {
    // Each variable has a stream of its own, so that it keeps its values while others are shrunk away.
    const random = seededRandom(
      [...name].reduce((hash, letter) => Math.imul(hash, 31) + letter.charCodeAt(0), kernel.seed),
    );
    return types.map((type) => {
      const limit = kernel.limits[name] ?? (type.kind === "fixed" ? 0.9 : undefined);
      const top =
        limit === undefined ? undefined : BigInt(Math.floor(limit * (type.kind === "fixed" ? 2 ** type.fraction : 1)));
      const [low, high] = rangeOf(type);
      const [min, max] =
        top === undefined ? [low, high] : [BigInt(kernel.shortest[name] ?? (low < 0n ? -top : 0n)), top];
      const wide = (BigInt(Math.floor(random() * 2 ** 32)) << 32n) | BigInt(Math.floor(random() * 2 ** 32));
      const isLength = name === "count" || name in kernel.shortest;
      if (isLength && random() < 0.7) return max - (wide % ((max - (min > 0n ? min : 0n)) / 2n + 1n));
      const special = [min, max, 0n, 1n, -1n, wide % 16n, wide % 300n, -(wide % 300n), wide % 70_000n][
        Math.floor(random() * 22)
      ];
      return special !== undefined && special >= min && special <= max ? special : min + (wide % (max - min + 1n));
    });
  }
  const variables = shown.variables.filter(({ input }) => input !== "none");
  return {
    cells: new Map(
      variables.map((one) => [
        one,
        values(
          nameOf(one),
          scalarsOf(one.type).map(({ type }) => type),
        ),
      ]),
    ),
    lanes: new Map(
      lanesOf(shown, "in").map(({ lane, type }) => [lane, values(`lane${lane}`, Array(LANE_WORDS).fill(type))]),
    ),
  };
}

const sourcesOf = (kernel: Kernel) => [{ name: "kernel.c", text: kernel.text }];

async function interpretKernel(trial: Trial): Promise<void> {
  const { kernel } = trial;
  const { graph: source } = await translate(sourcesOf(kernel), { entry: "kernel", sizes: kernel.sizes });
  const shown = interfaceOf(source);
  const inputs = randomInputs(kernel, shown);
  trial.input = contentsAsData(shown, inputs, "in");
  const run = runSource(source, shown, inputs, MAX_STEPS);
  if (!run) trial.failure = failureOf("interpreter", "endless");
  else if (run.problems.length > 0)
    trial.failure = failureOf("interpreter", `undefined behaviour: ${run.problems[0].message}`);
  else trial.reference = { source, shown, inputs, outputs: run.outputs };
}

/** One gcc call serves all the kernels: macros give each its own names. */
function compareWithGcc(trials: Trial[], flags: string[]): void {
  const calls = trials.map(({ kernel, reference: { source, shown, inputs } }, i) => {
    return { kernel: shown, inputs, caller: writeCaller([kernel.text], source, shown, `montium_call${i}`) };
  });
  const texts = trials.map(({ kernel: { text, globals } }, i) => {
    const [defines, undefines] = [
      globals.map((name) => `#define ${name} ${name}_${i}\n`),
      globals.map((name) => `#undef ${name}\n`),
    ];
    return `${defines.join("")}${text.replace(/^#include.*\n/gm, "")}${calls[i].caller.additions[0]}${undefines.join("")}`;
  });
  const headers = ["string.h", "math.h", "montium.h"].map((header) => `#include <${header}>\n`).join("");
  let results: Contents<Value>[];
  try {
    results = runNatively([preprocess({ name: "batch.c", text: headers + texts.join("") }, [], {})], calls, flags);
  } catch (error) {
    if (trials.length === 1) trials[0].failure = failureOf("gcc", error);
    else
      for (const half of [trials.slice(0, trials.length >> 1), trials.slice(trials.length >> 1)])
        compareWithGcc(half, flags);
    return;
  }
  for (const [i, trial] of trials.entries()) {
    const comparison = emptyComparison();
    const { shown, outputs } = trial.reference;
    // gcc computes floats in single precision, and the interpreter in double.
    compareContents(comparison, shown, outputs, results[i], { tolerance: ({ kind }) => (kind === "fixed" ? 1e-5 : 0) });
    if (comparison.first) trial.failure = failureOf("gcc", `the interpreter differs from gcc: ${comparison.first}`);
  }
}

/** A kernel with static locals is called twice, to see that it keeps them. */
function runOnTile(trial: Trial, compilation): Failure | undefined {
  const { source, shown, inputs, outputs } = trial.reference;
  const variables: Variable[] = compilation.binary.variables;
  const counterpart = (variable: Variable) => variables.find((other) => nameOf(other) === nameOf(variable));
  for (const variable of shown.variables.filter(({ output }) => output)) {
    const before = inputs.cells.get(variable) ?? objectOf(source, variable).initial ?? [];
    const changes = outputs.cells
      .get(variable)
      ?.some((cell, i) => typeof cell === "bigint" && cell !== (before[i] ?? 0n));
    if (changes && !counterpart(variable)?.output)
      return failureOf("compiler", `an output is missing: ${nameOf(variable)}`);
  }
  const cells = new Map(
    [...inputs.cells]
      .filter(([variable]) => counterpart(variable))
      .map(([variable, values]) => [counterpart(variable), values]),
  );
  const calls = variables.every(isVisible) || shown.lanes.length > 0 ? [cells] : [cells, cells];
  const options = { check: trial.kernel.seed % 2 === 1, maxCycles: MAX_CYCLES };
  const { bits, accuracy, saturations } = runKernel(
    compilation,
    { calls, laneInputs: inputs.lanes },
    options,
    [],
  ).check;
  if (bits.first) return failureOf("tile", `the tile differs from the interpreter: ${bits.first}`);
  const lsb = (accuracy?.largestError ?? 0) * 32768;
  if (saturations > 0 || lsb <= trial.kernel.toleranceLsb) return undefined;
  return failureOf("accuracy", `fixed point is far from floating point: ${lsb.toFixed(1)} units in the last place`);
}

async function compileAndRun(trial: Trial, target: Checks["target"]): Promise<void> {
  const { kernel } = trial;
  const { compileSources } = await import("../../driver/compile.js");
  const start = performance.now();
  const compilation = await compileSources(sourcesOf(kernel), {
    entry: "kernel",
    sizes: kernel.sizes,
    ...targetOptions(kernel, target),
  });
  trial.compileMs = performance.now() - start;
  try {
    trial.failure = runOnTile(trial, compilation);
  } catch (error) {
    trial.failure = failureOf("tile", error);
  }
}

/** `starting` hears of each kernel before it is worked on, so that a hang can be blamed on it. */
export async function compareKernels(
  kernels: Kernel[],
  checks: Checks,
  starting = (_: Kernel) => {},
  gccFlags: string[] = [],
): Promise<Outcome[]> {
  const trials = kernels.map((kernel): Trial => ({ kernel, compileMs: 0 }));
  async function attempt(stage: Failure["stage"], work: (trial: Trial) => Promise<void>) {
    for (const trial of trials.filter(({ failure }) => !failure)) {
      starting(trial.kernel);
      await work(trial).catch((error) => {
        trial.failure = failureOf(stage, error);
      });
    }
  }
  await attempt("frontend", interpretKernel);
  const interpreted = trials.filter(({ reference }) => reference);
  if (checks.gcc && interpreted.length > 0) compareWithGcc(interpreted, gccFlags);
  if (checks.target !== "none") await attempt("compiler", (trial) => compileAndRun(trial, checks.target));
  return trials.map(({ reference, ...outcome }) => outcome);
}
