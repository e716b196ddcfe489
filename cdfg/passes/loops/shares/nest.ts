// Finds out whether the iterations of an outer loop can run side by side, and what it takes.
import type { CallValues } from "../../../analysis/call-values.js";
import { coneOf } from "../../../analysis/cones.js";
import { backEdgeOf } from "../../../analysis/counted.js";
import { type Flow, type Loop, nodesIn } from "../../../analysis/flow.js";
import { type LinearForm, linearForm } from "../../../analysis/linear.js";
import { edgesOf, type Node } from "../../../graph.js";
import { accessesByObject, hasLoad, hasStore, isAccess, storedBy } from "../../../objects.js";
import { bitsOf } from "../../../types.js";
import type { PassOptions } from "../../options.js";
import { asCounted, type CountedLoop } from "../build.js";
import { carriedArrays } from "../nests.js";
import { foldOf, type Reduction } from "../reductions.js";
import { type Divisible, onlyReadsAhead, rowsApart } from "./divisible.js";

/** Each share copies the code around the inner loops too. */
const MAX_NEST_NODES = 120;

export interface Surroundings extends Pick<PassOptions, "styleOf" | "memoryWords"> {
  flow: Flow;
  calls: CallValues;
}

/** A loop whose iterations take the same way through the code, and hand on nothing but partial results. */
export interface UniformLoop extends CountedLoop {
  /** The values that differ from one share to the next. */
  varying: Set<Node>;
  folds: Map<Node, Reduction>;
  /** The carried values that grow by the same step in each iteration, such as a phase. */
  inductions: Map<Node, LinearForm>;
}

export interface Nest extends UniformLoop {
  /** The arrays of which each share gets its own. */
  divided: Divisible[];
  /** What a call must hold for the iterations to be independent. */
  conditions: Node[];
  /** The stores that would do harm if their iteration were done again. */
  updates: Set<Node>;
}

function varyingIn(flow: Flow, loop: Loop): Set<Node> {
  const blocks = flow.blocksIn(loop);
  const stored = storedBy(nodesIn(blocks));
  const varying = new Set(loop.header.params);
  for (let before = 0; before !== varying.size; ) {
    before = varying.size;
    for (const block of blocks) {
      for (const node of block.nodes)
        if (stored.has(node.object) || node.args.some((arg) => varying.has(arg))) varying.add(node);
      for (const { to, args } of edgesOf(block))
        for (const [index, arg] of args.entries()) if (varying.has(arg)) varying.add(to.params[index]);
    }
  }
  return varying;
}

function stepOf(flow: Flow, loop: Loop, param: Node): LinearForm | undefined {
  if (param.type === "real" || bitsOf(param.type) > 32) return undefined;
  const form = linearForm(backEdgeOf(loop).args[loop.header.params.indexOf(param)], bitsOf(param.type));
  const addsToItself = form.terms.get(param) === 1 && form.terms.delete(param);
  return addsToItself && [...form.terms.keys()].every((term) => flow.isInvariant(term, loop)) ? form : undefined;
}

export function asUniform(flow: Flow, loop: Loop): UniformLoop | undefined {
  const counted = asCounted(flow, loop);
  const blocks = flow.blocksIn(loop);
  const nodes = nodesIn(blocks);
  if (!counted || nodes.length > MAX_NEST_NODES || nodes.some(({ lane }) => lane !== undefined)) return undefined;
  const varying = varyingIn(flow, loop);
  if (
    blocks.some(
      (block) => block !== loop.latches[0] && block.exit.kind === "branch" && varying.has(block.exit.condition),
    )
  )
    return undefined;
  const [folds, inductions] = [new Map<Node, Reduction>(), new Map<Node, LinearForm>()];
  for (const param of loop.header.params.filter((each) => each !== counted.counter)) {
    const [fold, step] = [foldOf(flow, loop, param), stepOf(flow, loop, param)];
    if (fold) folds.set(param, fold);
    else if (step) inductions.set(param, step);
    else return undefined;
  }
  return { ...counted, varying, folds, inductions };
}

/** Whether the code behind the loop uses a value of its last iteration. */
function leavesAValue(flow: Flow, { loop, folds }: UniformLoop): boolean {
  const totals = new Set([...folds.keys()].map((param) => backEdgeOf(loop).args[loop.header.params.indexOf(param)]));
  return flow.resultsOf(loop).some((node) => !totals.has(node));
}

/** The loop, if its iterations may run in any order once the shares have their own `divided` arrays. */
export function asIndependent(
  flow: Flow,
  calls: CallValues,
  uniform: UniformLoop,
  divided: Divisible[],
): Nest | undefined {
  const conditions = carriedArrays(flow, uniform.loop).flatMap((object) => {
    const own = divided.find((each) => each.object === object);
    return own && onlyReadsAhead(flow, uniform.loop, own) ? [] : [own && rowsApart(flow, calls, own)];
  });
  if (!conditions.every((condition) => condition !== undefined)) return undefined;
  const written = [...accessesByObject(uniform.loop.blocks)].filter(([, own]) => hasStore(own));
  const updated = written.filter(([object, own]) => hasLoad(own) && !divided.some((each) => each.object === object));
  const updates = new Set(updated.flatMap(([, own]) => own.map(({ node }) => node).filter(({ op }) => op === "store")));
  // A row that is done again after its update gives other values, of which only the updates and the sums take no notice.
  const isSpoilt = updates.size > 0 && (leavesAValue(flow, uniform) || updated.length < written.length);
  return isSpoilt ? undefined : { ...uniform, divided, conditions, updates };
}

/** An iteration that is done twice may then work on undefined words the first time, which need not be loaded. */
export function bearsUndefinedRows(flow: Flow, nest: Nest): boolean {
  const nodes = nodesIn(nest.loop.blocks);
  // A division by a variable becomes a loop whose branches look at the operands.
  const steering = nodes.flatMap((node) => {
    if (isAccess(node)) return [node.args[0]];
    return (node.op === "div" || node.op === "rem") && node.args[1].op !== "const" ? node.args : [];
  });
  const cone = coneOf(steering, (node) => (nest.varying.has(node) ? flow.sourcesOf(node) : []));
  return !leavesAValue(flow, nest) && ![...cone].some((node) => node.op === "load" && nest.varying.has(node));
}
