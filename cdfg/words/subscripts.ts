// Writes down, as integer operations, the subscripts that the AGUs produce, so that the word graph can be interpreted.

import { upTo } from "../../support/lists.js";
import type { Address } from "../addressing.js";
import { emitForm } from "../analysis/linear.js";
import { isZero, numberIn, type Polynomial, ZERO } from "../analysis/polynomials.js";
import { type Emitter, integer } from "../edit.js";
import type { Block, Node } from "../graph.js";

function reverseBits(emit: Emitter, index: Node, width: number): Node {
  const bits = upTo(width, (bit) => {
    const isolated = emit("and", "i32", emit("shr", "i32", index, integer(bit)), integer(1));
    return emit("shl", "i32", isolated, integer(width - 1 - bit));
  });
  return bits.reduce((a, b) => emit("or", "i32", a, b));
}

/** `counters` holds the iteration number of each loop around the access, by its header. `valueFor` computes a polynomial. */
export function subscriptFor(
  emit: Emitter,
  address: Extract<Address, { kind: "walk" | "indexed" }>,
  counters: Map<Block, Node>,
  valueFor: (polynomial: Polynomial) => Node,
): Node {
  if (address.kind === "indexed") return emit("sub", "u16", address.word, integer(address.base));
  const { walk, position, shift, base, reverse } = address;
  const terms: Map<Node, number> = new Map(walk.start ? [[walk.start, 1]] : []);
  if (!isZero(shift)) terms.set(valueFor(shift), 1);
  for (const [header, counter] of counters) {
    const stride = walk.strides.get(header) ?? ZERO;
    const scale = numberIn(stride);
    if (scale !== 0) terms.set(scale ? counter : emit("mul", "i32", counter, valueFor(stride)), scale ?? 1);
  }
  const index = emit(
    "and",
    "i32",
    emitForm(emit, terms, position - (walk.ring ? 0 : base)),
    integer((walk.ring?.size ?? 0x10000) - 1),
  );
  return reverse > 0 ? reverseBits(emit, index, reverse) : index;
}
