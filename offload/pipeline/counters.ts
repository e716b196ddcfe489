// Makes a chain the same in every frame. The numbers that shape its loops become constants. So does the frame's
// counter, and each array that it is a subscript of moves instead.
//   y[64 * b + n] = x[b][n], for b = 3, 4, ...   =>   y[192 + n] = x[3][n], with both 64 cells further in each frame
import { coneOf } from "../../cdfg/analysis/cones.js";
import { exitsOf, Flow } from "../../cdfg/analysis/flow.js";
import { Ranges } from "../../cdfg/analysis/ranges.js";
import { mapUses } from "../../cdfg/edit.js";
import { constant, type Graph, type MemoryObject, type Node } from "../../cdfg/graph.js";
import { cellOf, isAccess, objectOf } from "../../cdfg/objects.js";
import { bitsOf, isSigned } from "../../cdfg/types.js";
import { refuse } from "../refusal.js";

/** A subscript that is computed by these only is an affair of sizes. One with a mask or a right shift looks up data. */
const SHAPING: readonly string[] = ["add", "sub", "mul", "div", "shl", "convert", "param", "min", "max"];
const COMPARISONS: readonly string[] = ["eq", "ne", "lt", "le"];
const FAR_FROM_WRAPPING = 2n ** 30n;

export interface InputCell {
  object: MemoryObject;
  cell: number;
}

function isInput(node: Node, { object, cell }: InputCell): boolean {
  return node.op === "input" && node.object === object && (node.cell ?? 0) === cell;
}

/** The integers that the chain never changes, and that its loops, its subscripts or its divisions depend on. */
export function steeringCells(graph: Graph): InputCell[] {
  const flow = new Flow(graph);
  const nodes = flow.order.flatMap((block) => block.nodes);
  const leaving = new Set(flow.loops.flatMap(exitsOf).map(({ from }) => from));
  const tests = flow.order.flatMap((block) =>
    block.exit.kind === "branch" && (leaving.has(block) || !flow.loopOf.has(block)) ? block.exit.condition : [],
  );
  const isData = (node: Node): boolean =>
    [...coneOf([node], (one) => flow.sourcesOf(one))].some(({ op }) => op === "load");
  const divisors = nodes.filter(({ op }) => ["div", "rem", "shl", "shr"].includes(op)).map(({ args }) => args[1]);
  const subscripts = nodes.filter(isAccess).map(({ args }) => args[0]);
  const cone = [
    ...coneOf(
      [...tests, ...divisors].filter((node) => !isData(node)),
      (node) => flow.sourcesOf(node),
    ),
    ...coneOf(subscripts, (node) => (SHAPING.includes(node.op) ? flow.sourcesOf(node) : [])),
  ];
  const cells: InputCell[] = [];
  for (const node of cone.filter(({ op, type }) => op === "input" && type !== "real" && bitsOf(type) <= 32)) {
    const [object, cell] = [objectOf(node), node.cell ?? 0];
    const isWritten = nodes.some(
      (one) => one.op === "store" && one.object === object && [Number.NaN, cell].includes(cellOf(one)),
    );
    if (!isWritten && !cells.some((one) => isInput(node, one))) cells.push({ object, cell });
  }
  return cells;
}

export function fixCell(graph: Graph, input: InputCell, value: number): void {
  for (const block of graph.blocks)
    mapUses(block, (node) => (isInput(node, input) ? constant(BigInt(value), node.type) : node));
}

/** NaN if the node is no linear function of what its arguments are. */
function slopeOf({ op, type, args }: Node, slopes: number[]): number {
  const [a, b] = slopes;
  if (slopes.every((slope) => slope === 0) || op === "load") return 0;
  if (COMPARISONS.includes(op)) return a === b ? 0 : Number.NaN;
  if (type === "real" || bitsOf(type) < 32) return Number.NaN;
  if (op === "add" || op === "sub") return op === "add" ? a + b : a - b;
  if (op === "convert" || ((op === "min" || op === "max") && a === b)) return a;
  if (op === "mul") return args[0].op === "const" ? b * Number(args[0].value) : a * Number(args[1].value);
  return op === "shl" ? a * 2 ** Number(args[1].value) : Number.NaN;
}

/** By how many cells each array's subscripts grow with the counter, and the comparisons that rely on its not wrapping. */
export function slopesOf(graph: Graph, counter: InputCell): { slopes: Map<MemoryObject, number>; compared: Node[] } {
  const flow = new Flow(graph);
  const known = new Map<Node, number>();
  const slope = (node: Node): number => (isInput(node, counter) ? 1 : (known.get(node) ?? 0));
  const giveUp = (node: Node): never =>
    refuse(`it uses the counter '${counter.object.name}' for more than moving through arrays`, node.at);
  const [slopes, compared] = [new Map<MemoryObject, number>(), [] as Node[]];
  for (const block of flow.order) {
    // The first edge into a block never leads back, so its argument is known.
    for (const param of block.params) known.set(param, slope(flow.sourcesOf(param)[0]));
    for (const node of block.nodes) {
      const own = node.args.map(slope);
      known.set(node, node.op === "store" ? own[1] * Number.POSITIVE_INFINITY || 0 : slopeOf(node, own));
      if (!Number.isFinite(known.get(node)) || (isAccess(node) && (slopes.get(objectOf(node)) ?? own[0]) !== own[0]))
        giveUp(node);
      if (isAccess(node)) slopes.set(objectOf(node), own[0]);
      else if (own[0] !== 0 && !["add", "sub", "mul", "shl", "convert", "eq", "ne"].includes(node.op))
        compared.push(node);
    }
    if (block.exit.kind === "branch" && slope(block.exit.condition) !== 0) giveUp(block.exit.condition);
  }
  for (const node of flow.order.flatMap((block) => [...block.params, ...block.nodes])) {
    if (node.op === "param" && flow.sourcesOf(node).some((source) => slope(source) !== slope(node))) giveUp(node);
    for (const arg of node.args) if (arg.op === "input" && slopes.get(objectOf(arg))) giveUp(node);
  }
  return { slopes, compared };
}

/** Once the counter is a constant: an unsigned value that has wrapped in this frame would compare otherwise in the next. */
export function checkComparisons(graph: Graph, compared: Node[]): void {
  const ranges = new Ranges(graph);
  for (const node of compared)
    for (const arg of node.args.filter(({ type }) => !isSigned(type)))
      if (ranges.of(arg).high >= FAR_FROM_WRAPPING) refuse("a comparison with its counter may wrap", node.at);
}
