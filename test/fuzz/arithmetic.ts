// C integer expressions that know their range. Each operator adds just the casts and masks that keep it defined.

export interface CType {
  name: string;
  bits: number;
  signed: boolean;
}

export interface Expr {
  text: string;
  type: CType;
  min: bigint;
  max: bigint;
}

const type = (name: string, bits: number, signed: boolean): CType => ({ name, bits, signed });
export const I8 = type("int8_t", 8, true);
export const U8 = type("uint8_t", 8, false);
export const I16 = type("int16_t", 16, true);
export const U16 = type("uint16_t", 16, false);
export const I32 = type("int32_t", 32, true);
export const U32 = type("uint32_t", 32, false);
export const I64 = type("int64_t", 64, true);
export const U64 = type("uint64_t", 64, false);
export const INT = type("int", 32, true);
export const UNSIGNED = type("unsigned", 32, false);
export const RARE_TYPES = [
  type("_Bool", 1, false),
  type("char", 8, false),
  type("short", 16, true),
  type("long", 32, true),
  type("unsigned long", 32, false),
  type("long long", 64, true),
];

const ascending = (values: bigint[]) => values.toSorted((a, b) => Number(a - b));
const lowest = (values: bigint[]) => ascending(values)[0];
const highest = (values: bigint[]) => ascending(values)[values.length - 1];
export const magnitude = ({ min, max }: Expr) => highest([max, -min]);

export function anyValue(text: string, type: CType): Expr {
  const limit = 1n << BigInt(type.bits - Number(type.signed));
  return { text, type, min: type.signed ? -limit : 0n, max: limit - 1n };
}

export function holds(type: CType, ...values: bigint[]): boolean {
  const { min, max } = anyValue("", type);
  return values.every((value) => value >= min && value <= max);
}

/** An expression whose mathematical value lies among `bounds`, wrapped into `type`. */
export function within(text: string, type: CType, bounds: (bigint | number)[]): Expr {
  const values = bounds.map(BigInt);
  return holds(type, ...values) ? { text, type, min: lowest(values), max: highest(values) } : anyValue(text, type);
}

export function literal(number: bigint | number): Expr {
  const value = BigInt(number);
  if (value < 0n) {
    if (value === -(1n << 63n)) return within("INT64_MIN", I64, [value]);
    const magnitude = -value < 1n << 31n ? literal(-value) : within(`${-value}LL`, I64, [-value]);
    return within(`(-${magnitude.text})`, magnitude.type, [value]);
  }
  if (holds(INT, value)) return within(`${value}`, INT, [value]);
  if (holds(U32, value)) return within(`0x${value.toString(16)}`, U32, [value]);
  return holds(I64, value) ? within(`${value}LL`, I64, [value]) : within(`${value}ULL`, U64, [value]);
}

export function cast(to: CType, a: Expr): Expr {
  return within(`(${to.name})${a.text}`, to, [a.min, a.max]);
}

const promoted = (type: CType) => (type.bits < 32 ? INT : type);
export const unsignedOf = (type: CType) => (type.bits === 64 ? U64 : U32);

function commonType(first: CType, second: CType): CType {
  const [a, b] = [promoted(first), promoted(second)];
  if (a.bits !== b.bits) return a.bits > b.bits ? a : b;
  return a.signed ? b : a;
}

function converted(left: Expr, right: Expr): [Expr, Expr, CType] {
  const type = commonType(left.type, right.type);
  return [within(left.text, type, [left.min, left.max]), within(right.text, type, [right.min, right.max]), type];
}

function corners(a: Expr, b: Expr, apply: (x: bigint, y: bigint) => bigint): bigint[] {
  return [a.min, a.max].flatMap((x) => [apply(x, b.min), apply(x, b.max)]);
}

const RING = { "+": (x, y) => x + y, "-": (x, y) => x - y, "*": (x, y) => x * y };

function ring(op: keyof typeof RING, left: Expr, right: Expr): Expr {
  const [a, b, type] = converted(left, right);
  const bounds = corners(a, b, RING[op]);
  if (type.signed && !holds(type, ...bounds)) return ring(op, cast(unsignedOf(type), left), right);
  return within(`(${a.text} ${op} ${b.text})`, type, bounds);
}

