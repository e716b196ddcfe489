// Which reals live in the fixed-point format. The interpreter and the fixed-point pass share the answer.
import { groupBy } from "../../support/lists.js";
import {
  type Block,
  edgesOf,
  type FixedFormat,
  hasEffect,
  type MemoryObject,
  type Node,
  type Operation,
} from "../graph.js";
import { type Access, accessesByObject, cellOf, objectOf } from "../objects.js";
import { isSigned, maxOf } from "../types.js";

/** The format holds -limit up to, but not including, +limit. */
export function limitOf(format: FixedFormat): number {
  return 2 ** (format.bits - 1 - format.fraction);
}

/** Such as `q4.12`. */
export function formatName({ bits, fraction }: FixedFormat): string {
  return `q${bits - fraction}.${fraction}`;
}

/** A real as messages show it, with the digits of single precision. */
export function shownReal(value: number): number {
  return Number(value.toPrecision(7));
}

/** The limit itself counts as held: it saturates by one step, as 1.0 does in Q15. */
export function formatHolds(format: FixedFormat, value: number): boolean {
  return Math.abs(value) <= limitOf(format);
}

/** The functions whose results have a bound of their own. No fixed-point value has a logarithm beyond 64. */
const FUNCTION_BOUNDS: Partial<Record<Operation, number>> = {
  sin: 1,
  cos: 1,
  tanh: 1,
  atan: Math.PI / 2,
  atan2: Math.PI,
  log: 64,
  log2: 64,
  log10: 64,
};
/** These have no useful bound, so their results saturate. */
const SATURATING_FUNCTIONS: Operation[] = ["tan", "exp", "pow"];

/** The largest magnitude that `node` can have, given those of its real operands. */
function magnitudeOf({ op, args }: Node, [a, b = 0]: number[]): number {
  if (op === "add" || op === "sub" || op === "hypot") return a + b;
  if (op === "mul") return a * b;
  if (op === "div") return args[1].op === "const" ? a / b : Infinity;
  if (op === "sqrt") return Math.sqrt(a);
  if (op === "fmod") return Math.min(a, b);
  return op === "floor" || op === "ceil" || op === "round" ? a + 1 : (FUNCTION_BOUNDS[op] ?? Math.max(a, b));
}

/** Something that holds a value for a while: a local variable or a block parameter. */
export type Holder = MemoryObject | Node;

/** The blocks that a loop comes back to. `blocks` is in reverse postorder. */
function loopHeaders(blocks: Block[]): Set<Block> {
  const [seen, headers] = [new Set<Block>(), new Set<Block>()];
  for (const block of blocks) {
    seen.add(block);
    for (const { to } of edgesOf(block)) if (seen.has(to)) headers.add(to);
  }
  return headers;
}

/** The parameters of the blocks where branches meet. They carry nothing round a loop. */
export function joinParameters(blocks: Block[]): Set<Holder> {
  const headers = loopHeaders(blocks);
  return new Set(blocks.flatMap((block) => (headers.has(block) ? [] : block.params)));
}

/** Whether a value that is stored in one cell can be loaded after a jump back. `accesses` are those to the cell. */
function isCarried(accesses: Access[], ranks: Map<Block, number>): boolean {
  const inBlock = groupBy(accesses, ({ block }) => block);
  const stores = (block: Block): boolean => inBlock.get(block)?.some(({ node }) => node.op === "store") ?? false;
  const visited = [new Set<Block>(), new Set<Block>()];
  // A jump back only counts if the store lies in the loop that it repeats, and so not before its target.
  for (const start of [...inBlock.keys()].filter(stores)) {
    const pending: [Block, boolean][] = [[start, false]];
    for (const set of visited) set.clear();
    for (const [block, hasLooped] of pending) {
      for (const { to } of edgesOf(block)) {
        const rank = ranks.get(to) ?? 0;
        const loops = hasLooped || (rank <= (ranks.get(block) ?? 0) && rank <= (ranks.get(start) ?? 0));
        if (visited[Number(loops)].has(to)) continue;
        visited[Number(loops)].add(to);
        if (loops && inBlock.get(to)?.[0].node.op === "load") return true;
        if (!stores(to)) pending.push([to, loops]);
      }
    }
  }
  return false;
}

