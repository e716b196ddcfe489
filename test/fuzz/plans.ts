// A compilation only shows the plan that wins. This interprets the others too, and distributes loops that would fit.
import { Flow } from "../../cdfg/analysis/flow.js";
import { CompileError } from "../../cdfg/diagnostics.js";
import { cellType, type Graph } from "../../cdfg/graph.js";
import { interpret } from "../../cdfg/interpreter.js";
import { initialCell } from "../../cdfg/objects.js";
import { wrap } from "../../cdfg/types.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import type { Contents } from "../../driver/data/interface.js";
import { type Plan, regionFinder, STYLES, uniformPlan } from "../../driver/mapping/plans.js";
import { prepare } from "../../driver/mapping/prepare.js";
import { objectOf } from "../../driver/reference.js";
import { upTo } from "../../support/lists.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";
import { interpretParts } from "../passes/parts.js";

const STEP_LIMIT = 20_000_000;

/** With memories this short, distribution has to work in strips. */
const SHORT_MEMORIES = { MEM_ADDR_WIDTH: 6 };

function plansFor(source: Graph, seed: number): [string, Plan, object][] {
  const places = new Flow(source).loops.map(({ header }) => header.at);
  const cut = (style: number, pieces: number): Plan => ({
    ...uniformPlan(STYLES[style]),
    distribution: new Map(places.map((at) => [at, pieces])),
  });
  const style = seed % (STYLES.length - 1);
  return [
    [`style ${style}, with copies on the tile`, { ...uniformPlan(STYLES[style]), copiesOnTile: true }, {}],
    ["style 0, in 2 pieces", cut(0, 2), {}],
    ["style 4, in 3 pieces", cut(4, 3), seed % 2 ? SHORT_MEMORIES : {}],
    ["style 5, in 5 pieces", cut(5, 5), seed % 2 ? {} : SHORT_MEMORIES],
  ];
}

/** A static and a parameter may have one name, but their paths differ. */
const nameOf = ({ external }) => `${external.role} ${external.path.join(".")}`;

/** Says how the first plan that is wrong differs from the source, which must be free of floats. */
export function differenceAmongPlans(source: Graph, inputs: Contents, seed: number) {
  const given = new Map([...inputs.cells].map(([variable, cells]) => [objectOf(source, variable), cells]));
  const externals = source.objects.filter(({ external }) => external);
  const cellsOf = (object) =>
    upTo(object.length, (cell) => wrap(given.get(object)?.[cell] ?? initialCell(object, cell), cellType(object, cell)));
  const call = Object.fromEntries(externals.map((object) => [nameOf(object), cellsOf(object)]));
  const options = { lanes: inputs.lanes, stepLimit: STEP_LIMIT };
  const wanted = interpret(source, new Map(externals.map((object) => [object, cellsOf(object)])), options);
  const results = externals.filter(({ external }) => !wanted.ranDry && !["value", "static"].includes(external.role));
  const kernel = { source, regionOf: regionFinder(source), typical: [], ends: new Map(), observe: undefined };
  for (const [name, plan, parameters] of plansFor(source, seed)) {
    let graph: Graph;
    try {
      graph = prepare(kernel, plan, resolveParameters(parameters)).graph;
    } catch (error) {
      // The search drops a plan that runs out of memory.
      if (error instanceof CompileError) continue;
      throw error;
    }
    verifyGraph(graph, name);
    const { outputs, lanes } = interpretParts(graph, call, nameOf, options);
    const wrong = results.find((object) => String(outputs[nameOf(object)]) !== String(wanted.cells.get(object)));
    if (wrong) return `${name} gives another '${wrong.name}'`;
    if (!wanted.ranDry && String([...lanes].sort()) !== String([...wanted.lanes].sort()))
      return `${name} writes other words to a lane`;
  }
  return undefined;
}