function bitwise(op: string, left: Expr, right: Expr): Expr {
  const [a, b, type] = converted(left, right);
  const text = `(${a.text} ${op} ${b.text})`;
  const masks = [a, b].filter((operand) => operand.min >= 0n).map((operand) => operand.max);
  if (op === "&" && masks.length > 0) return within(text, type, [0n, lowest(masks)]);
  const limit = 1n << BigInt(highest([a.max, b.max, ~a.min, ~b.min, 0n]).toString(2).length);
  return within(text, type, [masks.length === 2 ? 0n : -limit, limit - 1n]);
}

function division(op: string, left: Expr, right: Expr): Expr {
  const [a, b, type] = converted(left, right);
  if (type.signed && a.min === anyValue("", type).min && b.min < 0n && b.max >= -1n) {
    return division(op, left, bitwise("&", right, literal(0x7fff)));
  }
  const divisor = b.min <= 0n && b.max >= 0n ? `(${b.text} | 1)` : b.text;
  const size = highest(op === "/" ? [a.max, -a.min] : [b.max, -b.min, 1n]);
  const negative = a.min < 0n || (op === "/" && b.min < 0n);
  return within(`(${a.text} ${op} ${divisor})`, type, [negative ? -size : 0n, size]);
}

/** gcc defines a left shift of a negative number, and DSP code relies on it. */
function shift(op: string, a: Expr, count: Expr): Expr {
  const type = promoted(a.type);
  if (count.min < 0n || count.max >= type.bits) return shift(op, a, bitwise("&", count, literal(type.bits - 1)));
  const bounds = corners(a, count, (x, y) => (op === "<<" ? x << y : x >> y));
  if (type.signed && !holds(type, ...bounds)) return shift(op, cast(unsignedOf(type), a), count);
  return within(`(${a.text} ${op} ${count.text})`, type, bounds);
}

export function binary(op: string, a: Expr, b: Expr): Expr {
  if (op === "+" || op === "-" || op === "*") return ring(op, a, b);
  if (op === "/" || op === "%") return division(op, a, b);
  if (op === "<<" || op === ">>") return shift(op, a, b);
  if (op === "&" || op === "|" || op === "^") return bitwise(op, a, b);
  return within(`(${a.text} ${op} ${b.text})`, INT, [0, 1]);
}

export function unary(op: string, a: Expr): Expr {
  const type = promoted(a.type);
  if (op === "!") return within(`(!${a.text})`, INT, [0, 1]);
  if (op === "~") return within(`(~${a.text})`, type, [~a.min, ~a.max]);
  if (type.signed && !holds(type, -a.min)) return unary(op, cast(unsignedOf(type), a));
  return within(`(-${a.text})`, type, [-a.min, -a.max]);
}

export function conditional(condition: Expr, ifTrue: Expr, ifFalse: Expr): Expr {
  const [a, b, type] = converted(ifTrue, ifFalse);
  return within(`(${condition.text} ? ${a.text} : ${b.text})`, type, [a.min, a.max, b.min, b.max]);
}

/** The ways in which DSP code spells saturation to a signed width. */
export function saturated(a: Expr, bits: number, spelling: number): Expr {
  const [low, high] = [literal(-(2 ** (bits - 1))), literal(2 ** (bits - 1) - 1)];
  const { text, type } = [
    () => conditional(binary(">", a, high), high, conditional(binary("<", a, low), low, a)),
    () => conditional(binary("<=", a, low), low, conditional(binary(">=", a, high), high, a)),
    () => conditional(binary("<", a, high), conditional(binary(">", a, low), a, low), high),
  ][spelling % 3]();
  return within(text, type, [low.min, high.max]);
}

/** Without its outer parentheses. */
export function bare({ text }: Expr): string {
  let depth = 0;
  for (let i = 0; i < text.length - 1; i++) {
    depth += Number(text[i] === "(") - Number(text[i] === ")");
    if (depth === 0) return text;
  }
  return text.length > 1 ? text.slice(1, -1) : text;
}

/** `target op= value` where that is defined, and the guarded long form elsewhere. */
export function update(target: Expr, op: string, value: Expr): string {
  const result = binary(op, target, value);
  const unguarded = result.text === `(${target.text} ${op} ${value.text})`;
  return unguarded ? `${target.text} ${op}= ${bare(value)};` : `${target.text} = ${bare(result)};`;
}
