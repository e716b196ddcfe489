// Runs generated kernels with gcc, the interpreter and the tile, a few calls in a row, and says where they disagree.
import type { Graph, Value } from "../../cdfg/graph.js";
import { writeCaller } from "../../cli/gcc/caller.js";
import { preprocess, runNatively } from "../../cli/gcc/native.js";
import type { RecordedCall } from "../../driver/calls.js";
import { compareContents, emptyComparison } from "../../driver/data/comparison.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import type { Contents, Interface } from "../../driver/data/interface.js";
import { seededRandom } from "../../driver/data/made-up.js";
import { interfaceOf, runSource, usesFloats } from "../../driver/reference.js";
import { runKernel } from "../../driver/run.js";
import { translate } from "../../frontend/index.js";
import { MontiumError } from "../../support/errors.js";
import type { DataObject } from "../../support/scalars.js";
import type { Variable } from "../../tile/binary.js";
import { initialCells, nameOf } from "../../tile/cells.js";
import { compareOnChip, mainOf } from "./chip.js";
import type { Kernel } from "./generate.js";
import { PROGRAMS } from "./generate.js";
import { randomCalls, toleranceOf } from "./inputs.js";
import { compareOffloaded } from "./offload.js";
import { comparePipelined } from "./pipeline.js";

const MAX_STEPS = 5_000_000;
const MAX_CYCLES = 50_000_000;
const SMALL_TILES = [
  { RF_DEPTH: 2 },
  { MEM_ADDR_WIDTH: 9 },
  { DEC_ALU_HEIGHT: 8, DEC_GINT_HEIGHT: 8, DEC_LINT_HEIGHT: 8, DEC_MEM_HEIGHT: 16, DEC_REG_HEIGHT: 8 },
  { IM_SEQ_HEIGHT: 64, NUM_LOOP_COUNTERS: 2 },
  { IM_SEQ_HEIGHT: 32, CR_MEML_HEIGHT: 4, CR_MEMR_HEIGHT: 4 },
  { CR_ALU_HEIGHT: 4, CR_MEML_HEIGHT: 8, CR_MEMR_HEIGHT: 8, IR_AGU_OFFSL_HEIGHT: 4, IR_AGU_OFFSR_HEIGHT: 4 },
  { RF_DEPTH: 2, MEM_ADDR_WIDTH: 9, DEC_ALU_HEIGHT: 16, DEC_LINT_HEIGHT: 16, DEC_REG_HEIGHT: 16 },
];

/** Flags for gcc. It defines a left shift of a negative number, and DSP code relies on that. */
export const UNDEFINED_BEHAVIOUR_TRAPS = [
  "-fsanitize=undefined",
  "-fno-sanitize=shift-base",
  "-fsanitize-undefined-trap-on-error",
];

export const TARGETS = [
  "mixed",
  "default",
  "plain",
  "small",
  "streams",
  "chip",
  "offload",
  "pipeline",
  "plans",
  "none",
] as const;

export interface Checks {
  /**
   * `plain` is -O0, `streams` puts arrays on lanes, `chip` goes through the host stub, `offload` runs a whole program and `pipeline` one with a loop over frames, `plans` interprets what the
   * passes make, and `none` stops after the interpreter.
   */
  target: (typeof TARGETS)[number];
  gcc: boolean;
  /** `plans` tries every plan on each kernel, and not a few. */
  everyPlan?: boolean;
  /** The main.js that runs the chip. */
  montium?: string;
}

export interface Failure {
  stage:
    | "frontend"
    | "interpreter"
    | "gcc"
    | "compiler"
    | "tile"
    | "accuracy"
    | "chip"
    | "offload"
    | "pipeline"
    | "plans";
  message: string;
  /** The same for failures that are likely to have one cause. */
  group: string;
}

export interface Outcome {
  kernel: Kernel;
  input?: DataObject;
  /** The program by file name, if it ran on the chip. */
  files?: Record<string, string>;
  /** The functions of that program that were offloaded. */
  offloaded?: string[];
  failure?: Failure;
  /** The passes that changed its graph, under any plan. For an offloaded program, the ways in which its functions ran. */
  fired?: Set<string>;
  compileMs: number;
}

