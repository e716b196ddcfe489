// `malloc` and its kin. The tile has no heap, so each inlined call gets a variable of its own, of a constant size.
// The block has no type until its pointer is first cast.
import { askForConstants } from "../lessons.js";
import type { Syntax } from "../syntax/syntax.js";
import { bytesOf, CHAR, type CType, layoutOf, UNSIGNED, VOID } from "../types/c-types.js";
import { withTail } from "../types/layout.js";
import { branch, constantIn, emit, enter, int, newTarget } from "./builder.js";
import { checkArgumentCount } from "./calls.js";
import { fail, type Lowering, type Operand, type Variable } from "./context.js";
import { trap } from "./error-paths.js";
import { value } from "./expressions.js";
import { NOTHING, numberOf, toNumber, toPointer, truthOf, unknownOf } from "./operands.js";
import { addressOf, load, store } from "./places.js";
import { expose, newVariable, placeOf, settle } from "./variables.js";

const ARGUMENT_COUNTS = new Map(Object.entries({ malloc: 1, alloca: 1, calloc: 2, aligned_alloc: 2, memalign: 2 }));

/** `bytes` of `element`. A struct that ends in `a[]` or `a[1]` gets them in that array. */
function blockType(element: CType, bytes: number): CType {
  const tail = layoutOf(element)?.fields.at(-1);
  if (tail?.type.kind === "array" && (tail.type.length ?? 0) <= 1 && bytes > bytesOf(element))
    return withTail(element, Math.floor((bytes - tail.bit / 8) / Math.max(1, bytesOf(tail.type.element))));
  return { kind: "array", element, length: Math.max(1, Math.ceil(bytes / Math.max(1, bytesOf(element)))) };
}

/** There is only one block for all calls of the kernel, so it can be handed out only once. */
function allocateOnce(context: Lowering, name: string): void {
  const flag = newVariable(context, `(${name} has run)`, CHAR);
  expose(context, flag, "static");
  const [again, first] = [newTarget(), newTarget()];
  branch(context, truthOf(context, load(context, placeOf(flag))), again, first);
  enter(context, again);
  trap(context, `has room for one block that outlives a call, but calls ${name} again`);
  enter(context, first);
  store(context, placeOf(flag), numberOf(CHAR, int(1)));
}

function newBlockOf(context: Lowering, name: string, bytes: number, isKept: boolean): Variable {
  const variable = Object.assign(newVariable(context, `(${name})`, CHAR), { type: VOID });
  if (name === "calloc") variable.object.initial = [];
  variable.adopt = (element) => {
    variable.adopt = undefined;
    settle(context, variable, blockType(element, bytes));
    if (isKept) expose(context, variable, "static");
  };
  return variable;
}

function allocate(context: Lowering, name: string, args: Syntax[], site: string): Operand {
  const sizes = args.map((arg) => toNumber(context, value(context, arg), UNSIGNED).node);
  if (!context.live) return unknownOf({ kind: "pointer", to: VOID });
  const bytes = constantIn(name === "calloc" ? emit(context, "mul", "u64", ...sizes) : sizes[sizes.length - 1]);
  if (bytes === undefined) {
    askForConstants(context.lessons);
    fail(context, `the size that '${name}' is given is not a constant`, "allocate the most that can be needed");
  }
  const isKept = context.lessons.keptBlocks.has(site);
  if (isKept) allocateOnce(context, name);
  const variable = newBlockOf(context, name, bytes, isKept);
  enter(context, newTarget());
  context.allocations.push({ name, site, variable, bytes, block: context.block });
  enter(context, newTarget());
  return addressOf(context, placeOf(variable));
}

function release(context: Lowering, [arg]: Syntax[]): Operand {
  const { tag } = toPointer(context, value(context, arg), { kind: "pointer", to: VOID });
  enter(context, newTarget());
  context.releases.push({ tag, block: context.block });
  enter(context, newTarget());
  return NOTHING;
}

/** Undefined for any other function. */
export function heapCall(context: Lowering, name: string, args: Syntax[], site: string): Operand | undefined {
  const count = name === "free" ? 1 : ARGUMENT_COUNTS.get(name);
  if (count === undefined) return undefined;
  checkArgumentCount(context, name, count, args.length);
  return name === "free" ? release(context, args) : allocate(context, name, args, site);
}
