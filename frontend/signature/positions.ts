// Finds the pointers of the host that mark a place in another array, such as its end or the head of a ring. Each gets
// an index into that array, which the host works out, instead of an array of its own.
//   while (p < end) sum += *p++;     uses the array 'p' and the number 'end - p'
import type { MemoryObject } from "../../cdfg/graph.js";
import type { HostAddress, IndexRange } from "../../cdfg/signature.js";
import { type PointsTo, variablesIn } from "../kernel/points-to.js";
import { asIndex } from "../lower/arithmetic.js";
import { fail, type Lowering, type PointerOperand, type Relation, type Variable } from "../lower/context.js";
import { noteUse, toPointer } from "../lower/operands.js";
import { addressOf, load, store } from "../lower/places.js";
import { newVariable, placeOf } from "../lower/variables.js";
import { bytesOf, type CType, INT, innermost } from "../types/c-types.js";
import { type HostVariables, indexBetween, stepIn } from "./addresses.js";

/** What a pointer leads to has no known ends. Its kernel allows for so many cells before and after it. */
const [CELLS_BEFORE, CELLS_AFTER] = [2 ** 16, 2 ** 23];

interface Position {
  name: string;
  to: CType;
  address: HostAddress;
  /** Holds the pointer. It is set last, as the part may mention the array after it. */
  holder: Variable;
}

export class Positions {
  /** For each index, the values that the dispatcher must check it for. */
  readonly ranges = new Map<MemoryObject, IndexRange>();
  /** The names of the local pointers that the part changes. */
  readonly changed = new Set<string>();
  private readonly open: Position[] = [];

  constructor(
    private readonly context: Lowering,
    private readonly host: HostVariables,
  ) {}

  /** The pointer with the value `address`, if an earlier round has found it to be a position. */
  pointerFor(name: string, to: CType, address: HostAddress): PointerOperand | undefined {
    const { context } = this;
    if (!context.lessons.positions.has(name)) return undefined;
    const holder = newVariable(context, name, { kind: "pointer", to });
    this.open.push({ name, to, address, holder });
    return toPointer(context, load(context, placeOf(holder)), { kind: "pointer", to });
  }

  /** Sets the pointers, at the start of the present block. */
  settle(): void {
    const { context, host } = this;
    const later = context.block.nodes.splice(0);
    for (const { name, to, address, holder } of this.open) {
      const arrayName = this.arrayOf(name);
      const [array, start] = [...host.addresses].find(([{ object }]) => object.name === arrayName) ?? [];
      const step = array && stepIn(array, to);
      if (!array || !start || !step) fail(context, `'${name}' marks a place in '${arrayName}', which has another type`);
      const index = host.valueAt(`${name} - ${arrayName}`, INT, indexBetween(start, address, step));
      const isOpen = array.object.external?.role === "pointee" && array.type.kind !== "array";
      const most = isOpen ? CELLS_AFTER : Math.floor(bytesOf(array.type) / step.bytes) * step.cells;
      this.ranges.set(index.object, { array: array.object, least: isOpen ? -CELLS_BEFORE : 0, most });
      const first = toPointer(context, addressOf(context, placeOf(array), innermost(array.type)), {
        kind: "pointer",
        to,
      });
      noteUse(context, "arithmetic", array.tag, innermost(array.type));
      store(context, placeOf(holder), { ...first, index: asIndex(context, load(context, placeOf(index))) });
    }
    context.block.nodes.push(...later);
  }

  /** The pairs of the host's arrays that a comparison or a subtraction shows to be one. The second is a pointer's own. */
  tiedBy({ sides, isOrdered }: Relation, pointsTo: PointsTo, accessed: Set<Variable>): [Variable, Variable][] {
    const { context, host } = this;
    const [left, right] = sides.map(({ tag }) =>
      variablesIn(context, pointsTo(tag)).filter((one) => host.addresses.has(one)),
    );
    const isOnBoth = (one: Variable): boolean => left.includes(one) && right.includes(one);
    const isPointee = ({ object }: Variable): boolean => object.external?.role === "pointee";
    const moves = ({ object: { name } }: Variable): boolean =>
      this.changed.has(name) || context.lessons.movedPointers.has(name);
    // The likeliest start comes first: a declared array, a ring's buffer, a cursor, and last a mere limit.
    const rank = (one: Variable): number => (!isPointee(one) ? 0 : !accessed.has(one) ? 3 : moves(one) ? 2 : 1);
    const walks = sides.some(({ index }) => index.op !== "const");
    // Other tests for equality look for work in place. What both sides can point into, as after a swap, says nothing.
    const isEvidence = (pair: Variable[]): boolean =>
      !pair.every(isOnBoth) && (isOrdered || (walks && pair.some((one) => rank(one) === 3 || isOnBoth(one))));
    return left
      .flatMap((one) => right.map((other): [Variable, Variable] => [one, other]))
      .filter((pair) => pair.some(isPointee) && isEvidence(pair))
      .map((pair) => pair.sort((a, b) => rank(a) - rank(b) || Number(a.tag.value) - Number(b.tag.value)));
  }

  learn([array, position]: [Variable, Variable]): void {
    const { lessons } = this.context;
    const [arrayName, { name }] = [this.arrayOf(array.object.name), position.object];
    if (lessons.positions.has(name) || arrayName === name) return;
    lessons.positions.set(name, arrayName);
    lessons.mustRepeat = true;
  }

  private arrayOf(name: string): string {
    const next = this.context.lessons.positions.get(name);
    return next === undefined ? name : this.arrayOf(next);
  }
}
