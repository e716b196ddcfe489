// What an expression computes from one integer, piece by piece over that integer's whole range. Two expressions with
// the same pieces are equal, whatever their operators.
//   (short)v != v ? 32767 ^ (v >> 31) : v   =>   -32768 up to v = -32769, then v, and 32767 from v = 32768 on
import { evaluate } from "../evaluate.js";
import type { Node, ValueType } from "../graph.js";
import { bitsOf, maxOf, minOf, wrap } from "../types.js";
import { hull, larger, type Range, rangeOfType, smaller, span, within } from "./intervals.js";

/** `slope * v + offset`, or something of which only the range is known. */
export type Line = { slope: bigint; offset: bigint };
type Shape = Line | { range: Range };

/** Holds for the values of v from `low` to `high`. */
export type Piece = Range & { shape: Shape };

/** No spelling of a clamp is longer, or has more pieces on the way. */
const MOST_NODES = 24;
const MOST_PIECES = 12;
const OPERATIONS = new Set("convert add sub and or xor shr eq ne lt le min max abs select".split(" "));

export function isLine(shape: Shape): shape is Line {
  return "slope" in shape;
}

function flat(offset: bigint): Line {
  return { slope: 0n, offset };
}

export function valuesOf({ low, high, shape }: Piece): Range {
  return isLine(shape) ? span([low, high].map((v) => shape.slope * v + shape.offset)) : shape.range;
}

function constantOn(piece: Piece): bigint | undefined {
  const { low, high } = valuesOf(piece);
  return low === high ? low : undefined;
}

function added(a: Line, b: Line, sign: bigint): Line {
  return { slope: a.slope + sign * b.slope, offset: a.offset + sign * b.offset };
}

/** Cuts a piece in two where its line passes from below `level` to at least that. */
function cutAt(piece: Piece, level: bigint): Piece[] {
  const { low, high, shape } = piece;
  const values = valuesOf(piece);
  if (!isLine(shape) || values.low >= level || values.high < level) return [piece];
  const [atLow, rate] = [shape.slope * low + shape.offset, shape.slope > 0n ? shape.slope : -shape.slope];
  const last = low + (shape.slope > 0n ? level - 1n - atLow : atLow - level) / rate;
  return [
    { low, high: last, shape },
    { low: last + 1n, high, shape },
  ];
}

function cutAtAll(piece: Piece, levels: bigint[]): Piece[] {
  return levels.reduce((pieces, level) => pieces.flatMap((each) => cutAt(each, level)), [piece]);
}

function wrapped(piece: Piece, type: ValueType): Piece[] {
  return cutAtAll(piece, [minOf(type), maxOf(type) + 1n]).map((part) => {
    const { low, high } = valuesOf(part);
    const shift = wrap(low, type) - low;
    const { shape } = part;
    if (!within({ low: low + shift, high: high + shift }, rangeOfType(type)))
      return { ...part, shape: { range: rangeOfType(type) } };
    return {
      ...part,
      shape: isLine(shape) ? added(shape, flat(shift), 1n) : { range: span([low + shift, high + shift]) },
    };
  });
}

/** The pieces on which a - b has one sign, each with a value that has this sign too, if it can be told. */
function signsOf(a: Piece, b: Piece): { piece: Range; sign?: bigint }[] {
  if (isLine(a.shape) && isLine(b.shape))
    return cutAtAll({ ...a, shape: added(a.shape, b.shape, -1n) }, [0n, 1n]).map((piece) => ({
      piece,
      sign: valuesOf(piece).low,
    }));
  const [x, y] = [valuesOf(a), valuesOf(b)];
  return [{ piece: a, sign: x.high < y.low ? -1n : x.low > y.high ? 1n : undefined }];
}

/** Bitwise operations keep a line only where the other operand is all zeros or all ones. */
function masked(op: Node["op"], line: Shape, mask: bigint | undefined): Shape | undefined {
  if (mask === 0n) return op === "and" ? flat(0n) : line;
  if (mask !== -1n) return undefined;
  if (op === "xor") return isLine(line) ? added(flat(-1n), line, -1n) : undefined;
  return op === "and" ? line : flat(-1n);
}

function shifted(piece: Piece, bits: bigint): Piece[] {
  return cutAtAll(piece, [-(1n << bits), 0n, 1n << bits]).map((part) => {
    const range = span(Object.values(valuesOf(part)).map((value) => value >> bits));
    return { ...part, shape: range.low === range.high ? flat(range.low) : { range } };
  });
}

