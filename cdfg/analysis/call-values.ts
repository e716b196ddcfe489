// The values that the host can work out before a call, from its scalar arguments alone. Loop counters and AGUs can be
// set to those, which costs the tile nothing.

import { entryOf } from "../../support/lists.js";
import { isScalarArgument } from "../../tile/set-by-call.js";
import { cellType, type Graph, type MemoryObject, type Node } from "../graph.js";
import { accessesByObject, hasStore, isBacked, objectOf } from "../objects.js";
import { bitsOf } from "../types.js";
import { AffineForms } from "./affine.js";
import { counterOf, tripNodeOf, tripsOf } from "./counted.js";
import type { Flow, Loop } from "./flow.js";
import { exactRange, type Range, rangeOfType, span, within } from "./intervals.js";
import { constantOf, numberIn, type Polynomial } from "./polynomials.js";

/** The low 32 bits of these follow from the low 32 bits of their operands. */
const MODULAR = new Set(["convert", "add", "sub", "mul", "and", "or", "xor"]);
/** The host's operations for these need operands of 32 bits that are all signed or all unsigned. */
const ORDERED = new Set(["shr", "eq", "ne", "lt", "le", "min", "max", "abs", "div", "rem"]);
/** Longer formulas than this are not worth the host's time, and the recursion stays shallow. */
const MOST_DEPTH = 40;

export function isSignedRange(range: Range): boolean {
  return within(range, rangeOfType("i32"));
}

function isUnsignedRange(range: Range): boolean {
  return within(range, rangeOfType("u32"));
}

function areAlike(ranges: Range[]): boolean {
  return ranges.every(isSignedRange) || ranges.every(isUnsignedRange);
}

/** The cell of the interface that an input stands for. */
export function argumentOf(input: Node): { root: MemoryObject; cell: number } | undefined {
  const { origin } = objectOf(input);
  if (origin?.word !== 0 || !isBacked(origin, input.cell ?? 0)) return undefined;
  return { root: origin.root, cell: origin.cell + (input.cell ?? 0) * origin.stride };
}

export class CallValues {
  /** Forms whose symbols are the values that the call knows. */
  readonly forms: AffineForms = new AffineForms((node) => this.known(node)?.key);
  private readonly found = new Map<Node, { key: number; range: Range } | undefined>();
  private readonly keys = new Map<unknown, number>();
  private readonly updated: Set<MemoryObject | undefined>;

  constructor({ blocks }: Graph) {
    const stored = [...accessesByObject(blocks)].filter(([, accesses]) => hasStore(accesses));
    this.updated = new Set(stored.map(([{ origin }]) => origin?.root));
  }

  /** Undefined unless the call knows the low 32 bits. */
  rangeOf(node: Node): Range | undefined {
    return this.known(node)?.range;
  }

  /** Whether the call knows if the value is 0. */
  knowsTest(node: Node): boolean {
    const range = this.rangeOf(node);
    return range !== undefined && areAlike([range]);
  }

  /** `a * b >> 17` in 64 bits, which is what a division by a constant becomes. */
  isScaledProduct({ op, type, args: [product, count] }: Node): boolean {
    if (op !== "shr" || bitsOf(type) < 64 || product.op !== "mul" || count.op !== "const") return false;
    const ranges = product.args.map((factor) => this.rangeOf(factor));
    if (!ranges.every((range) => range !== undefined)) return false;
    // A product that wraps in its type only differs in bits that a short shift leaves above the low 32.
    return areAlike(ranges) && (Number(count.value) <= 32 || within(exactRange(product, ranges), rangeOfType(type)));
  }

  private known(node: Node, depth: number = 0): { key: number; range: Range } | undefined {
    if (this.found.has(node) || depth > MOST_DEPTH) return this.found.get(node);
    const described = this.describe(node, depth);
    const found = described && { key: this.numberOf(described.name), range: described.range };
    this.found.set(node, found);
    return found;
  }

  private numberOf(key: unknown): number {
    return entryOf(this.keys, key, () => this.keys.size);
  }

  private describe(node: Node, depth: number): { name: string; range: Range } | undefined {
    const { op, type, value } = node;
    if (type === "real") return undefined;
    if (typeof value === "bigint") return { name: `${value}`, range: span([value]) };
    if (op === "input") return this.describeInput(node);
    if (!MODULAR.has(op) && !ORDERED.has(op) && op !== "shl" && op !== "select") return undefined;
    if ((op === "div" || op === "rem") && node.args[1].op !== "const") return undefined;
    const args = node.args.map((arg) => this.known(arg, depth + 1));
    if (!args.every((arg) => arg !== undefined)) return undefined;
    const ranges = args.map(({ range }) => range);
    if (!this.hostCanDo(node, ranges)) return undefined;
    const exact = exactRange(node, ranges);
    const name = `${op} ${type} ${args.map(({ key }) => key)}`;
    return { name, range: within(exact, rangeOfType(type)) ? exact : rangeOfType(type) };
  }

  private hostCanDo(node: Node, ranges: Range[]): boolean {
    const { op, type } = node;
    if (this.isScaledProduct(node)) return true;
    if (op === "div" || op === "rem") return areAlike(ranges) && ranges[1].low > 0n && isSignedRange(ranges[1]);
    if ((op === "shl" || op === "shr") && bitsOf(type) > 32 && !within(ranges[1], span([0n, 31n]))) return false;
    return op === "select" ? areAlike([ranges[0]]) : !ORDERED.has(op) || areAlike(ranges);
  }

  /** State that the kernel updates may stay on the tile, where the host does not see it. */
  private describeInput(input: Node): { name: string; range: Range } | undefined {
    const { root, cell } = argumentOf(input) ?? {};
    if (!root?.external || cell === undefined || cellType(root, cell) !== input.type) return undefined;
    const { role, type } = root.external;
    const isState = role === "static" || (role === "global" && this.updated.has(root));
    if (isState || !isScalarArgument(type, cell)) return undefined;
    return { name: `${this.numberOf(root)}[${cell}]`, range: rangeOfType(input.type) };
  }
}

/** How often a loop runs unless a `break` ends it sooner, if the compiler or the call knows that. */
export function knownTripsOf(
  flow: Flow,
  loop: Loop,
  calls: CallValues,
): { count: Polynomial; most: number } | undefined {
  const constant = tripsOf(flow, loop);
  if (constant !== undefined) return { count: constantOf(constant), most: constant };
  const [counter, trips] = [counterOf(flow, loop), tripNodeOf(flow, loop)];
  const count = counter?.type === "u16" && trips && calls.forms.polynomialOf(trips);
  return count && numberIn(count) === undefined ? { count, most: (counter.limit ?? 0) + 1 } : undefined;
}