interface Trial extends Outcome {
  /** `outputs` are gcc's for every call, or else the interpreter's for the first. */
  reference?: { source: Graph; shown: Interface; calls: Contents[]; outputs: Contents<Value>[] };
}

export function targetOptions({ seed, style }: Kernel, target: Checks["target"]) {
  const random = seededRandom(seed ^ 0x5bd1e995);
  const chosen =
    target === "mixed"
      ? ["default", "default", "default", "plain", "small", "small"][Math.floor(6 * random())]
      : target;
  const small = SMALL_TILES.filter((tile) => style !== "long" || !tile.MEM_ADDR_WIDTH);
  const parameters = chosen === "small" ? small[Math.floor(small.length * random())] : {};
  return { optimize: chosen !== "plain", parameters, stream: chosen === "streams" };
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

const sourcesOf = (kernel: Kernel) => [{ name: "kernel.c", text: kernel.text }];

async function interpretKernel(trial: Trial): Promise<void> {
  const { kernel } = trial;
  if (kernel.style in PROGRAMS) return;
  const { graph: source } = await translate(sourcesOf(kernel), { entry: "kernel", sizes: kernel.sizes });
  const shown = interfaceOf(source);
  const calls = randomCalls(kernel, shown);
  const [inputs] = calls;
  trial.input = contentsAsData(shown, inputs, "in");
  const run = runSource(source, shown, inputs, MAX_STEPS);
  if (!run) trial.failure = failureOf("interpreter", "endless");
  else if (run.problems.length > 0)
    trial.failure = failureOf("interpreter", `undefined behaviour: ${run.problems[0].message}`);
  else trial.reference = { source, shown, calls, outputs: [run.outputs] };
}

/** One gcc call serves all the kernels: macros give each its own names. */
function compareWithGcc(trials: Trial[], flags: string[]): void {
  const callers = trials.map(({ kernel, reference: { source, shown } }, i) =>
    writeCaller([kernel.text], source, shown, `montium_call${i}`),
  );
  const calls = trials.flatMap(({ reference }, i) =>
    reference.calls.map((inputs) => ({ kernel: reference.shown, inputs, caller: callers[i] })),
  );
  const texts = trials.map(({ kernel: { text, globals } }, i) => {
    const [defines, undefines] = [
      globals.map((name) => `#define ${name} ${name}_${i}\n`),
      globals.map((name) => `#undef ${name}\n`),
    ];
    return `${defines.join("")}${text.replace(/^#include.*\n/gm, "")}${callers[i].additions[0]}${undefines.join("")}`;
  });
  const headers = ["string.h", "stdlib.h", "math.h", "montium.h"].map((header) => `#include <${header}>\n`).join("");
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
  for (const trial of trials) {
    const { kernel, reference } = trial;
    const [comparison, [interpreted]] = [emptyComparison(), reference.outputs];
    reference.outputs = results.splice(0, reference.calls.length);
    // gcc computes floats in single precision, and the interpreter in double.
    const tolerance = ({ kind }) => (kind === "fixed" ? 1e-5 : Math.min(1, kernel.toleranceUnits));
    compareContents(comparison, reference.shown, interpreted, reference.outputs[0], { tolerance });
    if (comparison.first) trial.failure = failureOf("gcc", `the interpreter differs from gcc: ${comparison.first}`);
  }
}

/** Every variable after a call, also one that the compiler has wrongly taken to be no output. */
function variablesAfter({ inputs, outputs }: RecordedCall, counterparts: Map<Variable, Variable>): Contents {
  const cellsOf = (own: Variable) => outputs.cells.get(own) ?? inputs.cells.get(own) ?? initialCells(own);
  return { cells: new Map([...counterparts].map(([shown, own]) => [shown, cellsOf(own)])), lanes: outputs.lanes };
}

function runOnTile({ kernel, reference }: Trial, compilation): Failure | undefined {
  const { shown, calls, outputs } = reference;
  const counterparts = new Map<Variable, Variable>(
    compilation.binary.variables.map((own) => [shown.variables.find((other) => nameOf(other) === nameOf(own)), own]),
  );
  const given = calls.map(
    ({ cells }) => new Map([...cells].map(([variable, values]) => [counterparts.get(variable), values])),
  );
  const options = { check: kernel.seed % 2 === 1, maxCycles: MAX_CYCLES };
  const { check, recorded } = runKernel(compilation, { calls: given, laneInputs: calls[0].lanes }, options, []);
  if (check.bits.first) return failureOf("tile", `the tile differs from the interpreter: ${check.bits.first}`);
  if (check.saturations > 0)
    return kernel.neverSaturates ? failureOf("accuracy", "a saturation is reported falsely") : undefined;
  const comparison = emptyComparison();
  for (const [i, { cells, lanes }] of outputs.entries()) {
    // A static that the kernel never changes is no variable of the binary.
    const wanted = { cells: new Map([...cells].filter(([variable]) => counterparts.has(variable))), lanes };
    compareContents(comparison, shown, variablesAfter(recorded[i], counterparts), wanted, {
      tolerance: toleranceOf(kernel),
    });
    if (comparison.first && check.accuracy)
      return failureOf("accuracy", `fixed point is far from floating point: call ${i + 1}, ${comparison.first}`);
    if (comparison.first)
      return failureOf("tile", `the tile differs from the reference: call ${i + 1}, ${comparison.first}`);
  }
  return undefined;
}

async function runOnChip(trial: Trial, montium: string): Promise<void> {
  const { shown, calls } = trial.reference;
  const { files, difference } = compareOnChip(trial.kernel, shown, calls, montium);
  trial.files = files;
  if (difference) trial.failure = failureOf("chip", `the program differs from gcc: ${difference}`);
}

async function runOffloaded(trial: Trial, montium: string): Promise<void> {
  const { kernel, reference } = trial;
  const text = kernel.text + (reference ? mainOf(kernel, reference.shown, reference.calls).text : "");
  const names = reference ? ["kernel"] : text.match(/(?<=^(?:int|void) )f\d+/gm);
  const { difference, outcomes } = compareOffloaded(text, names, montium);
  Object.assign(trial, { files: { "program.c": text }, offloaded: names, fired: outcomes });
  if (difference) trial.failure = failureOf("offload", difference);
}

async function runPipelined(trial: Trial, montium: string): Promise<void> {
  const { text, seed } = trial.kernel;
  const { difference, outcomes } = comparePipelined(text, seed, montium);
  trial.fired = outcomes;
  if (difference) trial.failure = failureOf("pipeline", difference);
}

async function tryPlans(trial: Trial, everyPlan: boolean): Promise<void> {
  const { kernel, reference } = trial;
  const { source, shown, calls } = reference;
  // What is computed from floats may be off by more than rounding, which only a run on the tile can judge.
  if (usesFloats(source) && (kernel.toleranceUnits > 0 || shown.lanes.length > 0)) return;
  const { allPlans, differenceAmongPlans, somePlans } = await import("./plans.js");
  const afresh = calls.map((call) => ({ ...call, cells: new Map([...calls[0].cells, ...call.cells]) }));
  const plans = everyPlan ? allPlans(source) : somePlans(source, kernel.seed);
  trial.fired = new Set();
  const difference = differenceAmongPlans(source, afresh, plans, { ...kernel, fired: trial.fired });
  if (difference) trial.failure = failureOf("plans", `the passes change the result: ${difference}`);
}

async function compileAndRun(trial: Trial, target: Checks["target"]): Promise<void> {
  const { kernel } = trial;
  const { compileSources } = await import("../../driver/compile.js");
  const start = performance.now();
  trial.fired = new Set();
  const compilation = await compileSources(sourcesOf(kernel), {
    entry: "kernel",
    sizes: kernel.sizes,
    observe: (pass) => void trial.fired.add(pass),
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
  if (checks.target === "chip") await attempt("chip", (trial) => runOnChip(trial, checks.montium));
  else if (checks.target === "offload") await attempt("offload", (trial) => runOffloaded(trial, checks.montium));
  else if (checks.target === "pipeline") await attempt("pipeline", (trial) => runPipelined(trial, checks.montium));
  else if (checks.target === "plans") await attempt("plans", (trial) => tryPlans(trial, checks.everyPlan));
  else if (checks.target !== "none") await attempt("compiler", (trial) => compileAndRun(trial, checks.target));
  return trials.map(({ reference, ...outcome }) => outcome);
}
