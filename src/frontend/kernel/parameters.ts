// The kernel's parameters and result as objects, and the sizes of what its pointers point to.
import { reject } from "../../cdfg/diagnostics.js";
import type { DataType } from "../../tile/binary.js";
import { didYouMean } from "../../tile/suggest.js";
import { int } from "../lower/builder.js";
import {
  at,
  type CFunction,
  fail,
  type Lowering,
  type Meaning,
  type Operand,
  type Place,
  type Variable,
  within,
} from "../lower/context.js";
import { localWith } from "../lower/declarations.js";
import { inline, type Parameter, parameterType, resultOf } from "../lower/functions.js";
import { addressOf, elementOf, memberOf, store } from "../lower/places.js";
import { expose, newVariable, placeOf, settle } from "../lower/variables.js";
import { attempt, recover, report, reportError } from "../problems.js";
import { holdsArrayOf } from "../types/aliasing.js";
import { CHAR, type CType, innermost, isComplete, layoutOf } from "../types/c-types.js";
import { dataTypeOf } from "../types/data-types.js";

/** A pointer of the kernel's interface that neither C nor `sizes` gives a length. */
export interface UnsizedPointer {
  /** As `sizes` would spell it: "x" or "filter.state". */
  name: string;
  path: string[];
  element: DataType;
  /** False if the kernel uses it only as `*p` or `p->f`. Without an answer it then points to one element. */
  needsSize: boolean;
  isWritten: boolean;
}

export interface SizeOptions {
  /** How many elements pointers point to, by name: `{ x: 256, "filter.state": 16 }`. */
  sizes?: Record<string, number>;
  /** Asked for the length of each pointer that `sizes` leaves open. */
  sizeOf?: (pointer: UnsizedPointer) => number | undefined;
}

export interface KernelInterface {
  sizes: Map<string, number>;
  /** One for each parameter, and the result. They are in the graph even if the kernel ignores them. */
  fixed: Set<Variable>;
  /** What each pointer of the interface points to, by name. */
  pointees: Map<string, Variable>;
  unsized: Set<Variable>;
}

/** How the kernel turned out to use a variable. */
export interface Usage {
  isWritten: boolean;
  /** The types of the pointers into it that move. */
  strides: CType[];
}

function holdsPointers(type: CType): boolean {
  const element = innermost(type);
  return element.kind === "pointer" || (layoutOf(element)?.parts.some((part) => holdsPointers(part.type)) ?? false);
}

/** Gives each pointer inside `place` an object of its own. `outer` lists the types on the way, to stop at a linked list. */
function connect(context: Lowering, kernel: KernelInterface, place: Place, path: string[], outer: CType[]): void {
  const { type } = place;
  if (!holdsPointers(type)) return;
  if (type.kind === "array") {
    for (let i = 0; i < (type.length ?? 0); i++)
      connect(context, kernel, elementOf(context, place, type.element, int(i)), [...path, `${i}`], outer);
  } else if (type.kind === "pointer") {
    const isLinked = outer.some(
      (earlier) => layoutOf(earlier) !== undefined && layoutOf(earlier) === layoutOf(type.to),
    );
    if (isLinked || !isComplete(type.to)) return;
    store(context, place, pointerTo(context, pointee(context, kernel, path, type.to, undefined, outer), type.to));
  } else {
    for (const part of layoutOf(type)?.parts ?? []) {
      connect(context, kernel, memberOf(context, place, part), part.name ? [...path, part.name] : path, [
        ...outer,
        type,
      ]);
    }
  }
}

function pointerTo(context: Lowering, variable: Variable, element: CType): Operand {
  return addressOf(context, placeOf(variable), element);
}

function pointee(
  context: Lowering,
  kernel: KernelInterface,
  path: string[],
  element: CType,
  declared: number | undefined,
  outer: CType[],
): Variable {
  const name = path.join(".");
  const given = kernel.sizes.get(name);
  if (declared !== undefined && given !== undefined && given !== declared) {
    fail(context, `'${name}' is declared with ${declared} elements, but --size gives it ${given}`);
  }
  const length = declared ?? given;
  const variable = newVariable(context, name, length === undefined ? element : { kind: "array", element, length });
  expose(context, variable, "pointee", path);
  kernel.pointees.set(name, variable);
  if (length === undefined) kernel.unsized.add(variable);
  connect(context, kernel, placeOf(variable), path, outer);
  return variable;
}

