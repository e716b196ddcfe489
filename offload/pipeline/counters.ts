// Makes a chain the same in every frame. The numbers that shape its loops become constants. So does the frame's
// counter, and each array that it is a subscript of moves instead. For any other use, the counter is fed like a sample.
//   y[64 * b + n] = x[b][n], for b = 3, 4, ...   =>   y[192 + n] = x[3][n], with both 64 cells further in each frame
import { coneOf } from "../../cdfg/analysis/cones.js";
import { exitsOf, Flow } from "../../cdfg/analysis/flow.js";
import { Ranges } from "../../cdfg/analysis/ranges.js";
import { integer, mapUses } from "../../cdfg/edit.js";
import { cellType, constant, type Graph, type MemoryObject, type Node } from "../../cdfg/graph.js";
import { cellOf, isAccess, objectOf } from "../../cdfg/objects.js";
import { bitsOf, isSigned } from "../../cdfg/types.js";
import { required } from "../../support/errors.js";
import { refuse } from "../refusal.js";

/** A subscript that is computed by these only is an affair of sizes. One with a mask or a right shift looks up data. */
const SHAPING: readonly string[] = ["add", "sub", "mul", "div", "shl", "convert", "param", "min", "max"];
const COMPARISONS: readonly string[] = ["eq", "ne", "lt", "le"];
const MOST_OTHER_USES = 200;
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

interface Slopes {
  /** By how many cells each array's subscripts grow with the counter. */
  slopes: Map<MemoryObject, number>;
  /** The comparisons that rely on its not wrapping. */
  compared: Node[];
}

/** A use of the counter that moving arrays cannot stand in for. */
interface OtherUse {
  /** Puts what `change` gives in place of each value that it uses. */
  rewrite(change: (value: Node) => Node): void;
  isMoving(value: Node): boolean;
}

function slopesOf(graph: Graph, counter: InputCell): Slopes | OtherUse {
  const flow = new Flow(graph);
  const known = new Map<Node, number>();
  const slope = (node: Node): number => (isInput(node, counter) ? 1 : (known.get(node) ?? 0));
  const otherUse = (rewrite: OtherUse["rewrite"]): OtherUse => ({ rewrite, isMoving: (value) => slope(value) !== 0 });
  const usesFrom = (user: Node, first: number): OtherUse =>
    otherUse((change) => Object.assign(user, { args: user.args.map((arg, at) => (at < first ? arg : change(arg))) }));
  const allUses = otherUse((change) => {
    for (const block of graph.blocks) mapUses(block, (node) => (isInput(node, counter) ? change(node) : node));
  });
  const [slopes, compared] = [new Map<MemoryObject, number>(), [] as Node[]];
  for (const block of flow.order) {
    // The first edge into a block never leads back, so its argument is known.
    for (const param of block.params) known.set(param, slope(flow.sourcesOf(param)[0]));
    for (const node of block.nodes) {
      const own = node.args.map(slope);
      if (node.op === "store" && own[1] !== 0) return usesFrom(node, 1);
      known.set(node, node.op === "store" ? 0 : slopeOf(node, own));
      if (!Number.isFinite(known.get(node))) return usesFrom(node, 0);
      if (isAccess(node) && (slopes.get(objectOf(node)) ?? own[0]) !== own[0]) return allUses;
      if (isAccess(node)) slopes.set(objectOf(node), own[0]);
      else if (own[0] !== 0 && !["add", "sub", "mul", "shl", "convert", "eq", "ne"].includes(node.op))
        compared.push(node);
    }
    const { exit } = block;
    if (exit.kind === "branch" && slope(exit.condition) !== 0)
      return otherUse((change) => Object.assign(exit, { condition: change(exit.condition) }));
  }
  for (const block of flow.order) {
    const at = block.params.findIndex((param) => flow.sourcesOf(param).some((one) => slope(one) !== slope(param)));
    if (at >= 0)
      return otherUse((change) => {
        for (const { edge } of flow.incoming(block)) edge.args[at] = change(edge.args[at]);
      });
    if (block.nodes.some(({ args }) => args.some((arg) => arg.op === "input" && slopes.get(objectOf(arg)))))
      return allUses;
  }
  return { slopes, compared };
}

/** Lets the use compute its values anew from `fed`, since subscripts may share them with it. */
function computeFrom(graph: Graph, fed: Node, { rewrite, isMoving }: OtherUse): void {
  const [flow, twins] = [new Flow(graph), new Map<Node, Node>()];
  function twinOf(node: Node): Node {
    if (!isMoving(node)) return node;
    if (node.op === "input") return fed;
    const known = twins.get(node);
    if (known) return known;
    const [twin, block] = [{ ...node }, required(flow.blockOf.get(node), "block")];
    twins.set(node, twin);
    if (node.op === "param") {
      const [at, own] = [block.params.indexOf(node), block.params.push(twin) - 1];
      for (const { edge } of flow.incoming(block)) edge.args[own] = twinOf(edge.args[at]);
    } else {
      twin.args = node.args.map(twinOf);
      block.nodes.splice(block.nodes.indexOf(node) + 1, 0, twin);
    }
    return twin;
  }
  rewrite(twinOf);
}

/**
 * Leaves the counter as an input only where it moves through arrays. Its other uses load it, and so get the value that
 * the host feeds in each frame. If an array's subscripts do not all move alike, all uses do.
 */
export function separateCounter(graph: Graph, counter: InputCell): Slopes & { isFed: boolean } {
  const { object, cell } = counter;
  const fed: Node = { op: "load", type: cellType(object, cell), args: [integer(cell)], object, at: object.at };
  for (let round = 0; round < MOST_OTHER_USES; round++) {
    const found = slopesOf(graph, counter);
    if ("slopes" in found) return { ...found, isFed: round > 0 };
    if (round === 0) graph.blocks[0].nodes.unshift(fed);
    computeFrom(graph, fed, found);
  }
  return refuse(`it uses the counter '${object.name}' in too many ways`, object.at);
}

/** Once the counter is a constant: an unsigned value that has wrapped in this frame would compare otherwise in the next. */
export function checkComparisons(graph: Graph, compared: Node[]): void {
  const ranges = new Ranges(graph);
  for (const node of compared)
    for (const arg of node.args.filter(({ type }) => !isSigned(type)))
      if (ranges.of(arg).high >= FAR_FROM_WRAPPING) refuse("a comparison with its counter may wrap", node.at);
}
