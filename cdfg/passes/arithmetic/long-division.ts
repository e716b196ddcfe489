// Division of magnitudes as loops, for when no multiplication gives the quotient. The loops are short, so that they take
// few entries, and inside another loop they may be unrolled so that it can be pipelined.

import { bitLength } from "../../analysis/intervals.js";
import type { SourcePlace } from "../../diagnostics.js";
import type { Emitter } from "../../edit.js";
import { emitInto, integer, jump, parameter } from "../../edit.js";
import type { Block, Graph, Node, ValueType } from "../../graph.js";
import { bitsOf, maxOf } from "../../types.js";
import { closeLoop, openLoop } from "../loops/build.js";

/** Where code is being added: loops end the current block and open a new one. */
export class Cursor {
  block: Block;
  private readonly graph: Graph;
  private readonly at: SourcePlace | undefined;
  private readonly keepsRolled: boolean;

  constructor(graph: Graph, block: Block, at: SourcePlace | undefined, keepsRolled: boolean) {
    this.graph = graph;
    this.block = block;
    this.at = at;
    this.keepsRolled = keepsRolled;
  }

  readonly emit: Emitter = (op, type, ...args) => emitInto(this.block.nodes, this.at)(op, type, ...args);

  /** Adds a loop that applies `step` to some values of these `types`, and returns what they end as. */
  repeat(
    trips: Node,
    most: number,
    types: ValueType[],
    first: Node[],
    step: (emit: Emitter, values: Node[]) => Node[],
  ): Node[] {
    const values = types.map((type) => parameter(type));
    const loop = openLoop(this.graph, most, this.at, values);
    const after: Block = { params: [], nodes: [], exit: this.block.exit };
    const next = step(loop.emit, values);
    loop.header.keepRolled = this.keepsRolled;
    closeLoop(loop, loop.header, trips, next, { to: after, args: [] });
    this.block.exit = jump(loop.header, [
      integer(0),
      ...first.map((value, index) => this.emit("convert", types[index], value)),
    ]);
    this.graph.blocks.push(after);
    this.block = after;
    return next;
  }
}

export interface Division {
  quotient: Node;
  remainder: Node;
}

export function unsignedFor(most: bigint): ValueType {
  if (most <= 0xffffn) return "u16";
  return most <= 0xffffffffn ? "u32" : "u64";
}

/**
 * Non-restoring division by at most 2^15, a word of the dividend at a time. The partial remainder and the word share 32
 * bits, which two ALUs double and reduce in one cycle. Each step shifts in the complement of a bit of the quotient.
 */
export function divideByWord(cursor: Cursor, x: Node, most: bigint, divisor: Node): Division {
  const { emit } = cursor;
  const [type, bits] = [unsignedFor(most), Math.max(1, bitLength(most))];
  const raised = emit("shl", "i32", divisor, integer(16));
  let [rest, quotient] = [integer(0), integer(0)];
  for (let word = Math.ceil(bits / 16) - 1; word >= 0; word--) {
    const steps = Math.min(16, bits - 16 * word);
    const digits = emit("shl", "u16", emit("shr", type, x, integer(16 * word)), integer(16 - steps));
    const start = emit("or", "i32", emit("shl", "i32", rest, integer(16)), digits);
    const [pair] = cursor.repeat(integer(steps), steps, ["i32"], [start], (step, [old]) => [
      step(
        "sub",
        "i32",
        step("add", "i32", old, old),
        step("xor", "i32", raised, step("shr", "i32", old, integer(31))),
      ),
    ]);
    rest = emit("shr", "i16", pair, integer(16));
    const complement = emit("sub", "u16", emit("add", "u16", pair, pair), emit("shr", "i16", rest, integer(15)));
    const own = emit("and", "u16", emit("xor", "u16", complement, integer(-1)), integer(2 ** steps - 1));
    quotient = emit("or", type, emit("shl", type, quotient, integer(16)), own);
  }
  return {
    quotient,
    remainder: emit("add", "u16", rest, emit("and", "u16", emit("shr", "i16", rest, integer(15)), divisor)),
  };
}