/**
 * The locals and block parameters that carry nothing round a loop. The passes turn them into plain values before the
 * fixed-point pass runs, so a real does not saturate by passing through one. `blocks` is in reverse postorder.
 */
export function passingHolders(blocks: Block[]): Set<Holder> {
  const passing = joinParameters(blocks);
  const ranks = new Map(blocks.map((block, rank) => [block, rank]));
  const hasLoops = loopHeaders(blocks).size > 0;
  for (const [{ external, cellTypes }, accesses] of accessesByObject(blocks)) {
    if ((external && external.role !== "value") || !cellTypes.includes("real")) continue;
    if (accesses.some(({ node }) => node.args[0].op !== "const")) continue;
    const reals = accesses.filter(({ node }) => node.type === "real");
    const cells = [...groupBy(reals, ({ node }) => cellOf(node)).values()];
    if (!hasLoops || !cells.some((list) => isCarried(list, ranks))) passing.add(objectOf(accesses[0].node));
  }
  return passing;
}

/** The bits that an exact real may take. Of 64, this leaves room for a sign and for adding a few such reals. */
export const WIDEST_BITS = 60;

/** The largest magnitude of each unbounded real, and of each holder that has been given one. */
type Magnitudes = Map<Holder, number>;

function magnitudeIn(magnitudes: Magnitudes, node: Node, format: FixedFormat): number {
  if (node.op === "const") return Math.abs(Number(node.value));
  if (node.type === "real") return magnitudes.get(node) ?? limitOf(format);
  return Number(maxOf(node.type) + (isSigned(node.type) ? 1n : 0n));
}

/** The largest magnitude of an operation's result, if that is unbounded. */
function unboundedResult(magnitudes: Magnitudes, node: Node, format: FixedFormat): number | undefined {
  const { op, args } = node;
  if (SATURATING_FUNCTIONS.includes(op)) return undefined;
  const operands = op === "select" ? args.slice(1) : args;
  const sizes = operands.map((arg) => magnitudeIn(magnitudes, arg, format));
  const isFactor = (arg: Node, i: number): boolean =>
    arg.op === "const" && (op === "mul" ? sizes[i] > 1 : op === "div" && i === 1 && sizes[i] < 1);
  const isWhole = op === "floor" || op === "ceil" || op === "round" || (op === "convert" && args[0].type !== "real");
  const isExact = op in FUNCTION_BOUNDS || operands.some((arg, i) => magnitudes.has(arg) || isFactor(arg, i));
  const bound = magnitudeOf(node, sizes);
  // One more factor from the format would not fit the widest integer, so such a product saturates at once.
  const isInFormat = (arg: Node): boolean => arg.op !== "const" && !magnitudes.has(arg);
  if (op === "mul" && args.some(isInFormat) && bound > 2 ** (WIDEST_BITS - format.fraction)) return undefined;
  return isWhole || (isExact && !formatHolds(format, bound)) ? bound : undefined;
}

/**
 * The reals that keep their full range until they are stored: converted integers, angles, logarithms, products with a constant greater than
 * 1, and what is computed from them, until it is sure to be inside the format again. So `(short)(x * 32768.0f)`
 * and `s / 32768.0f` do not saturate on the way. `blocks` is in reverse postorder.
 */
export function unboundedReals(blocks: Block[], format: FixedFormat, passing: Set<Holder>): Set<Holder> {
  const magnitudes: Magnitudes = new Map();
  const give = (holder: Holder | undefined, value: Node): void => {
    if (!holder || !passing.has(holder) || value.type !== "real") return;
    const size = Math.max(magnitudes.get(holder) ?? limitOf(format), magnitudeIn(magnitudes, value, format));
    if (magnitudes.has(value) || !formatHolds(format, size)) magnitudes.set(holder, size);
  };
  for (const block of blocks) {
    for (const node of block.nodes) {
      if (node.op === "store") give(node.object, node.args[1]);
      if (node.type !== "real" || hasEffect(node)) continue;
      const bound = node.object ? magnitudes.get(node.object) : unboundedResult(magnitudes, node, format);
      if (bound !== undefined) magnitudes.set(node, bound);
    }
    for (const { to, args } of edgesOf(block)) for (const [i, arg] of args.entries()) give(to.params[i], arg);
  }
  return new Set(magnitudes.keys());
}
