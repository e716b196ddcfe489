// memcpy, memmove and memset, as loops over elements: the tile's memory has no bytes.
import { constant, type Node } from "../../cdfg/graph.js";
import { report } from "../problems.js";
import { child, type Syntax, unbracketed } from "../syntax/syntax.js";
import { sameLayout, sharedScalar } from "../types/aliasing.js";
import {
  alignmentOf,
  bytesOf,
  CHAR,
  type CType,
  describe,
  type IntegerType,
  innermost,
  integer,
  isComplete,
  isNumber,
  UNSIGNED,
  uniformScalar,
  VOID,
  valueTypeOf,
} from "../types/c-types.js";
import { branch, constantIn, emit, enter, forEachIndex, int, jump, newTarget } from "./builder.js";
import { checkArgumentCount } from "./calls.js";
import { at, fail, type Lowering, type Operand, type Place, type PointerOperand } from "./context.js";
import { value } from "./expressions.js";
import { knownTarget, noteUse, numberOf, toNumber, toPointer, zeroOf } from "./operands.js";
import { elementOf, forEachScalar, load, pointee, store } from "./places.js";
import { namedType } from "./type-names.js";

/** An argument as a pointer to what it really points to. Old code casts it to `char *` first. */
function dataPointer(context: Lowering, argument: Syntax): PointerOperand {
  const node = unbracketed(argument);
  const cast = node.kind === "cast_expression" ? namedType(context, child(node, "type")) : undefined;
  return at(context, node.at, () => {
    if (cast?.kind === "pointer" && (cast.to.kind === "void" || sameLayout(cast.to, CHAR)))
      return dataPointer(context, child(node, "value"));
    const pointer = toPointer(context, value(context, node), { kind: "pointer", to: VOID });
    return { ...pointer, type: { kind: "pointer", to: pointer.origin ?? VOID } };
  });
}

/** The type that both sides consist of, if there is one. */
function commonElement(types: CType[]): CType | undefined {
  const [first, second = first] = types.map(innermost).filter(isComplete);
  return first && (sharedScalar(first, second) ?? (sameLayout(first, second) ? first : undefined));
}

/** The widest integer that one side consists of and that divides the count, or else a byte. */
function pieceFor(types: CType[], bytes: number | undefined): CType {
  const sizes = types
    .map((type) => uniformScalar(type))
    .map((scalar) => (scalar && isNumber(scalar) ? bytesOf(scalar) : 1));
  const fitting = bytes === undefined ? [Math.min(...sizes)] : sizes.filter((size) => bytes % size === 0);
  return integer((8 * Math.min(8, Math.max(1, ...fitting))) as IntegerType["bits"], false);
}

/** What is moved at a time. A side that consists of something else is read through this type. */
function elementType(context: Lowering, pointers: PointerOperand[], bytes: number | undefined): CType {
  const types = pointers.map(({ type }) => type.to);
  const common = commonElement(types);
  const isWhole = common && (bytes ?? 0) % Math.max(1, bytesOf(common)) === 0;
  const element = isWhole ? common : pieceFor(types, bytes);
  for (const { type, tag } of pointers) {
    const isOpaque = !isComplete(innermost(type.to));
    if (isOpaque || !commonElement([type.to, element]))
      noteUse(context, isOpaque ? "cast" : "reinterpretation", tag, element, alignmentOf(type.to));
  }
  return element;
}

/** `bytes / size`, where the expression shows that nothing remains. */
function exactQuotient(context: Lowering, bytes: Node, size: number): Node | undefined {
  const [a, b] = bytes.args;
  const known = constantIn(bytes);
  if (size === 1) return bytes;
  if (known !== undefined) return known % size === 0 ? int(known / size) : undefined;
  if (bytes.op === "convert" && a.type.endsWith("32")) return exactQuotient(context, a, size);
  const [x, y] = bytes.op === "shl" && b.op === "const" ? [a, int(2 ** (Number(b.value) % 31))] : [a, b];
  if (bytes.op !== "mul" && y === b) return undefined;
  const [factor, other] = x.op === "const" ? [x, y] : [y, x];
  const quotient = factor.op === "const" ? exactQuotient(context, factor, size) : undefined;
  if (quotient) return emit(context, "mul", "i32", other, quotient);
  const inner = other.args[0]?.op === "mul" ? undefined : exactQuotient(context, other, size);
  return inner && emit(context, "mul", "i32", inner, factor);
}