/** Most quotients of fixed-point code fit half the dividend's width, and then the first half of the steps is skipped. */
function shortcut(
  { emit }: Cursor,
  x: Node,
  type: ValueType,
  divisor: Node,
): { steps: Node; rest: Node; digits: Node; isShort: Node } {
  const size = bitsOf(type);
  const upper = emit("shr", type, x, integer(size / 2));
  const isShort = emit("lt", "u1", upper, divisor);
  return {
    steps: emit("select", "u16", isShort, integer(size / 2), integer(size)),
    rest: emit("select", type, isShort, upper, integer(0)),
    digits: emit("select", type, isShort, emit("shl", type, x, integer(size / 2)), x),
    isShort,
  };
}

/** Non-restoring division by at most 2^31, whose step needs no comparison. */
export function divideByTwoWords(cursor: Cursor, x: Node, most: bigint, divisor: Node): Division {
  const { emit } = cursor;
  const type = unsignedFor(most);
  const size = bitsOf(type);
  const start = shortcut(cursor, x, type, divisor);
  const [rest, digits] = cursor.repeat(
    start.steps,
    size,
    ["i32", type],
    [start.rest, start.digits],
    (step, [old, bits]) => {
      const sign = step("shr", "i32", old, integer(31));
      const brought = step("add", "i32", step("shr", type, bits, integer(size - 1)), sign);
      const doubled = step("add", "i32", step("add", "i32", old, old), brought);
      return [
        step("sub", "i32", doubled, step("xor", "i32", divisor, sign)),
        step("sub", type, step("add", type, bits, bits), sign),
      ];
    },
  );
  const sign = emit("shr", "i32", rest, integer(31));
  const complement = emit("sub", type, emit("add", type, digits, digits), sign);
  const mask = emit("select", type, start.isShort, integer(2n ** BigInt(size / 2) - 1n), integer(maxOf(type)));
  return {
    quotient: emit("and", type, emit("xor", type, complement, integer(-1)), mask),
    remainder: emit("add", "u32", rest, emit("and", "u32", sign, divisor)),
  };
}

/** Restoring division, which takes any divisor. The partial remainder never exceeds the dividend. */
export function divideByAny(cursor: Cursor, x: Node, most: bigint, divisor: Node): Division {
  const type = unsignedFor(most);
  const size = bitsOf(type);
  const start = shortcut(cursor, x, type, divisor);
  const [remainder, quotient] = cursor.repeat(
    start.steps,
    size,
    [type, type],
    [start.rest, start.digits],
    (step, [rest, digits]) => {
      const brought = step(
        "or",
        type,
        step("shl", type, rest, integer(1)),
        step("shr", type, digits, integer(size - 1)),
      );
      const goes = step("le", "u1", divisor, brought);
      return [
        step("select", type, goes, step("sub", type, brought, divisor), brought),
        step("or", type, step("shl", type, digits, integer(1)), goes),
      ];
    },
  );
  return { quotient, remainder };
}

/** Divides 64 bits by a constant of one word, a word at a time as on paper. `divideShort` divides what fits 32 bits. */
export function divideWordByWord(
  cursor: Cursor,
  x: Node,
  divisor: bigint,
  divideShort: (emit: Emitter, x: Node, most: bigint) => Node,
): Division {
  const [remainder, quotient] = cursor.repeat(
    integer(4),
    4,
    ["u16", "u64"],
    [integer(0), x],
    (step, [rest, digits]) => {
      const brought = step("or", "u32", step("shl", "u32", rest, integer(16)), step("shr", "u64", digits, integer(48)));
      const digit = step("convert", "u16", divideShort(step, brought, (divisor << 16n) - 1n));
      return [
        step("sub", "u16", brought, step("mul", "u32", digit, integer(divisor))),
        step("or", "u64", step("shl", "u64", digits, integer(16)), digit),
      ];
    },
  );
  return { quotient, remainder };
}