/** The operands' pieces all hold for the same values of v. Undefined where nothing is known of the result. */
function applied({ op, type }: Node, operands: Piece[]): Piece[] | undefined {
  const [a, b, c] = operands;
  const constants = operands.map(constantOn);
  const whole = (shape: Shape | undefined): Piece[] | undefined => shape && [{ low: a.low, high: a.high, shape }];
  const bySign = (other: Piece, shapeFor: (sign: bigint) => Shape | undefined): Piece[] | undefined => {
    const parts = signsOf(a, other).map(({ piece: { low, high }, sign }) => {
      const shape = sign === undefined ? undefined : shapeFor(sign);
      return shape && { low, high, shape };
    });
    return parts.every((part) => part !== undefined) ? parts : undefined;
  };
  const zero = { ...a, shape: flat(0n) };
  if (constants.every((value) => value !== undefined)) return whole(flat(BigInt(evaluate(op, type, constants))));
  switch (op) {
    case "convert":
      return [a];
    case "add":
    case "sub":
      return isLine(a.shape) && isLine(b.shape) ? whole(added(a.shape, b.shape, op === "add" ? 1n : -1n)) : undefined;
    case "shr":
      return constants[1] === undefined ? undefined : shifted(a, constants[1] & (bitsOf(type) > 32 ? 63n : 31n));
    case "and":
    case "or":
    case "xor":
      return whole(masked(op, a.shape, constants[1]) ?? masked(op, b.shape, constants[0]));
    case "min":
    case "max":
      return bySign(b, (sign) => (sign < 0n === (op === "min") ? a.shape : b.shape));
    case "abs":
      return bySign(zero, (sign) =>
        sign >= 0n ? a.shape : isLine(a.shape) ? added(flat(0n), a.shape, -1n) : undefined,
      );
    case "select":
      return bySign(zero, (sign) => (sign === 0n ? c.shape : b.shape));
    default:
      return bySign(b, (sign) => flat(BigInt(evaluate(op, "u1", [sign, 0n]))));
  }
}

/** The stretches of v on which each function has one piece, with those pieces. */
function aligned(functions: Piece[][]): Piece[][] {
  const starts = [...new Set(functions.flat().map(({ low }) => low))].sort((a, b) => (a < b ? -1 : 1));
  return starts.map((low) => {
    const pieces = functions.map((own) => own.findLast((piece) => piece.low <= low) ?? own[0]);
    const high = pieces.map((piece) => piece.high).reduce(smaller);
    return pieces.map(({ shape }) => ({ low: larger(low, pieces[0].low), high, shape }));
  });
}

/** Undefined unless `root` follows from `variable` and constants alone, by operations that keep lines straight. */
export function piecesOf(root: Node, variable: Node): Piece[] | undefined {
  const domain = rangeOfType(variable.type);
  const known = new Map<Node, Piece[] | undefined>([[variable, [{ ...domain, shape: { slope: 1n, offset: 0n } }]]]);
  function visit(node: Node): Piece[] | undefined {
    if (typeof node.value === "bigint") return [{ ...domain, shape: flat(node.value) }];
    if (known.has(node) || known.size > MOST_NODES || !OPERATIONS.has(node.op) || node.type === "real")
      return known.get(node);
    known.set(node, undefined);
    const operands: Piece[][] = [];
    for (const arg of node.args) {
      const pieces = visit(arg);
      if (!pieces) return undefined;
      operands.push(pieces);
    }
    const anything = (on: Range): Piece[] => [{ low: on.low, high: on.high, shape: { range: rangeOfType(node.type) } }];
    const pieces = aligned(operands)
      .flatMap((own) => applied(node, own) ?? anything(own[0]))
      .flatMap((piece) => wrapped(piece, node.type));
    return known.set(node, pieces.length > MOST_PIECES ? undefined : pieces).get(node);
  }
  return visit(root);
}

export function imageOf(pieces: Piece[]): Range {
  return pieces.map(valuesOf).reduce(hull);
}

/** Two lines that agree at both ends of a stretch agree all along it. */
export function isSameFunction(first: Piece[], second: Piece[]): boolean {
  return aligned([first, second]).every(([{ low, high, shape: a }, { shape: b }]) =>
    [low, high].every((v) => isLine(a) && isLine(b) && a.slope * v + a.offset === b.slope * v + b.offset),
  );
}
