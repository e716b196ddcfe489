// The kernel's parameters and result as objects, and the sizes of what its pointers point to.

import { reject } from "../../cdfg/diagnostics.js";
import type { Node } from "../../cdfg/graph.js";
import { required } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { enter, int, newTarget } from "../lower/builder.js";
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
import { addressOf, store } from "../lower/places.js";
import { expose, givenSize, newVariable, openVariable, placeOf, settle } from "../lower/variables.js";
import { attempt, errorsIn, recover, report, reportError } from "../problems.js";
import { holdsArrayOf } from "../types/aliasing.js";
import { CHAR, type CType, isComplete, layoutOf, specifierOf, VOID } from "../types/c-types.js";
import { dataTypeOf } from "../types/data-types.js";
import { withTail } from "../types/layout.js";
import { holdsPointers, type PointerCell, pointersIn } from "../types/pointers.js";
import type { SizeOptions, UnsizedPointer } from "./size-options.js";

/** A pointer inside a parameter, inside what a parameter points to, or in the result. */
export interface InterfacePointer extends PointerCell {
  holder: Variable;
  path: string[];
  /** The array that the caller makes it point to, and the stores that do so as the kernel starts. */
  own?: Variable;
  stores: Node[];
}

export interface KernelInterface {
  pointers: InterfacePointer[];
  /** One for each parameter, and the result. They are in the graph even if the kernel ignores them. */
  fixed: Set<Variable>;
  /** What each pointer of the interface points to. */
  pointees: Variable[];
  unsized: Set<Variable>;
}

/** How the kernel turned out to use a variable. */
export interface Usage {
  isWritten: boolean;
  /** The types of the pointers into it that move. */
  strides: CType[];
}

/** Gives each pointer inside `holder` an object of its own. `outer` lists the types on the way, to stop at a linked list. */
function connect(context: Lowering, kernel: KernelInterface, holder: Variable, start: string[], outer: CType[]): void {
  for (const found of pointersIn(holder.type)) {
    const { type, cell, member } = found;
    const [path, passed] = [
      [...start, ...found.steps],
      [...outer, ...found.outer],
    ];
    const pointer: InterfacePointer = { ...found, holder, path, stores: [] };
    kernel.pointers.push(pointer);
    if (!isComplete(type.to) || passed.some((earlier) => layoutOf(earlier) === layoutOf(type.to))) continue;
    pointer.own = openVariable(context, path.join("."), type.to);
    sizePointee(context, kernel, pointer.own, path, undefined, passed);
    const first = context.block.nodes.length;
    const place: Place = { kind: "place", type, tag: holder.tag, index: int(cell), member };
    store(context, place, addressOf(context, placeOf(pointer.own), type.to));
    pointer.stores = context.block.nodes.slice(first);
  }
}

/** A struct that ends in `a[]` or `a[1]` is meant to be allocated with more, and --size can say how many. */
function withLongerTail(context: Lowering, name: string, type: CType): CType {
  const tail = layoutOf(type)?.fields.at(-1);
  if (tail?.type.kind !== "array" || (tail.type.length ?? 0) > 1) return type;
  const length = givenSize(context, `${name}.${tail.name}`);
  return length === undefined ? type : withTail(type, length);
}

/** `variable` has the type of one element so far. `declared` is the length that C gives it. */
export function sizePointee(
  context: Lowering,
  kernel: KernelInterface,
  variable: Variable,
  path: string[],
  declared: number | undefined,
  outer: CType[],
): void {
  const { type: element, object } = variable;
  const given = givenSize(context, object.name);
  if (declared !== undefined && given !== undefined && given !== declared) {
    fail(context, `'${object.name}' is declared with ${declared} elements, but --size gives it ${given}`);
  }
  const length = declared ?? given;
  settle(
    context,
    variable,
    length === undefined ? withLongerTail(context, object.name, element) : { kind: "array", element, length },
  );
  expose(context, variable, "pointee", path);
  kernel.pointees.push(variable);
  if (variable.type === element) kernel.unsized.add(variable);
  if (context.host) context.host.connect(variable, outer);
  // Behind `short **p`, the two levels need different names.
  else connect(context, kernel, variable, variable.type.kind === "pointer" ? [...path, "0"] : path, outer);
}

/** Stands for what an untyped pointer points to, until a cast says what that is. */
export function untypedPointee(
  context: Lowering,
  kernel: KernelInterface,
  name: string,
  start?: Partial<Lowering>,
): Variable {
  const variable = Object.assign(newVariable(context, name, CHAR), { type: VOID });
  const prologue = start ?? { block: context.block, at: context.at };
  if (!start) enter(context, newTarget());
  variable.adopt = (type) => {
    Object.assign(variable, { type, adopt: undefined });
    within(context, prologue, () => sizePointee(context, kernel, variable, [name], undefined, []));
    required(variable.object.external, `interface of ${name}`).castTo = specifierOf(type);
  };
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
    connect(context, kernel, variable, [name], []);
    return variable;
  }
  const isTyped = isComplete(element);
  const variable = isTyped ? openVariable(context, name, element) : untypedPointee(context, kernel, name);
  kernel.fixed.add(variable);
  if (isTyped) sizePointee(context, kernel, variable, [name], type.kind === "array" ? type.length : undefined, []);
  const pointer = addressOf(context, placeOf(variable), element);
  return localWith(context, name, pointer.type, pointer, true);
}

export function lowerKernel(context: Lowering, entry: CFunction): KernelInterface {
  const kernel: KernelInterface = { pointers: [], fixed: new Set(), pointees: [], unsized: new Set() };
  for (const [name, size] of context.sizes) {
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
  keepResult(context, kernel, entry, result);
  return kernel;
}

export function keepResult(context: Lowering, kernel: KernelInterface, entry: CFunction, result: Operand): void {
  if (result.kind !== "void") {
    const variable = newVariable(context, "return", resultOf(context, entry));
    expose(context, variable, "return");
    kernel.fixed.add(variable);
    store(context, placeOf(variable), result);
    for (const found of pointersIn(variable.type))
      kernel.pointers.push({ ...found, holder: variable, path: ["return", ...found.steps], stores: [] });
  }
}

/** What `sizeOf` is asked about a variable that still has the type of one element. */
export function unsizedPointer(context: Lowering, { type, object }: Variable, usage?: Usage): UnsizedPointer {
  return {
    name: object.name,
    path: object.external?.path ?? [object.name],
    element: dataTypeOf(type, context.format),
    needsSize: usage?.strides.some((stride) => !holdsArrayOf(type, stride)) ?? false,
    isWritten: usage?.isWritten ?? false,
  };
}

function settleSize(context: Lowering, variable: Variable, usage: Usage | undefined, options: SizeOptions): void {
  const element = variable.type;
  const pointer = unsizedPointer(context, variable, usage);
  const { name, path, needsSize } = pointer;
  // The pointers inside an array's elements were connected for one element only.
  if (needsSize && holdsPointers(element)) context.host?.refusePointerArray(variable);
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
  // After an error, the code that a size is meant for may not have been lowered.
  for (const [name, size] of errorsIn(context.problems).length > 0 ? [] : context.sizes) {
    const global = context.externals.get(name);
    const isDeclared = global?.kind === "global" && global.type.kind === "array" && global.type.length === size;
    if (context.sizesUsed.has(name) || isDeclared) continue;
    const help = didYouMean(name, [...context.sizesUsed]);
    reportError(context.problems, `--size names '${name}', which is no pointer of the kernel`, context.at, help);
  }
}
