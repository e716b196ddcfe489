// Lowers a call: to the user's function, which is inlined, or to one of the library's.

import type { Node } from "../../cdfg/graph.js";
import { counted } from "../../support/wording.js";
import { child, childrenIn, type Syntax, unbracketed } from "../syntax/syntax.js";
import { type CType, describe } from "../types/c-types.js";
import { branch, emit, enter, int, jump, newTarget } from "./builder.js";
import { builtIn, libraryFunction, refuseCall } from "./built-ins.js";
import { complexCall } from "./complex.js";
import { at, type CFunction, fail, type Lowering, lookUp, type Meaning, type Operand, siteOf } from "./context.js";
import { localWith } from "./declarations.js";
import { errorPathCall, trap } from "./error-paths.js";
import { value } from "./expressions.js";
import { inline, type Parameter, parametersOf, parameterType, resultOf } from "./functions.js";
import { genericSelection } from "./generic.js";
import { heapCall } from "./heap.js";
import { externalFunction, tagOf } from "./names.js";
import { convert, knownTarget, mergeOperands, nodesOf, unknownOf } from "./operands.js";
import { constantsIn, deferredCall } from "./recursion.js";
import { newVariable, placeOf } from "./variables.js";

export function checkArgumentCount(context: Lowering, name: string, wanted: number, given: number): void {
  if (wanted !== given) fail(context, `'${name}' takes ${counted(wanted, "argument")}, but is given ${given}`);
}

function callDefined(context: Lowering, callee: CFunction, args: Syntax[], site: string): Operand {
  const { parameters, variadic } = parametersOf(callee);
  if (!variadic || args.length < parameters.length)
    checkArgumentCount(context, callee.name, parameters.length, args.length);
  if (!context.live) return unknownOf(resultOf(context, callee));
  const operands = args.map((arg) => value(context, arg));
  function bind(parameter: Parameter, i: number): Meaning {
    const declared = parameterType(context, parameter);
    const type = declared.kind === "array" ? { kind: "pointer" as const, to: declared.element } : declared;
    const operand = at(context, args[i].at, () => convert(context, operands[i], type));
    // An argument is computed before the whole body, so the body can use it directly.
    return at(context, parameter.name.at, () =>
      localWith(context, parameter.name.text, type, operand, operand.kind !== "place"),
    );
  }
  const constants = constantsIn(operands);
  return deferredCall(context, callee, site, constants) ?? inline(context, callee, bind, { site, constants });
}

function callNamed(context: Lowering, name: string, declared: CFunction | undefined, call: Syntax): Operand {
  const [args, site] = [childrenIn(child(call, "arguments"), undefined), `${siteOf(context, call)} ${name}`];
  const external = context.externals.get(name);
  const callee = declared?.definition || external?.kind !== "function" ? declared : external;
  if (callee?.definition) return callDefined(context, callee, args, site);
  const plainName = name.replace(/^__builtin_/, "");
  const lowered =
    builtIn(context, plainName, args) ??
    complexCall(context, plainName, args) ??
    heapCall(context, plainName, args, site) ??
    errorPathCall(context, plainName, args);
  if (lowered) return lowered;
  const fromLibrary = libraryFunction(context, plainName);
  if (fromLibrary) return callDefined(context, fromLibrary, args, site);
  return context.live ? refuseCall(context, plainName, callee !== undefined) : unknownOf(resultOf(context, callee));
}

/** A choice between direct calls to the functions that an earlier round found the pointer to reach. */
function callIndirectly(context: Lowering, tag: Node, result: CType, call: Syntax): Operand {
  const site = siteOf(context, call);
  context.guesses.indirectCalls.push({ site, tag, block: context.block, at: context.at });
  const names = context.lessons.callees.get(site);
  if (!names) {
    for (const arg of childrenIn(child(call, "arguments"), undefined)) value(context, arg);
    return result.kind === "struct" ? placeOf(newVariable(context, "(result)", result)) : unknownOf(result);
  }
  const callees = [...names].flatMap((name): CFunction[] => {
    if (name === null) return [];
    return [typeof name === "number" ? context.functions[name] : externalFunction(context, name)];
  });
  const end = newTarget();
  for (const callee of callees) {
    const [chosen, otherwise] = [newTarget(), newTarget()];
    const isOnlyChoice = callee === callees.at(-1) && !names.has(null);
    branch(context, isOnlyChoice ? int(1) : emit(context, "eq", "u1", tag, tagOf(context, callee)), chosen, otherwise);
    enter(context, chosen);
    jump(context, end, nodesOf(convert(context, callNamed(context, callee.name, callee, call), result)));
    enter(context, otherwise);
  }
  trap(context, "calls through a null pointer");
  return mergeOperands(context, end, result);
}

export function callExpression(context: Lowering, node: Syntax): Operand {
  let designator = unbracketed(child(node, "function"));
  while (designator.kind === "generic_expression") designator = unbracketed(genericSelection(context, designator));
  if (designator.kind === "identifier") {
    const meaning = lookUp(context.scope, designator.token.text);
    if (!meaning || meaning.kind === "function") return callNamed(context, designator.token.text, meaning, node);
  }
  const pointer = value(context, designator);
  if (pointer.kind !== "pointer" || pointer.type.to.kind !== "function")
    fail(context, `'${describe(pointer.type)}' cannot be called`);
  const callee = knownTarget(context, pointer.tag);
  if (callee?.kind === "function") return callNamed(context, callee.name, callee, node);
  const { result } = pointer.type.to;
  return context.live ? callIndirectly(context, pointer.tag, result, node) : unknownOf(result);
}
