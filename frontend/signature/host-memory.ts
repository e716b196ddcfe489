// The variables of a running program, as code that is taken out of it sees them. Each pointer that the code follows
// leads to an array of its own, wherever the pointer is kept, and each member of a struct is a variable of its own.
// So only what the code uses need travel. Whether they really are apart is checked at each call.
//   r->buffer[n] = frame[n]     uses the arrays 'r.buffer' and 'frame'
import type { MemoryObject } from "../../cdfg/graph.js";
import type { HostAddress, ProgramPart } from "../../cdfg/signature.js";
import { entryOf } from "../../support/lists.js";
import { type KernelInterface, sizePointee, untypedPointee } from "../kernel/parameters.js";
import { learn } from "../lessons.js";
import { aside } from "../lower/builder.js";
import {
  fail,
  type HostHooks,
  type Lowering,
  type Operand,
  type Place,
  type Variable,
  within,
} from "../lower/context.js";
import { knownTarget, zeroOf } from "../lower/operands.js";
import { addressOf, store } from "../lower/places.js";
import { expose, newVariable, openVariable, placeOf, settle } from "../lower/variables.js";
import { sameLayout } from "../types/aliasing.js";
import { alignmentOf, type CType, type Field, isComplete, type PointerType } from "../types/c-types.js";
import { holdsPointers } from "../types/pointers.js";

export function isDataPointer(type: CType): type is PointerType {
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
  readonly ties = new Map<MemoryObject, MemoryObject>();
  /** The pointers that lie in the host's memory, and where. */
  readonly held = new Map<Variable, HostAddress>();
  private readonly members = new Map<Variable, Map<string, Variable>>();
  private readonly names = new Set<string>();
  /** Runs before the code does. */
  private readonly prologue: Partial<Lowering>;

  constructor(
    private readonly context: Lowering,
    private readonly part: Pick<ProgramPart, "nulls" | "ties">,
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
    if (this.part.nulls.has(name)) return zeroOf({ kind: "pointer", to: element });
    const earlier = kernel.pointees.find(({ object }) => object.name === this.part.ties?.get(name));
    const twin = kernel.pointees.find(({ object }) => earlier && object === this.ties.get(earlier.object)) ?? earlier;
    const isTied = twin && isComplete(element) && sameLayout(twin.type, variable.type) && !twin.object.external?.castTo;
    if (isTied) this.ties.set(variable.object, twin.object);
    return addressOf(context, placeOf(isTied ? twin : variable), element);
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

  outermost(variable: Variable): Variable {
    const owner = this.owners.get(variable);
    return owner ? this.outermost(owner) : variable;
  }

  /** The host reads all pointers before the call, so one that the code changes must not be reached by a second way. */
  checkUnique(moved: Variable): void {
    const { name } = moved.object;
    const isNamed = (one: Variable): boolean => this.outermost(one).object.external?.role !== "pointee";
    const memberName = ({ object }: Variable): string => object.name.slice(object.name.lastIndexOf("."));
    const mayBeSame = (other: Variable): boolean =>
      this.outermost(other) !== this.outermost(moved) &&
      [moved, other].every((one) => this.owners.has(one)) &&
      memberName(other) === memberName(moved) &&
      !(isNamed(other) && isNamed(moved));
    const inWhole = this.kernel.pointers.find(({ member }) => !member || `.${member}` === memberName(moved));
    const twin = [...this.held.keys()].find(mayBeSame) ?? inWhole?.holder;
    if (twin)
      fail(this.context, `it changes the pointer '${name}', which it may also reach through '${twin.object.name}'`);
  }

  /** The variable becomes a constant, unless an earlier round has found code that changes it. */
  private holdPointer(variable: Variable, type: PointerType, address: HostAddress): Variable {
    const { context } = this;
    const pointer = this.pointerTo(variable.object.name, type.to, followed(address));
    settle(context, variable, type);
    this.held.set(variable, address);
    const isMoved = context.lessons.movedPointers.has(variable.object.name);
    const initialise = (): Operand => store(context, placeOf(variable), pointer);
    if (isMoved) within(context, this.prologue, initialise);
    else within(context, { filling: variable }, () => aside(context, true, initialise));
    return Object.assign(variable, { readOnly: !isMoved, isHostPointer: true });
  }

  private unique(wanted: string): string {
    let name = wanted;
    for (let count = 2; this.names.has(name); count++) name = `${wanted}~${count}`;
    this.names.add(name);
    return name;
  }
}
