// The variables of a running program, as code that is taken out of it sees them. Each pointer that the code follows
// leads to an array of its own, wherever the pointer is kept, and each member of a struct is a variable of its own.
// So only what the code uses need travel. Whether they really are apart is checked at each call.
//   r->buffer[n] = frame[n]     uses the arrays 'r.buffer' and 'frame'
import type { MemoryObject, Node } from "../../cdfg/graph.js";
import type { HostAddress, ProgramPart } from "../../cdfg/signature.js";
import { required } from "../../support/errors.js";
import { entryOf } from "../../support/lists.js";
import { type KernelInterface, sizePointee, untypedPointee } from "../kernel/parameters.js";
import { learn } from "../lessons.js";
import { aside, int } from "../lower/builder.js";
import {
  fail,
  type HostHooks,
  type Lowering,
  type Operand,
  type Place,
  type PointerOperand,
  type Variable,
  within,
} from "../lower/context.js";
import { isConstant, knownTarget, toPointer, zeroOf } from "../lower/operands.js";
import { addressOf, store } from "../lower/places.js";
import { expose, newVariable, openVariable, placeOf, settle } from "../lower/variables.js";
import { sameLayout } from "../types/aliasing.js";
import {
  alignmentOf,
  CHAR,
  type CType,
  type Field,
  INT,
  innermost,
  isComplete,
  layoutOf,
  type PointerType,
  VOID,
} from "../types/c-types.js";
import { holdsPointers, pointersIn } from "../types/pointers.js";
import { followed, type HostVariables, isDataPointer, shifted } from "./addresses.js";
import { Elements } from "./elements.js";
import { Positions } from "./positions.js";

/** Each access through one of an array's pointers tests for all of them. */
const MOST_POINTERS = 16;

export class HostMemory implements HostHooks, HostVariables {
  readonly kernel: KernelInterface = { pointers: [], fixed: new Set(), pointees: [], unsized: new Set() };
  readonly addresses = new Map<Variable, HostAddress>();
  /** The struct that each member has been taken out of. */
  readonly owners = new Map<Variable, Variable>();
  readonly ties = new Map<MemoryObject, MemoryObject>();
  /** The pointers that lie in the host's memory, and where. */
  readonly held = new Map<Variable, HostAddress>();
  /** What the pointers lead to that may only be tested and copied: those to functions, and the links of a list. */
  readonly deadEnds = new Set<Variable>();
  readonly elements: Elements;
  readonly positions: Positions;
  private readonly members = new Map<Variable, Map<string, Variable>>();
  private readonly names = new Set<string>();
  /** Runs before the code does. */
  private readonly prologue: Partial<Lowering>;

  constructor(
    private readonly context: Lowering,
    readonly part: Pick<ProgramPart, "nulls" | "ties" | "isOneCall">,
  ) {
    this.prologue = { block: context.block, live: true, isAside: false, filling: undefined };
    this.elements = new Elements(context, this);
    this.positions = new Positions(context, this);
  }

  /** A pointer with the value `address`, to a new array. C may have declared its `length`. */
  pointerTo(
    wanted: string,
    element: CType,
    address: HostAddress,
    length?: number,
    outer: CType[] = [],
  ): PointerOperand {
    const { context, kernel } = this;
    const name = this.unique(wanted);
    const variable = isComplete(element)
      ? openVariable(context, name, element)
      : untypedPointee(context, kernel, name, this.prologue);
    kernel.fixed.add(variable);
    this.addresses.set(variable, address);
    if (isComplete(element))
      within(context, this.prologue, () => sizePointee(context, kernel, variable, [name], length, outer));
    if (this.part.nulls.has(name)) return toPointer(context, zeroOf(INT), { kind: "pointer", to: element });
    const position = within(context, this.prologue, () => this.positions.pointerFor(name, element, address));
    if (position) return position;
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
    this.connect(variable, []);
    return variable;
  }

  /** A scalar or a struct that the code gets a copy of. */
  valueAt(name: string, type: CType, address: HostAddress): Variable {
    const variable = newVariable(this.context, name, type);
    expose(this.context, variable, "value", [this.unique(name)]);
    this.addresses.set(variable, address);
    this.connect(variable, []);
    return variable;
  }

  takesOver(variable: Variable): boolean {
    const { type, object } = variable;
    const address = { text: "@", roots: [{ name: object.name, at: object.at }] };
    if (isDataPointer(type) && !type.isConst) return this.holdPointer(variable, type, address) === variable;
    this.addresses.set(variable, address);
    // The pointers that it was initialised with may have changed since.
    if (!isComplete(type) || !holdsPointers(type) || innermost(type).isConst) return false;
    expose(this.context, settle(this.context, variable, type), "global");
    this.connect(variable, []);
    return true;
  }

  splits({ type, object }: Variable): boolean {
    const isStruct = type.kind === "struct" && type.composite.keyword === "struct" && !type.composite.isComplex;
    const isShared = object.external !== undefined && object.external.role !== "value";
    return (isStruct || holdsPointers(type)) && isShared && !this.context.lessons.wholeStructs.has(object.name);
  }

