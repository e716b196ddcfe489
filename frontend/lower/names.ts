// What a name in an expression stands for.

import { CompileError } from "../../cdfg/diagnostics.js";
import type { Node } from "../../cdfg/graph.js";
import { didYouMean } from "../../support/suggest.js";
import type { Token } from "../preprocess/tokens.js";
import { recover } from "../problems.js";
import { describe, isComplete, type PointerType } from "../types/c-types.js";
import { int } from "./builder.js";
import { libraryResult } from "./built-ins.js";
import {
  at,
  type CFunction,
  fail,
  type Global,
  type Lowering,
  lookUp,
  type Operand,
  type Scope,
  type Variable,
  within,
} from "./context.js";
import { resultOf } from "./functions.js";
import { initialiseStatic } from "./initialisers.js";
import { expose, newTag, openVariable, placeOf, settle } from "./variables.js";

const HEADERS: [RegExp, string][] = [
  [/^(u?int\w*_t|U?INT\d+_M(IN|AX))$/, "stdint.h"],
  [/^(size_t|ptrdiff_t|NULL)$/, "stddef.h"],
  [/^(bool|true|false)$/, "stdbool.h"],
  [/^U?(CHAR|SHRT|INT|LONG)_M(IN|AX)$/, "limits.h"],
  [/^M_(PI|E|SQRT)/, "math.h"],
  [/^montium_/i, "montium.h"],
];

/** What the user may have meant by an unknown name. */
export function adviceFor(context: Lowering, name: string): string | undefined {
  const known: string[] = [];
  for (let scope: Scope | undefined = context.scope; scope; scope = scope.parent) {
    for (const other of scope.names.keys()) if (other !== name) known.push(other);
  }
  const header = HEADERS.find(([pattern]) => pattern.test(name))?.[1];
  const isIncluded = header === "montium.h" && known.includes("montium_sat16");
  return header && !isIncluded ? `add #include <${header}>` : name.length > 2 ? didYouMean(name, known) : undefined;
}

export function undeclared(context: Lowering, { text }: Token, what: "type" | "name"): never {
  // Its declaration may be the statement with the syntax error.
  if (context.frame?.body.hasErrors) throw new CompileError([]);
  return fail(
    context,
    what === "type" ? `'${text}' is not a type` : `'${text}' is not declared`,
    adviceFor(context, text),
  );
}

function defineGlobal(context: Lowering, global: Global): Variable {
  const { name, type, definition } = global;
  const variable = openVariable(context, name.text, type);
  global.meaning = variable;
  if (context.host?.takesOver(variable)) return variable;
  if (definition)
    within(context, { scope: definition.scope, frame: undefined }, () =>
      initialiseStatic(context, variable, definition.initialiser),
    );
  else if (isComplete(type)) settle(context, variable, type);
  else
    fail(
      context,
      `'${name.text}' is an extern '${describe(type)}' of unknown size`,
      "also pass the file that defines it",
    );
  if (!variable.readOnly) expose(context, variable, "global");
  return variable;
}

function globalVariable(context: Lowering, global: Global): Variable {
  try {
    global.meaning ??= at(context, global.name.at, () => defineGlobal(context, global));
  } catch (error) {
    global.meaning = { kind: "broken", diagnostics: recover(error) };
  }
  if (global.meaning.kind === "broken") throw new CompileError(global.meaning.diagnostics);
  return global.meaning;
}

/** A function that is known by its name alone. Each has one record, so that pointers to it are equal. */
export function externalFunction(context: Lowering, name: string): CFunction {
  const known = context.externals.get(name);
  if (known?.kind === "function") return known;
  const fresh: CFunction = { kind: "function", name };
  context.externals.set(name, fresh);
  return fresh;
}

export function tagOf(context: Lowering, callee: CFunction): Node {
  callee.tag ??= newTag(context, callee);
  return callee.tag;
}

function functionPointer(context: Lowering, callee: CFunction): Operand {
  const isDeclared = callee.definition !== undefined || callee.prototype !== undefined;
  const result = (isDeclared ? undefined : libraryResult(callee.name)) ?? resultOf(context, callee);
  const type: PointerType = { kind: "pointer", to: { kind: "function", result } };
  return { kind: "pointer", type, tag: tagOf(context, callee), index: int(0) };
}

export function identifier(context: Lowering, name: Token): Operand {
  const meaning =
    lookUp(context.scope, name.text) ??
    (libraryResult(name.text) ? externalFunction(context, name.text) : undeclared(context, name, "name"));
  switch (meaning.kind) {
    case "variable":
      return placeOf(meaning);
    case "global":
      return placeOf(globalVariable(context, meaning));
    case "known":
      return meaning.operand;
    case "function":
      return functionPointer(context, meaning);
    case "typedef":
      return fail(context, `'${name.text}' is a type, not a value`);
    case "broken":
      throw new CompileError(meaning.diagnostics);
  }
}
