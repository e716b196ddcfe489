// The library functions that kernels may call, and the reasons why they may not call others.
import { CompileError } from "../../cdfg/diagnostics.js";
import { constant, type Operation } from "../../cdfg/graph.js";
import type { ScalarType } from "../../tile/binary.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import { LIBRARY } from "../headers/library.js";
import { tokenize } from "../preprocess/tokens.js";
import { ASSEMBLY } from "../syntax/extensions.js";
import { mayHaveEffect, type Syntax } from "../syntax/syntax.js";
import {
  type CType,
  DOUBLE,
  FLOAT,
  INT,
  integer,
  type NumberType,
  UNSIGNED,
  VOID,
  valueTypeOf,
} from "../types/c-types.js";
import { append, aside, emit } from "./builder.js";
import { checkArgumentCount } from "./calls.js";
import { type CFunction, fail, type Lowering, type Operand, within } from "./context.js";
import { constantInteger, value } from "./expressions.js";
import { declareFile } from "./files.js";
import { memoryFunction } from "./memory-functions.js";
import { adviceFor } from "./names.js";
import { knownTarget, NOTHING, numberOf, toNumber } from "./operands.js";

const REAL_FUNCTION =
  /^(?:f(abs|min|max)|(sin|cos|tanh?|atan2?|hypot|fmod|sqrt|exp|log|log2|log10|pow|floor|ceil|round))([fl]?)$/;
const ABSOLUTE = /^(l?l?|imax)abs$/;
const LANE_FUNCTION = /^montium_(read|write)(_float)?$/;

export const INPUT_OUTPUT: RegExp =
  /^(v?(f|s|sn)?printf|v?[fs]?scanf|f?puts|f?gets|f?putc|f?getc|putchar|getchar|perror|f?open|f?close|f?read|f?write|fflush|[fl]seek|ftell|feof)$/;

const REFUSED: [RegExp, string, string][] = [
  [
    INPUT_OUTPUT,
    "does I/O, which the tile cannot do",
    "pass data as parameters or through lanes, or name another kernel with --entry",
  ],
  [
    /^(realloc|posix_memalign)$/,
    "manages dynamic memory, which the tile has none of",
    "use an array of a fixed size, or malloc with a constant size",
  ],
  [/^(longjmp|setjmp)$/, "leaves the kernel in a way that the tile cannot", "return an error code"],
  [
    /^s?rand(om)?$/,
    "differs from one C library to the next",
    "write out the generator, or pass the noise as a parameter",
  ],
  [/^va_(arg|copy)$/, "reads a variable number of arguments, which is not supported", "pass an array and its length"],
];

function operation(context: Lowering, name: string, op: Operation, type: NumberType, args: Syntax[]): Operand {
  checkArgumentCount(context, name, ["min", "max", "atan2", "pow", "hypot", "fmod"].includes(op) ? 2 : 1, args.length);
  const nodes = args.map((arg) => toNumber(context, value(context, arg), type).node);
  return numberOf(type, emit(context, op, valueTypeOf(type), ...nodes));
}

function useLane(context: Lowering, lane: number, direction: "in" | "out", type: ScalarType): void {
  if (lane < 0 || lane >= LANE_COUNT) fail(context, `there is no lane ${lane}`, `the lanes are 0 to ${LANE_COUNT - 1}`);
  if (type.bits !== 16)
    fail(context, "a lane carries 16-bit words, but floats have 32 bits here", "choose a 16-bit format with --float");
  const earlier = context.lanes.find((use) => use.lane === lane && use.direction === direction);
  if (!earlier) context.lanes.push({ lane, direction, type });
  else if (earlier.type.kind !== type.kind)
    fail(context, `lane ${lane} carries both integers and floats`, "use another lane for one of them");
}

function laneAccess(context: Lowering, name: string, reads: boolean, isFloat: boolean, args: Syntax[]): Operand {
  checkArgumentCount(context, name, reads ? 1 : 2, args.length);
  const lane = Number(constantInteger(context, args[0], "a lane's number"));
  const [word, type] = isFloat ? [context.format, FLOAT] : [integer(16, true), integer(16, true)];
  if (context.live) useLane(context, lane, reads ? "in" : "out", word);
  const written = reads ? [] : [toNumber(context, value(context, args[1]), type).node];
  const node = append(context, { op: reads ? "laneRead" : "laneWrite", type: valueTypeOf(type), args: written, lane });
  return reads ? numberOf(type, node) : NOTHING;
}

/** The headers have no prototypes, so this gives the result of a library function that a pointer may point to. */
export function libraryResult(name: string): CType | undefined {
  if (ABSOLUTE.test(name)) return name.length > 4 ? integer(64, true) : INT;
  if (REAL_FUNCTION.test(name)) return name.endsWith("f") ? FLOAT : DOUBLE;
  return name === "malloc" || name === "calloc" ? { kind: "pointer", to: VOID } : name === "free" ? VOID : undefined;
}

/** The length of a constant string. The library's loop serves any other. */
function constantLength(context: Lowering, [arg, ...others]: Syntax[]): Operand | undefined {
  if (!arg || others.length > 0 || mayHaveEffect(arg)) return undefined;
  const pointer = aside(context, true, () => value(context, arg));
  if (pointer.kind !== "pointer" || pointer.index.op !== "const") return undefined;
  const text = knownTarget(context, pointer.tag);
  if (text?.kind !== "variable" || !text.readOnly || text.object.cellTypes.join() !== "u8") return undefined;
  const rest = [...(text.object.initial ?? []), 0n].slice(Number(pointer.index.value));
  return numberOf(UNSIGNED, constant(BigInt(Math.max(0, rest.indexOf(0n))), "u32"));
}

/** Lowers a call to a function that is an operation of the graph or a loop. Undefined for any other. */
export function builtIn(context: Lowering, name: string, args: Syntax[]): Operand | undefined {
  if (ABSOLUTE.test(name)) return operation(context, name, "abs", name.length > 4 ? integer(64, true) : INT, args);
  if (/^mem(cpy|move|set)$/.test(name)) return memoryFunction(context, name, args);
  if (name === "strlen") return constantLength(context, args);
  const real = REAL_FUNCTION.exec(name);
  if (real) return operation(context, name, (real[1] ?? real[2]) as Operation, real[3] === "f" ? FLOAT : DOUBLE, args);
  const lane = LANE_FUNCTION.exec(name);
  return lane ? laneAccess(context, name, lane[1] === "read", lane[2] !== undefined, args) : undefined;
}

/** `clzl` is `clz`, as `long` is `int`; and `lroundf` is `lround`. */
export function libraryFunction(context: Lowering, name: string): CFunction | undefined {
  const own = { externals: new Map(), functions: [], frame: undefined };
  context.library ??= within(context, own, () => declareFile(context, tokenize(LIBRARY)));
  const meaning = context.library.names.get(name) ?? context.library.names.get(name.replace(/[fl]$/, ""));
  return meaning?.kind === "function" && meaning.definition?.isVisible ? meaning : undefined;
}

export function refuseCall(context: Lowering, name: string, isDeclared: boolean): never {
  if (name === ASSEMBLY)
    fail(context, "inline assembly cannot run on the tile", "select the portable C version of this code");
  const [, reason, help] = REFUSED.find(([pattern]) => pattern.test(name)) ?? [];
  if (reason) fail(context, `'${name}' ${reason}`, help);
  if (!isDeclared && context.frame?.body.hasErrors) throw new CompileError([]);
  const advice = isDeclared ? undefined : adviceFor(context, name);
  return fail(context, `'${name}' has no definition`, advice ?? "also pass the file that defines it, or write it in C");
}