  connect(holder: Variable, outer: CType[]): void {
    const { context, kernel } = this;
    const pointers = this.splits(holder) ? [] : pointersIn(holder.type);
    if (holder.type.kind === "array" && pointers.length > MOST_POINTERS) this.refusePointerArray(holder);
    for (const found of pointers) {
      const { type, cell, byte, member, steps } = found;
      // Behind `short **p`, the two levels need different names.
      const path = [holder.object.name, ...(steps.length > 0 ? steps : ["0"])];
      const [name, passed] = [path.join("."), [...outer, ...found.outer]];
      if (byte % 4 !== 0 || alignmentOf(holder.type) < 4) fail(context, `the pointer '${name}' is not aligned`);
      const isDeadEnd = !isDataPointer(type) || passed.some((earlier) => layoutOf(earlier) === layoutOf(type.to));
      const address = followed(shifted(required(this.addresses.get(holder), `address of ${name}`), byte));
      const pointer = this.pointerTo(name, isDeadEnd ? VOID : type.to, address, undefined, passed);
      const target = knownTarget(context, pointer.tag);
      const own = target?.kind === "variable" ? target : undefined;
      if (own && isDeadEnd) this.deadEnds.add(own);
      within(context, this.prologue, () => {
        const first = context.block.nodes.length;
        store(context, { kind: "place", type, tag: holder.tag, index: int(cell), member }, { ...pointer, type });
        kernel.pointers.push({ ...found, holder, path, own, stores: context.block.nodes.slice(first) });
      });
    }
  }

  refusePointerArray({ object }: Variable): never {
    return fail(this.context, `'${object.name}' is an array that holds pointers, and its subscript varies`);
  }

  elementAt(pointer: PointerOperand, steps: Node): PointerOperand | undefined {
    const { live, isAside, filling } = this.context;
    return this.part.isOneCall && live && !isAside && !filling ? this.elements.at(pointer, steps) : undefined;
  }

  /** Call it when the part has been lowered. */
  finish(): void {
    // An untyped pointer that is never followed may still be tested.
    for (const variable of [...this.kernel.fixed]) variable.adopt?.(CHAR);
    within(this.context, this.prologue, () => this.positions.settle());
  }

  memberOf(place: Place, field: Field): Place | undefined {
    const owner = knownTarget(this.context, place.tag);
    if (owner?.kind !== "variable" || place.index.value !== 0n || !this.splits(owner)) return undefined;
    const { name, type, bit, width } = field;
    const address = this.addresses.get(owner);
    // Each file has its own declaration of a struct.
    const isOwn =
      owner.type.kind === "struct" &&
      sameLayout(owner.type, place.type) &&
      layoutOf(owner.type)?.fields.some((own) => own.name === name && own.bit === bit);
    // An array of one element at the end of a struct stands for as many as were allocated.
    const isPlain = type.kind === "array" ? (type.length ?? 0) > 1 : type.kind !== "pointer";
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
  checkUsages(accessed: Set<Variable>): void {
    const { lessons } = this.context;
    const whole = [
      ...[...accessed].filter((one) => this.splits(one) && (this.members.has(one) || holdsPointers(one.type))),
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
    const { arrays } = this.elements;
    // An element of an array that has a name can be no other pointer than another element.
    const mayBeAny = (one: Variable): boolean => arrays.get(one)?.object.external?.role === "pointee";
    const mayBeSameElement = (other: Variable): boolean =>
      other !== moved && ([moved, other].some(mayBeAny) || [moved, other].every((one) => arrays.has(one)));
    const mayBeSameMember = (other: Variable): boolean =>
      this.outermost(other) !== this.outermost(moved) &&
      [moved, other].every((one) => this.owners.has(one)) &&
      memberName(other) === memberName(moved) &&
      !(isNamed(other) && isNamed(moved));
    const inWhole = this.kernel.pointers.find(
      ({ member }) => !member || arrays.has(moved) || `.${member}` === memberName(moved),
    );
    const twin =
      [...this.held.keys()].find((other) => mayBeSameMember(other) || mayBeSameElement(other)) ?? inWhole?.holder;
    if (twin)
      fail(this.context, `it changes the pointer '${name}', which it may also reach through '${twin.object.name}'`);
  }

  /** The variable becomes a constant, unless an earlier round has found code that changes it. */
  private holdPointer(variable: Variable, type: PointerType, address: HostAddress): Variable {
    const { context } = this;
    const pointer = this.pointerTo(variable.object.name, type.to, followed(address));
    settle(context, variable, type);
    this.held.set(variable, address);
    const needsCells = context.lessons.movedPointers.has(variable.object.name) || !isConstant(pointer);
    const initialise = (): Operand => store(context, placeOf(variable), pointer);
    if (needsCells) within(context, this.prologue, initialise);
    else within(context, { filling: variable }, () => aside(context, true, initialise));
    return Object.assign(variable, { readOnly: !needsCells, isHostPointer: true });
  }

  private unique(wanted: string): string {
    let name = wanted;
    for (let count = 2; this.names.has(name); count++) name = `${wanted}~${count}`;
    this.names.add(name);
    return name;
  }
}
