// A compilation only shows the plan that wins. This interprets the others too, and distributes loops that would fit.
import { Flow } from "../../cdfg/analysis/flow.js";
import { CompileError } from "../../cdfg/diagnostics.js";
import { cellType, type Graph } from "../../cdfg/graph.js";
import { interpret } from "../../cdfg/interpreter.js";
import { initialCell } from "../../cdfg/objects.js";
import { printGraph } from "../../cdfg/text.js";
import { wrap } from "../../cdfg/types.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import type { Contents } from "../../driver/data/interface.js";
import { likelyCall } from "../../driver/mapping/likely-call.js";
import { type Shape, STYLES, shapeIn } from "../../driver/mapping/plans.js";
import { prepare } from "../../driver/mapping/prepare.js";
import { Regions } from "../../driver/mapping/regions.js";
import { objectOf } from "../../driver/reference.js";
import { upTo } from "../../support/lists.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";
import { interpretParts } from "../passes/parts.js";
import { checkerOfOneRun, spoilStrayLoads } from "../passes/strictness.js";

const STEP_LIMIT = 20_000_000;
const Q15 = 2 ** 15;

/** With memories this short, distribution has to work in strips. */
const SHORT_MEMORIES = { MEM_ADDR_WIDTH: 6 };

/** A style that rolls copies has a pass of its own, so it takes several turns. */
const OTHER_STYLES = STYLES.flatMap(({ rollsCopies }, style) => Array(rollsCopies ? 4 : 1).fill(style)).slice(1);

/** The fourth only lies between its neighbours, and the last differs from the one before it only after the passes. */
const DISTINCT_STYLES = [0, 1, 2, 4, 5];

export type NamedPlan = [name: string, shapes: Shape[], tileParameters: object];

function whole(style: number, copiesOnTile: boolean): NamedPlan {
  const name = `style ${style}${copiesOnTile ? ", with copies on the tile" : ""}`;
  return [name, [{ ...shapeIn(STYLES[style]), copiesOnTile }], {}];
}

function inPieces(source: Graph, style: number, pieces: number, isShort: boolean): NamedPlan {
  const distribution = new Map(new Flow(source).loops.map(({ header }) => [header.at, pieces]));
  const name = `style ${style}, in ${pieces} pieces${isShort ? ", with short memories" : ""}`;
  return [name, [{ ...shapeIn(STYLES[style]), distribution }], isShort ? SHORT_MEMORIES : {}];
}

/** Neighbouring regions take turns with two styles. */
function mixed(first: number, second: number): NamedPlan {
  return [`styles ${first} and ${second} in turn`, [shapeIn(STYLES[first]), shapeIn(STYLES[second])], {}];
}

/** The widest style, which gives the passes most to do, and other plans that the seed chooses. */
export function somePlans(source: Graph, seed: number): NamedPlan[] {
  const [other, cut] = [OTHER_STYLES[seed % OTHER_STYLES.length], (seed >> 1) % (STYLES.length - 1)];
  const plans = [whole(0, false), whole(other, true), inPieces(source, cut, [2, 3, 5][(seed % 5) % 3], seed % 7 < 3)];
  return new Regions(source).count > 1 ? [...plans, seed % 2 ? mixed(0, other) : mixed(other, 0)] : plans;
}

export function allPlans(source: Graph): NamedPlan[] {
  const frugal = STYLES.length - 2;
  return [
    ...DISTINCT_STYLES.map((style) => whole(style, style === 1)),
    inPieces(source, 0, 2, false),
    inPieces(source, frugal, 5, false),
    inPieces(source, frugal, 3, true),
    ...(new Regions(source).count > 1 ? [mixed(0, frugal), mixed(frugal, 0)] : []),
  ];
}

/** A static and a parameter may have one name, but their paths differ. */
const nameOf = ({ external }) => `${external.role} ${external.path.join(".")}`;
const isReal = (object, cell) => cellType(object, cell) === "real";

