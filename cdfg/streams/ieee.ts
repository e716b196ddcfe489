// Lets the tile convert the IEEE floats on a lane that carries an array of reals. It runs once reals are fixed point.
//   %x = laneRead   =>   %low = laneRead, %high = laneRead, %x = the nearest word, halves upwards, saturated
// The bits are those that the host's own conversions give.
import { entryOf, upTo } from "../../support/lists.js";
import { type Emitter, integer, rewriteNodes } from "../edit.js";
import type { Graph, MemoryObject, Node } from "../graph.js";
import { emitLoad } from "../passes/loops/build.js";

/** The exponent field of a float whose leading bit counts 2^14. */
const EXPONENT_OF_BIT_14 = 141;
/** Within a float's high word. */
const [EXPONENT_SHIFT, EXPONENT_BITS, SIGN_BIT] = [7, 0x7f80, -0x8000];

/** A number stands for a constant. Each operation is one that an ALU has for words. */
function wordOperations(
  emit: Emitter,
): Record<"signed" | "unsigned", (op: Node["op"], ...args: (Node | number)[]) => Node> {
  const nodes = (args: (Node | number)[]): Node[] => args.map((arg) => (typeof arg === "number" ? integer(arg) : arg));
  return {
    signed: (op, ...args) => emit(op, "i16", ...nodes(args)),
    unsigned: (op, ...args) => emit(op, "u16", ...nodes(args)),
  };
}

export function fromFloat(emit: Emitter, low: Node, high: Node, fraction: number): Node {
  const { signed, unsigned } = wordOperations(emit);
  const negative = signed("shr", high, 15);
  const top = signed("or", signed("shl", high, 8), SIGN_BIT);
  // A negative number is made a hair smaller in size, so that a tie rounds upwards.
  const borrow = signed("shr", signed("add", signed("and", low, 0xff), negative), 8);
  const mantissa = unsigned("add", signed("or", top, unsigned("shr", unsigned("convert", low), 8)), borrow);
  const largest = (EXPONENT_OF_BIT_14 - fraction) << EXPONENT_SHIFT;
  const shift = signed("shr", signed("sub", largest, signed("and", high, EXPONENT_BITS)), EXPONENT_SHIFT);
  const [isTooLarge, isLargeEnough] = [signed("shr", shift, 15), signed("shr", signed("sub", shift, 16), 15)];
  const shifted = unsigned("shr", mantissa, signed("and", shift, 15));
  const halves = unsigned("or", signed("and", shifted, isLargeEnough), isTooLarge);
  // The negated size fits a word even at -1, and negating that back saturates.
  const negated = signed("sub", unsigned("shr", halves, 1), halves);
  return signed("select", emit("lt", "u1", high, integer(0)), negated, signed("qsub", 0, negated));
}

/** By byte, its leading zeros. The entry for 0 brings the exponent down to that of 0.0, and shifts only zeros. */
export function leadingZeros(fraction: number): MemoryObject {
  const initial = upTo(256, (byte) => BigInt(byte === 0 ? EXPONENT_OF_BIT_14 - fraction - 8 : Math.clz32(byte) - 24));
  return { name: "leading zeros", length: initial.length, cellTypes: ["i16"], initial };
}

/** The low and the high word. */
export function toFloat(emit: Emitter, word: Node, fraction: number, zeros: MemoryObject): Node[] {
  const { signed, unsigned } = wordOperations(emit);
  const size = unsigned("abs", word);
  const coarse = signed("and", signed("shr", signed("sub", unsigned("shr", size, 8), 1), 15), 8);
  const raised = unsigned("shl", size, coarse);
  const fine = emitLoad(emit, zeros, unsigned("shr", raised, 8));
  const mantissa = unsigned("shl", raised, signed("and", fine, 15));
  // The mantissa's leading bit is added to the exponent, which is one too low for that.
  const exponent = signed("sub", signed("sub", EXPONENT_OF_BIT_14 - fraction, coarse), fine);
  const magnitude = signed("add", signed("shl", exponent, EXPONENT_SHIFT), unsigned("shr", mantissa, 8));
  return [signed("shl", mantissa, 8), signed("or", magnitude, signed("and", word, SIGN_BIT))];
}

export function convertIeeeLanes(graph: Graph): boolean {
  const isIeee = ({ carriesArray, type }: Graph["lanes"][number]): boolean => !!carriesArray && type.kind === "fixed";
  const lanes = graph.lanes.filter(isIeee);
  if (lanes.length === 0) return false;
  const tables = new Map<number, MemoryObject>();
  rewriteNodes(graph, (node, emit) => {
    const { lane, op } = node;
    const { type } =
      lanes.find((use) => use.lane === lane && use.direction === (op === "laneRead" ? "in" : "out")) ?? {};
    if (type?.kind !== "fixed" || node.type !== "i16") return undefined;
    const { fraction } = type;
    if (op === "laneRead") {
      const [low, high] = upTo(2, () => Object.assign(emit(op, "i16"), { lane }));
      return fromFloat(emit, low, high, fraction);
    }
    const zeros = entryOf(tables, fraction, () => leadingZeros(fraction));
    return toFloat(emit, node.args[0], fraction, zeros).map((word) =>
      Object.assign(emit(op, "i16", word), { lane }),
    )[1];
  });
  graph.objects.push(...tables.values());
  graph.lanes = graph.lanes.map((use) =>
    isIeee(use) ? { ...use, type: { kind: "integer", bits: 16, signed: true } } : use,
  );
  return true;
}
