// Finds the counters that some iterations of a loop advance and others do not, such as a decimator's place in its output.
//   for (n = 0; n < count; n++) if (x[n] > 0) y[kept++] = x[n];   =>   0 <= kept <= n
import type { Flow, Loop } from "../analysis/flow.js";
import type { Node } from "../graph.js";

/** A larger step is no step through an array, and enough of them could overflow. */
const LARGEST_STEP = 64;

export interface Tally {
  loop: Loop;
  start: number;
  /** In one iteration. The least is 0. */
  mostGrowth: number;
}

/** For a 32-bit parameter of a loop's header that starts at a constant and never falls. */
export function tallyOf(flow: Flow, param: Node): Tally | undefined {
  const header = param.op === "param" ? flow.blockOf.get(param) : undefined;
  const loop = header && flow.loopOf.get(header);
  if (!loop || loop.header !== header) return undefined;
  const known = new Map([[param, 0]]);
  /** How far the node may lie above the parameter. NaN if that is unknown, or if it may lie below. */
  function growthOf(node: Node): number {
    if (!known.has(node)) known.set(node, Number.NaN).set(node, computed(node));
    return known.get(node) ?? Number.NaN;
  }
  function computed(node: Node): number {
    const block = flow.blockOf.get(node);
    if (!block || flow.loopOf.get(block) !== loop || (block === header && node.op === "param")) return Number.NaN;
    if (node.type !== param.type) return Number.NaN;
    if (node.op === "param")
      return Math.max(...flow.incoming(block).map(({ edge }) => growthOf(edge.args[block.params.indexOf(node)])));
    const step = node.op === "add" ? Number(node.args[1].value) : Number.NaN;
    return step >= 0 ? growthOf(node.args[0]) + step : Number.NaN;
  }
  const valuesFrom = (isInside: boolean): Node[] =>
    flow
      .incoming(loop.header)
      .filter(({ from }) => loop.blocks.has(from) === isInside)
      .map(({ edge }) => edge.args[loop.header.params.indexOf(param)]);
  const [first, ...others] = valuesFrom(false);
  const [start, mostGrowth] = [Number(first.value), Math.max(...valuesFrom(true).map(growthOf))];
  const isWide = param.type === "i32" || param.type === "u32";
  const isModest = Math.abs(start) < 2 ** 24 && mostGrowth <= LARGEST_STEP;
  return isWide && isModest && others.length === 0 ? { loop, start, mostGrowth } : undefined;
}
