// Refuses what C forbids one scope to declare twice. The later declaration would otherwise silently win.

import type { SourcePlace } from "../../cdfg/diagnostics.js";
import { isBuiltIn } from "../headers/standard.js";
import type { Token } from "../preprocess/tokens.js";
import { reportError } from "../problems.js";
import { type CType, describe } from "../types/c-types.js";
import type { Declaration, Lowering } from "./context.js";

const DECLARED_ONCE: Declaration["kind"][] = ["local", "parameter", "enumerator", "member"];

function lineOf({ file, line }: SourcePlace): string {
  return `${file.name}:${line}`;
}

/** Real headers differ in which names they declare and how, except for the integers of exact widths. */
function isUpToTheHeaders(first: Token, second: Token): boolean {
  return (isBuiltIn(first.at) || isBuiltIn(second.at)) && !/^u?int\d+_t$/.test(first.text);
}

/** Whether `int32_t` is an `int` or a `long` is up to the headers too, so integers differ only in width and sign. */
function agree(a: CType, b: CType): boolean {
  if (a.kind === "function" && b.kind === "function")
    return agree({ ...a.result, isConst: false }, { ...b.result, isConst: false });
  if (!a.isConst !== !b.isConst) return false;
  if (a.kind === "pointer" && b.kind === "pointer") return agree(a.to, b.to);
  if (a.kind === "array" && b.kind === "array")
    return (a.length ?? b.length) === (b.length ?? a.length) && agree(a.element, b.element);
  return a.kind === "struct" && b.kind === "struct" ? a.composite === b.composite : describe(a) === describe(b);
}

/** What the first declaration has done that rules out the second. */
function conflictBetween(first: Declaration, second: Declaration): string | undefined {
  if (first.kind !== second.kind || DECLARED_ONCE.includes(first.kind))
    return `declared as ${first.kind.startsWith("enum") ? "an" : "a"} ${first.kind}`;
  if (first.isDefinition && second.isDefinition) return "defined";
  if (first.type && second.type && !agree(first.type, second.type)) return "declared with another type";
  if (second.linkage === "internal" && first.linkage !== "internal") return "declared without 'static'";
  return second.linkage === "external" && first.linkage === "internal" ? "declared 'static'" : undefined;
}

function refuse({ problems }: Lowering, conflict: string, { text, at: first }: Token, { at: second }: Token): void {
  const isSameText = lineOf(first) === lineOf(second) && first.column === second.column;
  const help = isSameText ? "if its header is included twice, start that with #pragma once" : undefined;
  const where = isBuiltIn(first) ? `in ${first.file.name}` : `at ${lineOf(first)}`;
  if (isBuiltIn(second)) reportError(problems, `'${text}' is declared otherwise in ${second.file.name}`, first);
  else reportError(problems, `'${text}' is already ${conflict} ${where}`, second, help);
}

/** Adds a declaration to the earlier ones, by default those of the scope's ordinary names. False if it is refused. */
export function declare(
  context: Lowering,
  declaration: Declaration,
  earlier: Map<string, Declaration> = context.scope.declaredNames,
): boolean {
  const { name, isDefinition } = declaration;
  const first = earlier.get(name.text);
  // The type in a `sizeof` or a cast may be looked at more than once.
  if (first?.name === name || (first && isUpToTheHeaders(first.name, name))) return true;
  const conflict = first && conflictBetween(first, declaration);
  if (conflict) refuse(context, conflict, first.name, name);
  else if (!first || isDefinition) earlier.set(name.text, { ...declaration, linkage: (first ?? declaration).linkage });
  return !conflict;
}
