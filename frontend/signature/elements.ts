// Lets the host pick an element of an array that holds pointers, if the subscript is the same throughout the part. The
// element is then a variable like any other, and the pointers in it lead to one array each.
//   for (i = 0; i < n; i++) rows[y][i] = 0;     uses the array 'rows[y]'
import type { Node } from "../../cdfg/graph.js";
import { bitsOf } from "../../cdfg/types.js";
import { entryOf } from "../../support/lists.js";
import type { Lowering, PointerOperand, Variable } from "../lower/context.js";
import { knownTarget } from "../lower/operands.js";
import { addressOf } from "../lower/places.js";
import { placeOf } from "../lower/variables.js";
import { sameLayout } from "../types/aliasing.js";
import { alignmentOf, bytesOf } from "../types/c-types.js";
import { holdsPointers } from "../types/pointers.js";
import { type HostVariables, isDataPointer, shifted } from "./addresses.js";

/** These give the same low 32 bits in unsigned arithmetic, which cannot stop the host. */
const OPERATORS: Partial<Record<Node["op"], string>> = { add: "+", sub: "-", mul: "*", and: "&", xor: "^" };

export class Elements {
  /** The locals that the part does not change. The host has a copy of each. */
  readonly steady = new Set<Variable>();
  /** The array that each element has been taken out of. */
  readonly arrays = new Map<Variable, Variable>();
  private readonly taken = new Map<string, PointerOperand>();

  constructor(
    private readonly context: Lowering,
    private readonly host: HostVariables,
  ) {}

  /** `pointer + steps`, if the host can work it out. */
  at(pointer: PointerOperand, steps: Node): PointerOperand | undefined {
    const { context, host } = this;
    const [array, { to }] = [knownTarget(context, pointer.tag), pointer.type];
    if (array?.kind !== "variable" || pointer.index.value !== 0n || !host.splits(array)) return undefined;
    const [address, shown] = [host.addresses.get(array), this.textOf(steps, ({ object }) => object.name)];
    const isPointee = array.object.external?.role === "pointee" && sameLayout(array.type, to);
    const isArray = array.type.kind === "array" && sameLayout(array.type.element, to);
    if (!address || !shown || !holdsPointers(to) || alignmentOf(to) < 4 || !(isPointee || isArray)) return undefined;
    if (to.kind === "pointer" && !isDataPointer(to)) return undefined;
    if (isPointee && steps.value === 0n && to.kind !== "pointer") return pointer;
    const element = entryOf(this.taken, `${array.tag.value} ${bytesOf(to)} ${shown}`, () => {
      const subscript = this.textOf(steps, ({ object }) => `(unsigned)montium_copy_${object.name}`);
      const name = `${array.object.name}[${shown.replace(/^\((.*)\)$/, "$1")}]`;
      const own = shifted(address, `(int)(${bytesOf(to)}u * ${subscript})`);
      // Two subscripts may be equal. As what a pointer leads to, each element is checked against all others.
      return to.kind === "pointer"
        ? addressOf(context, placeOf(host.variableAt(name, to, own)))
        : host.pointerTo(name, to, own);
    });
    const variable = knownTarget(context, element.tag);
    if (variable?.kind === "variable" && variable !== array) this.arrays.set(variable, array);
    return { ...element, type: pointer.type };
  }

  private textOf(node: Node, nameOf: (variable: Variable) => string): string | undefined {
    const { context } = this;
    if (node.op === "const") return `${node.value}`;
    if (node.type === "real" || bitsOf(node.type) > 32) return undefined;
    const access = context.pointers.accesses.get(node);
    const loaded = access && knownTarget(context, access.tag);
    if (loaded?.kind === "variable") return this.steady.has(loaded) ? nameOf(loaded) : undefined;
    const operator = OPERATORS[node.op];
    if (bitsOf(node.type) < 32 || !(operator || node.op === "convert")) return undefined;
    const [left, right] = node.args.map((arg) => this.textOf(arg, nameOf));
    return operator ? left && right && `(${left} ${operator} ${right})` : left;
  }
}