function bindParameter(context: Lowering, kernel: KernelInterface, parameter: Parameter): Meaning {
  const name = parameter.name.text;
  const type = parameterType(context, parameter);
  const element = type.kind === "array" ? type.element : type.kind === "pointer" ? type.to : undefined;
  if (!element) {
    const variable = newVariable(context, name, type);
    expose(context, variable, "value");
    kernel.fixed.add(variable);
    connect(context, kernel, placeOf(variable), [name], []);
    return variable;
  }
  if (!isComplete(element)) {
    kernel.fixed.add(newVariable(context, name, CHAR));
    const [message, help] =
      element.kind === "function"
        ? [
            `'${name}' is a function pointer that is not a constant`,
            "write a kernel that calls this one with the function",
          ]
        : [
            `the kernel's parameter '${name}' does not say what it points to`,
            "write a kernel with a typed pointer that calls this one",
          ];
    return { kind: "broken", diagnostics: [{ severity: "error", message, at: context.at, help }] };
  }
  const variable = pointee(context, kernel, [name], element, type.kind === "array" ? type.length : undefined, []);
  kernel.fixed.add(variable);
  return localWith(context, name, { kind: "pointer", to: element }, pointerTo(context, variable, element), true);
}

export function lowerKernel(context: Lowering, entry: CFunction, options: SizeOptions): KernelInterface {
  const sizes = new Map(Object.entries(options.sizes ?? {}));
  const kernel: KernelInterface = { sizes, fixed: new Set(), pointees: new Map(), unsized: new Set() };
  for (const [name, size] of sizes) {
    if (!Number.isInteger(size) || size < 1)
      reject(`the size of '${name}' must be a whole number above 0, not ${size}`, undefined);
  }
  const result = inline(context, entry, (parameter) => {
    try {
      return at(context, parameter.name.at, () => bindParameter(context, kernel, parameter));
    } catch (error) {
      for (const diagnostic of recover(error)) report(context.problems, diagnostic);
      return { kind: "broken", diagnostics: [] };
    }
  });
  if (result.kind !== "void") {
    const variable = newVariable(context, "return", resultOf(context, entry));
    expose(context, variable, "return");
    kernel.fixed.add(variable);
    store(context, placeOf(variable), result);
  }
  return kernel;
}

function settleSize(context: Lowering, variable: Variable, usage: Usage | undefined, options: SizeOptions): void {
  const { type: element, object } = variable;
  const { name } = object;
  const path = object.external?.path ?? [name];
  const needsSize = usage?.strides.some((stride) => !holdsArrayOf(element, stride)) ?? false;
  const pointer = {
    name,
    path,
    element: dataTypeOf(element, context.format),
    needsSize,
    isWritten: usage?.isWritten ?? false,
  };
  // The pointers inside an array's elements were connected for one element only.
  const length = holdsPointers(element) ? undefined : options.sizeOf?.(pointer);
  if (length !== undefined)
    expose(context, settle(context, variable, { kind: "array", element, length }), "pointee", path);
  else if (needsSize)
    fail(context, `the size of '${name}' is unknown`, `say how many elements it points to with --size ${name}=N`);
}

/** Sizes the pointers that are still open, now that their use is known. */
export function settleSizes(
  context: Lowering,
  kernel: KernelInterface,
  usages: Map<Variable, Usage>,
  options: SizeOptions,
): void {
  for (const variable of kernel.unsized) {
    attempt(context.problems, () =>
      within(context, { at: variable.object.at }, () => settleSize(context, variable, usages.get(variable), options)),
    );
  }
  for (const [name, size] of kernel.sizes) {
    const global = context.externals.get(name);
    const isDeclared = global?.kind === "global" && global.type.kind === "array" && global.type.length === size;
    if (kernel.pointees.has(name) || isDeclared) continue;
    const help = didYouMean(name, [...kernel.pointees.keys()]);
    reportError(context.problems, `--size names '${name}', which is no pointer of the kernel`, context.at, help);
  }
}