/** One call's cells as the tile takes them, and what the source makes of them, with its reals in units of Q15. */
function reference(source: Graph, inputs: Contents) {
  const given = new Map([...inputs.cells].map(([variable, cells]) => [objectOf(source, variable), cells]));
  const externals = source.objects.filter(({ external }) => external);
  function rawCell(object, cell) {
    const value = given.get(object)?.[cell] ?? initialCell(object, cell);
    if (typeof value === "number") return BigInt(Math.round(value * Q15));
    return isReal(object, cell) ? value : wrap(value, cellType(object, cell));
  }
  const call = Object.fromEntries(
    externals.map((one) => [nameOf(one), upTo(one.length, (cell) => rawCell(one, cell))]),
  );
  const valuesOf = (object) =>
    call[nameOf(object)].map((raw, cell) => (isReal(object, cell) ? Number(raw) / Q15 : raw));
  const run = interpret(source, new Map(externals.map((object) => [object, valuesOf(object)])), {
    lanes: inputs.lanes,
    stepLimit: STEP_LIMIT,
    check: true,
  });
  if (run.problems.length > 0) throw new Error(`undefined behaviour in the source: ${run.problems[0].message}`);
  const results = externals.filter(({ external }) => !run.ranDry && !["value", "static"].includes(external.role));
  return { call, laneInputs: inputs.lanes, run, results };
}

export interface PlanChecks {
  /** How far fixed point may end from the source's reals, in units of the last place. */
  toleranceLsb: number;
  /** Hears of each pass that has changed a graph which is then compared. */
  fired?: Set<string>;
}

function differenceIn(graph: Graph, wanted: ReturnType<typeof reference>, { toleranceLsb }: PlanChecks) {
  const { call, laneInputs, run, results } = wanted;
  const options = {
    lanes: laneInputs,
    stepLimit: 100_000 + 200 * run.steps,
    check: true,
    afterBlock: checkerOfOneRun(),
  };
  const { outputs, lanes, problems } = interpretParts(graph, call, nameOf, options);
  // The interpreter drops such a store, but on the tile it would land in another array.
  const stray = problems.find(({ message }) => message.startsWith("this writes"));
  if (stray) return `stores out of bounds: ${stray.message}`;
  for (const object of results) {
    const [given, right] = [outputs[nameOf(object)], run.cells.get(object)];
    const cell = right.findIndex((value, at) =>
      typeof value === "number" ? Math.abs(Number(given[at]) - value * Q15) > toleranceLsb : given[at] !== value,
    );
    if (cell >= 0) return `gives ${given[cell]} for ${right[cell]} in cell ${cell} of '${object.name}'`;
  }
  // A lane whose only write can never run may be gone from the graph.
  const wordsOn = (all: typeof lanes) => String([...all].filter(([, words]) => words.length > 0).sort());
  const isSame = wordsOn(lanes) === wordsOn(run.lanes);
  return isSame ? undefined : "writes other words to a lane";
}

/** The graph that a plan makes, and the passes that changed it. Undefined if the plan is refused. */
export function afterPasses(source: Graph, likely: TypicalCall, [, shapes, parameters]: NamedPlan) {
  const regions = new Regions(source);
  const plan = Array.from({ length: regions.count }, (_, region) => shapes[region % shapes.length]);
  const fired = new Set<string>();
  const observe = (pass: string) => void fired.add(pass);
  const kernel = {
    source,
    typical: [],
    likely,
    ends: new Map(),
    observe,
  };
  try {
    return { graph: prepare(kernel, regions, plan, resolveParameters(parameters)).graph, fired };
  } catch (error) {
    // The mapper drops a plan that runs out of memory.
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

/** Says how the first plan that is wrong differs from the source. Each call starts afresh. Floats must be Q15. */
export function differenceAmongPlans(source: Graph, calls: Contents[], plans: NamedPlan[], checks: PlanChecks) {
  const references = calls.map((call) => reference(source, call)).filter(({ run }) => run.saturations.length === 0);
  const [likely, compared] = [likelyCall(source), new Set<string>()];
  for (const plan of references.length > 0 ? plans : []) {
    const made = afterPasses(source, likely, plan);
    if (!made) continue;
    const [[name], { graph, fired }] = [plan, made];
    verifyGraph(graph, name);
    // Each place in the source gets one report, so a load's would hide that of a store.
    for (const node of graph.blocks.flatMap(({ nodes }) => nodes)) if (node.op === "load") node.speculative = true;
    for (const pass of fired) checks.fired?.add(pass);
    const text = printGraph(graph);
    if (compared.has(text)) continue;
    compared.add(text);
    spoilStrayLoads(graph);
    for (const [call, wanted] of references.entries()) {
      const difference = differenceIn(graph, wanted, checks);
      if (difference) return `${name}, call ${call + 1}, ${difference}`;
    }
  }
  return undefined;
}
