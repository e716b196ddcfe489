// Lowers a call: to the user's function, which is inlined, or to one of the library's.

import { counted } from "../../support/wording.js";
import { child, childrenIn, type Syntax, unbracketed } from "../syntax/syntax.js";
import { describe } from "../types/c-types.js";
import { builtIn, libraryFunction, refuseCall } from "./built-ins.js";
import { at, type CFunction, fail, type Lowering, lookUp, type Operand } from "./context.js";
import { localWith } from "./declarations.js";
import { errorPathCall } from "./error-paths.js";
import { value } from "./expressions.js";
import { inline, parametersOf, parameterType, resultOf } from "./functions.js";
import { convert, knownTarget, unknownOf } from "./operands.js";

export function checkArgumentCount(context: Lowering, name: string, wanted: number, given: number): void {
  if (wanted !== given) fail(context, `'${name}' takes ${counted(wanted, "argument")}, but is given ${given}`);
}

function callDefined(context: Lowering, callee: CFunction, args: Syntax[]): Operand {
  const { parameters, variadic } = parametersOf(callee);
  if (!variadic || args.length < parameters.length)
    checkArgumentCount(context, callee.name, parameters.length, args.length);
  if (!context.live) return unknownOf(resultOf(context, callee));
  const operands = args.map((arg) => value(context, arg));
  return inline(context, callee, (parameter, i) => {
    const declared = parameterType(context, parameter);
    const type = declared.kind === "array" ? { kind: "pointer" as const, to: declared.element } : declared;
    const operand = at(context, args[i].at, () => convert(context, operands[i], type));
    // An argument is computed before the whole body, so the body can use it directly.
    return at(context, parameter.name.at, () =>
      localWith(context, parameter.name.text, type, operand, operand.kind !== "place"),
    );
  });
}

function callNamed(context: Lowering, name: string, declared: CFunction | undefined, args: Syntax[]): Operand {
  const external = context.externals.get(name);
  const callee = declared?.definition || external?.kind !== "function" ? declared : external;
  if (callee?.definition) return callDefined(context, callee, args);
  const plainName = name.replace(/^__builtin_/, "");
  const lowered = builtIn(context, plainName, args) ?? errorPathCall(context, plainName, args);
  if (lowered) return lowered;
  const fromLibrary = libraryFunction(context, plainName);
  if (fromLibrary) return callDefined(context, fromLibrary, args);
  return context.live ? refuseCall(context, plainName, callee !== undefined) : unknownOf(resultOf(context, callee));
}

export function callExpression(context: Lowering, node: Syntax): Operand {
  const designator = unbracketed(child(node, "function"));
  const args = childrenIn(child(node, "arguments"), undefined);
  if (designator.kind === "identifier") {
    const meaning = lookUp(context.scope, designator.token.text);
    if (!meaning || meaning.kind === "function") return callNamed(context, designator.token.text, meaning, args);
  }
  const pointer = value(context, designator);
  if (pointer.kind !== "pointer" || pointer.type.to.kind !== "function")
    fail(context, `'${describe(pointer.type)}' cannot be called`);
  const callee = knownTarget(context, pointer.tag);
  if (callee?.kind === "function") return callNamed(context, callee.name, callee, args);
  if (!context.live) return unknownOf(pointer.type.to.result);
  return fail(
    context,
    "this calls through a function pointer that is not a constant",
    "choose between direct calls with if or switch",
  );
}
