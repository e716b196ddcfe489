// The variables of a running program, as code that is taken out of it sees them. Each pointer that the code follows
// leads to an array of its own, wherever the pointer is kept, and each member of a struct is a variable of its own.
// So only what the code uses need travel. Whether they really are apart is checked at each call.
//   r->buffer[n] = frame[n]     uses the arrays 'r.buffer' and 'frame'
import type { HostAddress } from "../../cdfg/signature.js";
import { entryOf } from "../../support/lists.js";
import { type KernelInterface, sizePointee, untypedPointee } from "../kernel/parameters.js";
import { learn } from "../lessons.js";
import { aside } from "../lower/builder.js";
import { type HostHooks, type Lowering, type Operand, type Place, type Variable, within } from "../lower/context.js";
import { knownTarget, zeroOf } from "../lower/operands.js";
import { addressOf, store } from "../lower/places.js";
import { expose, newVariable, openVariable, placeOf, settle } from "../lower/variables.js";
import { alignmentOf, type CType, type Field, isComplete, type PointerType } from "../types/c-types.js";
import { holdsPointers } from "../types/pointers.js";

function isDataPointer(type: CType): type is PointerType {
  return type.kind === "pointer" && type.to.kind !== "function";
}

/** The pointer that lies at an address. The mask keeps a pointer that was never set from stopping the host. */
export function followed(address: HostAddress): HostAddress {
  return { ...address, text: `*(void *const *)((unsigned)(${address.text}) & 0xfffffc)` };
}

export function shifted(address: HostAddress, bytes: number): HostAddress {
  return { ...address, text: `(char *)(${address.text}) + ${bytes}` };
}

export class HostMemory implements HostHooks {
  readonly kernel: KernelInterface = { pointers: [], fixed: new Set(), pointees: [], unsized: new Set() };
  readonly addresses = new Map<Variable, HostAddress>();
  /** The struct that each member has been taken out of. */
  readonly owners = new Map<Variable, Variable>();
  private readonly members = new Map<Variable, Map<string, Variable>>();
  private readonly names = new Set<string>();
  /** Runs before the code does. */
  private readonly prologue: Partial<Lowering>;

  /** `nulls` are the pointers that are taken to be null. */
  constructor(
    private readonly context: Lowering,
    readonly nulls: ReadonlySet<string>,
  ) {
    this.prologue = { block: context.block, live: true, isAside: false, filling: undefined };
  }

  /** A pointer with the value `address`, to a new array. C may have declared its `length`. */
  pointerTo(wanted: string, element: CType, address: HostAddress, length?: number): Operand {
    const { context, kernel } = this;
    const name = this.unique(wanted);
    const variable = isComplete(element)
      ? openVariable(context, name, element)
      : untypedPointee(context, kernel, name, this.prologue);
    kernel.fixed.add(variable);
    this.addresses.set(variable, address);
    if (isComplete(element))
      within(context, this.prologue, () => sizePointee(context, kernel, variable, [name], length, []));
    if (!this.nulls.has(name)) return addressOf(context, placeOf(variable), element);
    return zeroOf({ kind: "pointer", to: element });
  }

  /** A variable that the host has at `address`. */
  variableAt(name: string, type: CType, address: HostAddress): Variable {
    const { context } = this;
    const variable = openVariable(context, name, type);
    if (isDataPointer(type)) return this.holdPointer(variable, type, address);
    expose(context, settle(context, variable, type), "global", [this.unique(name)]);
    this.addresses.set(variable, address);
    return variable;
  }

  /** A scalar or a struct that the code gets a copy of. */
  valueAt(name: string, type: CType, address: HostAddress): Variable {
    const variable = newVariable(this.context, name, type);
    expose(this.context, variable, "value", [this.unique(name)]);
    this.addresses.set(variable, address);
    return variable;
  }

  takesOver(variable: Variable): boolean {
    const { type, object } = variable;
    const address = { text: "@", root: { name: object.name, at: object.at } };
    if (isDataPointer(type) && !type.isConst) this.holdPointer(variable, type, address);
    else this.addresses.set(variable, address);
    return variable.isHostPointer === true;
  }

  splits({ type, object }: Variable): boolean {
    const isStruct = type.kind === "struct" && type.composite.keyword === "struct" && !type.composite.isComplex;
    const isShared = object.external !== undefined && object.external.role !== "value";
    return isStruct && isShared && !this.context.lessons.wholeStructs.has(object.name);
  }

  memberOf(place: Place, field: Field): Place | undefined {
    const owner = knownTarget(this.context, place.tag);
    if (owner?.kind !== "variable" || place.index.value !== 0n || !this.splits(owner)) return undefined;
    const { name, type, bit, width } = field;
    const address = this.addresses.get(owner);
    const isOwn = owner.type.kind === "struct" && owner.type.composite.layout?.fields.includes(field);
    // An array of one element at the end of a struct stands for as many as were allocated.
    const isPlain = type.kind === "array" ? (type.length ?? 0) > 1 && !holdsPointers(type) : type.kind !== "pointer";
    const isAlignedPointer = isDataPointer(type) && alignmentOf(owner.type) >= 4 && bit % 32 === 0;
    if (!address || !isOwn || !name || width !== undefined || !(isPlain || isAlignedPointer)) return undefined;
    const members = entryOf(this.members, owner, () => new Map<string, Variable>());
    const member = entryOf(members, name, () =>
      this.variableAt(`${owner.object.name}.${name}`, type, shifted(address, bit / 8)),
    );
    this.owners.set(member, owner);
    return placeOf(member);
  }

  /** A struct that is also used as a whole, or through a pointer that moves, stays in one piece in the next round. */
  checkUsages(usages: Map<Variable, unknown>): void {
    const { lessons } = this.context;
    const whole = [
      ...[...usages.keys()].filter((one) => this.splits(one) && (this.members.has(one) || holdsPointers(one.type))),
      ...[...this.owners].flatMap(([member, owner]) => (member.view ? [owner] : [])),
    ];
    for (const { object } of whole) learn(lessons, lessons.wholeStructs, object.name);
  }

  /** The variable becomes a constant, so code that changes it is refused. */
  private holdPointer(variable: Variable, type: PointerType, address: HostAddress): Variable {
    const { context } = this;
    const pointer = this.pointerTo(variable.object.name, type.to, followed(address));
    settle(context, variable, type);
    within(context, { filling: variable }, () =>
      aside(context, true, () => store(context, placeOf(variable), pointer)),
    );
    return Object.assign(variable, { readOnly: true, isHostPointer: true });
  }

  private unique(wanted: string): string {
    let name = wanted;
    for (let count = 2; this.names.has(name); count++) name = `${wanted}~${count}`;
    this.names.add(name);
    return name;
  }
}
