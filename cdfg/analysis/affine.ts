// The one description of a subscript or a count: `offset + sum of stride * term`, modulo 2^16, in which the offset and
// the strides are polynomials in symbols. Whoever asks says which values are symbols: those that the call knows, or
// those that a nest leaves alone. The terms are the rest, loop counters above all.
//   m[(r + 1) * cols + c]   =>   offset cols, stride cols for r, and stride 1 for c
import { entryOf } from "../../support/lists.js";
import { type Emitter, integer } from "../edit.js";
import type { Node } from "../graph.js";
import { bitsOf } from "../types.js";
import { type LinearForm, linearForm } from "./linear.js";
import {
  areEqual,
  constantOf,
  factorsOf,
  inWords,
  isZero,
  type Polynomial,
  plus,
  symbolOf,
  times,
  ZERO,
} from "./polynomials.js";

export interface Affine {
  offset: Polynomial;
  /** None is zero. */
  strides: Map<Node, Polynomial>;
}

/** Products of sums multiply out to many terms. Nothing this large is a subscript. */
const MOST_PRODUCTS = 16;
const MOST_DEPTH = 8;

function addTo(sum: Affine, { offset, strides }: Affine, factor: Polynomial | number): void {
  sum.offset = inWords(plus(sum.offset, times(offset, factor)));
  for (const [term, stride] of strides) {
    const total = inWords(plus(sum.strides.get(term) ?? ZERO, times(stride, factor)));
    if (isZero(total)) sum.strides.delete(term);
    else sum.strides.set(term, total);
  }
}

export function sameStrides(a: Affine["strides"], b: Affine["strides"]): boolean {
  if (a.size !== b.size) return false;
  for (const [term, stride] of a) if (!areEqual(stride, b.get(term) ?? ZERO)) return false;
  return true;
}

export class AffineForms {
  /** The value that each symbol stands for. */
  readonly symbols: Node[] = [];
  private readonly numbers = new Map<unknown, number>();

  /** `keyOf` is undefined for a value that is no symbol. Values with the same key are equal. */
  constructor(private readonly keyOf: (node: Node) => unknown) {}

  of(node: Node, depth: number = 0): Affine {
    return this.ofLinear(linearForm(node, 16), depth);
  }

  ofLinear({ constant, terms }: LinearForm, depth: number = 0): Affine {
    const sum: Affine = { offset: inWords(constantOf(constant)), strides: new Map() };
    for (const [term, scale] of terms) addTo(sum, this.ofTerm(term, depth), (scale << 16) >> 16);
    return sum;
  }

  /** A value that has only symbols in it. */
  polynomialOf(node: Node): Polynomial | undefined {
    const { offset, strides } = this.of(node);
    return strides.size === 0 ? offset : undefined;
  }

  /** `valueFor` gives a node that can stand for a symbol's value where `emit` puts its nodes. */
  emit(emit: Emitter, polynomial: Polynomial, valueFor: (symbol: Node) => Node = (symbol) => symbol): Node {
    const products = [...polynomial].map(([product, scale]) => {
      const factors = factorsOf(product).map((symbol) => valueFor(this.symbols[symbol]));
      return [...factors, ...(scale === 1 && factors.length > 0 ? [] : [integer(scale)])].reduce((a, b) =>
        emit("mul", "i32", a, b),
      );
    });
    return products.length === 0 ? integer(0) : products.reduce((a, b) => emit("add", "i32", a, b));
  }

  private ofTerm(term: Node, depth: number): Affine {
    const product = term.op === "mul" && bitsOf(term.type) >= 16 && depth < MOST_DEPTH && this.ofProduct(term, depth);
    if (product) return product;
    const key = this.keyOf(term);
    if (key === undefined) return { offset: ZERO, strides: new Map([[term, constantOf(1)]]) };
    return { offset: symbolOf(entryOf(this.numbers, key, () => this.symbols.push(term) - 1)), strides: new Map() };
  }

  private ofProduct({ args }: Node, depth: number): Affine | undefined {
    const [factor, other] = args.map((arg) => this.of(arg, depth + 1)).sort((a, b) => a.strides.size - b.strides.size);
    if (factor.strides.size > 0 || factor.offset.size * other.offset.size > MOST_PRODUCTS) return undefined;
    const product: Affine = { offset: ZERO, strides: new Map() };
    addTo(product, other, factor.offset);
    return product;
  }
}