function elementCount(context: Lowering, name: string, bytes: Node, element: CType, pointers: PointerOperand[]): Node {
  const known = constantIn(bytes);
  for (const { type, tag, room = Infinity } of pointers) {
    if (known !== undefined && known > room)
      fail(context, `'${name}' runs from one member of a struct into the next`, "set the members one by one");
    if (known === undefined || known > bytesOf(type.to))
      noteUse(context, "arithmetic", tag, isComplete(type.to) ? type.to : element);
  }
  const size = Math.max(1, bytesOf(element));
  let count = exactQuotient(context, bytes, size);
  if (!count) {
    const message = `'${name}' handles whole elements only, so this count must be a multiple of ${size}`;
    if (context.live) report(context.problems, { severity: "note", message, at: context.at });
    count = emit(context, "div", "i32", bytes, int(size));
  }
  return emit(context, "convert", "i32", count);
}

function setScalar(context: Lowering, place: Place, byte: Node): void {
  const { type } = place;
  if (byte.value === 0n) store(context, place, zeroOf(type));
  else if (type.kind !== "integer")
    fail(context, `'memset' can fill '${describe(type)}' only with zeros`, "assign the value in a loop");
  else {
    // A bit-field gets the bits of the bytes that it lies in.
    const [first, width] = place.width === undefined ? [0, 8 * bytesOf(type)] : [place.firstBit ?? 0, place.width];
    const wide = integer(first + width > 32 ? 64 : 32, false);
    const ones = constant(((1n << BigInt(8 * Math.ceil((first + width) / 8))) - 1n) / 255n, valueTypeOf(wide));
    const bits = emit(context, "shr", ones.type, emit(context, "mul", ones.type, byte, ones), int(first));
    store(context, place, numberOf(wide, width === 1 ? emit(context, "and", ones.type, bits, int(1)) : bits));
  }
}

function copy(context: Lowering, [to, from]: Place[], count: Node, backwards: boolean): void {
  const last = backwards ? emit(context, "sub", "i32", count, int(1)) : undefined;
  forEachIndex(context, count, (trip) => {
    const index = last ? emit(context, "sub", "i32", last, trip) : trip;
    store(context, elementOf(context, to, to.type, index), load(context, elementOf(context, from, from.type, index)));
  });
}

/** Copies in the direction that is safe if the two overlap. */
function move(context: Lowering, places: Place[], count: Node): void {
  const [to, from] = places;
  const areApart = to.tag.op === "const" && from.tag.op === "const" && to.tag.value !== from.tag.value;
  const [forwards, backwards, end] = [newTarget(), newTarget(), newTarget()];
  // No pointer lies before its object, so comparing without signs shows that a move to the start runs forwards.
  const [target, source] = places.map(({ index }) => emit(context, "convert", "u32", index));
  branch(context, areApart ? int(1) : emit(context, "le", "u1", target, source), forwards, backwards);
  for (const direction of [forwards, backwards]) {
    enter(context, direction);
    copy(context, places, count, direction === backwards);
    jump(context, end);
  }
  enter(context, end);
}

/** A block from `malloc` may be cleared before it has a type. It then starts as zeros, like one from `calloc`. */
function clearsFreshBlock(context: Lowering, { tag }: PointerOperand, bytes: Node): boolean {
  const target = knownTarget(context, tag);
  const fresh = context.allocations.find(({ variable }) => variable === target && variable.adopt);
  const isUsed = context.pointers.uses.some((use) => use.kind !== "null test" && use.tag.value === tag.value);
  if (!fresh || isUsed || fresh.bytes !== constantIn(bytes)) return false;
  fresh.variable.object.initial = [];
  return true;
}

export function memoryFunction(context: Lowering, name: string, args: Syntax[]): Operand {
  checkArgumentCount(context, name, 3, args.length);
  const pointers = args.slice(0, name === "memset" ? 1 : 2).map((arg) => dataPointer(context, arg));
  const byte = name === "memset" ? toNumber(context, value(context, args[1]), CHAR).node : undefined;
  const bytes = toNumber(context, value(context, args[2]), UNSIGNED).node;
  const result = toPointer(context, pointers[0], { kind: "pointer", to: VOID });
  if (!context.live) return result;
  if (byte?.value === 0n && clearsFreshBlock(context, pointers[0], bytes)) return result;
  const element = elementType(context, pointers, constantIn(bytes));
  const count = elementCount(context, name, bytes, element, pointers);
  // Each side keeps its own signedness.
  const places = pointers.map((pointer) => ({
    ...pointee(pointer),
    type: sharedScalar(pointer.type.to, element) ?? element,
  }));
  if (byte) {
    forEachIndex(context, count, (index) => {
      forEachScalar(context, [elementOf(context, places[0], places[0].type, index)], ([scalar]) =>
        setScalar(context, scalar, byte),
      );
    });
  } else if (name === "memmove") move(context, places, count);
  else copy(context, places, count, false);
  return result;
}
