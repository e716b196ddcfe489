// Hands back the pointers that a part of a program moves or returns. The tile has no addresses, so it tells which array
// a pointer ends in and at which cell, and the host works out the address.
//   while (n--) *p++ = 0;     =>     p = (char *)start_of_p + 2 * cell
import type { MemoryObject, Node } from "../../cdfg/graph.js";
import type { HostAddress, MovedPointer } from "../../cdfg/signature.js";
import { NULL_TAG, type PointsTo, variablesIn } from "../kernel/points-to.js";
import { fail, type Lowering, type PointerOperand, type Variable } from "../lower/context.js";
import { numberOf } from "../lower/operands.js";
import { store } from "../lower/places.js";
import { placeOf } from "../lower/variables.js";
import { type CType, INT } from "../types/c-types.js";
import { stepIn } from "./addresses.js";
import type { HostMemory } from "./host-memory.js";

interface Handed {
  name: string;
  pointer: PointerOperand;
  word: HostAddress;
  /** Tells the host the pointer's tag. */
  choice: Variable;
}

export class MovedPointers {
  private readonly handed: Handed[] = [];

  constructor(
    private readonly context: Lowering,
    private readonly host: HostMemory,
  ) {}

  /** Call it at the part's end. The pointer's cell goes into `index`, which lies at `word`, where the host has the pointer. */
  handBack(name: string, pointer: PointerOperand, index: Variable, word: HostAddress): void {
    const { context, host, handed } = this;
    const address = { text: `&montium_choice${handed.length}`, isPrivate: true };
    const choice = host.variableAt(`array of ${name}`, INT, address);
    store(context, placeOf(index), numberOf(INT, pointer.index));
    store(context, placeOf(choice), numberOf(INT, pointer.tag));
    handed.push({ name, pointer, word, choice });
  }

  /** `unneeded` are the objects that tell a choice where there is none. */
  describe(pointsTo: PointsTo): { moved: MovedPointer[]; unneeded: Set<MemoryObject | undefined> } {
    const moved = this.handed.map(({ name, pointer, word }) => ({
      word,
      targets: this.targetsOf(name, pointer.type.to, pointer.tag, pointsTo),
    }));
    const certain = this.handed.filter((_, at) => moved[at].targets.length === 1);
    return { moved, unneeded: new Set(certain.map(({ choice }) => choice.object)) };
  }

  private targetsOf(name: string, to: CType, tag: Node, pointsTo: PointsTo): MovedPointer["targets"] {
    const { context, host } = this;
    const tags = pointsTo(tag);
    const targets = variablesIn(context, tags).map((variable) => {
      const [address, step] = [host.addresses.get(variable), stepIn(variable, to)];
      if (!address || address.isPrivate || !step)
        fail(context, `'${name}' may be left pointing into '${variable.object.name}', which the host cannot follow`);
      return { tag: Number(variable.tag.value), address, ...step };
    });
    if (tags.has(NULL_TAG)) targets.push({ tag: NULL_TAG, address: { text: "0" }, cells: 1, bytes: 0 });
    if (targets.length < Math.max(1, tags.size)) fail(context, `it is not known where '${name}' is left pointing`);
    return targets;
  }
}
