// Declarations at file scope and in blocks.

import { type Diagnostic, reject } from "../../cdfg/diagnostics.js";
import { STATIC_ASSERTION } from "../headers/predefined.js";
import type { Token } from "../preprocess/tokens.js";
import { recover, report, reportError } from "../problems.js";
import { child, childrenIn, coreOf, hasSpecifier, optional, type Syntax } from "../syntax/syntax.js";
import { alignmentOf, type CType, isAggregate, isComplete, layoutOf } from "../types/c-types.js";
import { alignmentIn, attributesNamed, attributesOf } from "./attributes.js";
import {
  at,
  type CFunction,
  type Declaration,
  fail,
  type Global,
  type Lowering,
  lookUp,
  type Meaning,
  type Operand,
} from "./context.js";
import { value } from "./expressions.js";
import { clear, initialiseLocal, initialiseStatic } from "./initialisers.js";
import { convert, isConstant } from "./operands.js";
import { store } from "./places.js";
import { declare } from "./redeclarations.js";
import { declaredType, specifiedType } from "./type-names.js";
import { expose, newVariable, openVariable, placeOf } from "./variables.js";

/** The function or global that a declaration refers to: an earlier one of the file, or else one that files share. */
function linked<Linked extends CFunction | Global>(
  context: Lowering,
  declaration: Syntax,
  name: Token,
  fresh: Linked,
): Linked {
  const visible = lookUp(context.scope, name.text);
  const isStatic = hasSpecifier(declaration, "static");
  const earlier = visible?.kind === fresh.kind || isStatic ? visible : context.externals.get(name.text);
  if (earlier && earlier.kind !== fresh.kind && earlier.kind !== "broken")
    fail(context, `'${name.text}' is already declared as something else`);
  if (earlier?.kind === fresh.kind) return earlier as Linked;
  if (!isStatic) context.externals.set(name.text, fresh);
  return fresh;
}

function samePlace({ at: a }: Token, { at: b }: Token): boolean {
  return a.file.name === b.file.name && a.line === b.line && a.column === b.column;
}

/** Of two files. Both may have the definition from one header. */
function reportDuplicate(context: Lowering, name: Token, first: Token): void {
  const { file, line } = first.at;
  if (!samePlace(name, first))
    reportError(context.problems, `'${name.text}' is already defined at ${file.name}:${line}`, name.at);
}

function attributesOn(declaration: Syntax, declarator: Syntax): Token[] {
  return [...(child(declaration, "type").specifiers ?? []), ...attributesOf(declarator)];
}

function noteWeakness(context: Lowering, declared: CFunction | Global, declaration: Syntax, declarator: Syntax): void {
  if (attributesNamed(attributesOn(declaration, declarator), "weak").length === 0) return;
  declared.weakIn = context.scope;
  if (declared.definition?.scope === context.scope) declared.definition.isWeak = true;
}

/** As a linker does, takes the first strong definition of all files, or else the first weak one. */
function contest({ scope }: Lowering, { definition, weakIn }: CFunction | Global): "wins" | "loses" | undefined {
  if (!definition || definition.scope === scope) return undefined;
  if (weakIn === scope) return "loses";
  return definition.isWeak ? "wins" : undefined;
}

function kindOf({ frame }: Lowering, declaration: Syntax, isFunction: boolean): Declaration["kind"] {
  if (hasSpecifier(declaration, "typedef")) return "typedef";
  if (isFunction) return "function";
  return frame && !hasSpecifier(declaration, "extern") ? "local" : "global";
}

/** Whether the scope's earlier declarations allow this one. A prototype's `type` is not worked out. */
function isAllowed(context: Lowering, declaration: Syntax, declarator: Syntax, name: Token, type?: CType): boolean {
  const kind = kindOf(context, declaration, !type || type.kind === "function");
  const specifier = child(declaration, "type");
  const isDefinition =
    kind === "typedef"
      ? specifier.kind === "enum_specifier" && optional(specifier, "body") !== undefined
      : declaration.kind === "function_definition" || optional(declarator, "value") !== undefined;
  const isExternal = kind === "global" && !hasSpecifier(declaration, "extern");
  const linkage = hasSpecifier(declaration, "static") ? "internal" : isExternal ? "external" : undefined;
  return declare(context, { name, kind, isDefinition, type, linkage });
}

function declareFunction(context: Lowering, declaration: Syntax, declarator: Syntax, name: Token): CFunction {
  const declared = linked<CFunction>(context, declaration, name, { kind: "function", name: name.text });
  declared.prototype ??= { result: child(declaration, "type"), declarator, scope: context.scope };
  noteWeakness(context, declared, declaration, declarator);
  return declared;
}

/** `head` is the definition with an empty body, and `tokens` is the body. */
export function defineFunction(context: Lowering, head: Syntax, tokens: Token[]): void {
  const declarator = child(head, "declarator");
  const { name, nearest } = coreOf(declarator);
  if (!name || nearest?.kind !== "function_declarator")
    reject("syntax error: this is no function, but it has a body", declarator.at);
  if (!isAllowed(context, head, declarator, name)) return;
  const defined = at(context, name.at, () => declareFunction(context, head, declarator, name));
  context.scope.names.set(name.text, defined);
  const first = defined.definition && coreOf(child(defined.definition.head, "declarator")).name;
  const outcome = contest(context, defined);
  if (outcome === "loses") return;
  if (first && !outcome) {
    reportDuplicate(context, name, first);
    return;
  }
  const isVisible = context.externals.get(name.text) === defined && !hasSpecifier(head, "inline");
  defined.definition = { head, tokens, scope: context.scope, isVisible, isWeak: defined.weakIn === context.scope };
  if (!first) context.functions.push(defined);
}

function declareGlobal(context: Lowering, declaration: Syntax, declarator: Syntax, name: Token, type: CType): Global {
  const { scope } = context;
  const initialiser = optional(declarator, "value");
  const global = linked<Global>(context, declaration, name, { kind: "global", name, type });
  noteWeakness(context, global, declaration, declarator);
  const outcome = initialiser || !hasSpecifier(declaration, "extern") ? contest(context, global) : undefined;
  if (outcome === "loses") return global;
  if (outcome === "wins") global.definition = undefined;
  if (initialiser && global.definition?.initialiser) reportDuplicate(context, name, global.name);
  else if (initialiser || (!global.definition && !hasSpecifier(declaration, "extern"))) {
    const known = isComplete(global.type) && !isComplete(type) ? global.type : type;
    Object.assign(global, { name, type: known, definition: { initialiser, scope, isWeak: global.weakIn === scope } });
  } else if (!isComplete(global.type)) global.type = type;
  return global;
}

function declareStatic(context: Lowering, declarator: Syntax, name: string, type: CType): Meaning {
  const known = context.shared.get(declarator);
  if (known) return known;
  const variable = openVariable(context, name, type);
  context.scope.names.set(name, variable);
  if (!context.host?.takesOver(variable)) initialiseStatic(context, variable, optional(declarator, "value"));
  if (!variable.readOnly && !variable.isHostPointer) expose(context, variable, "static");
  context.shared.set(declarator, variable);
  return variable;
}

/** A local that starts as `operand`. If nothing changes it, `isKnown` says whether it can do without cells. */
export function localWith(context: Lowering, name: string, type: CType, operand: Operand, isKnown: boolean): Meaning {
  if (isKnown && !context.frame?.body.modified.has(name)) return { kind: "known", operand };
  const variable = newVariable(context, name, type);
  store(context, placeOf(variable), operand);
  return variable;
}

function declareLocal(context: Lowering, name: string, type: CType, initialiser: Syntax | undefined): Meaning {
  const isScalar = !isAggregate(type) && initialiser?.kind !== "initializer_list";
  const variable = initialiser && !isScalar ? openVariable(context, name, type) : newVariable(context, name, type);
  // The name is in scope in its own initialiser, as in `sizeof *p`.
  context.scope.names.set(name, variable);
  // Writing one member of a union of integers reads the whole cell.
  if (!initialiser && layoutOf(type)?.container) clear(context, placeOf(variable));
  if (!initialiser) return variable;
  if (!isScalar) initialiseLocal(context, variable, initialiser);
  else {
    const operand = at(context, initialiser.at, () => convert(context, value(context, initialiser), type));
    if (isConstant(operand) && !context.frame?.body.modified.has(name)) return { kind: "known", operand };
    store(context, placeOf(variable), operand);
  }
  return variable;
}

/** An attribute can lower the alignment of a typedef, but only raise that of a variable. */
function aligned(context: Lowering, declaration: Syntax, declarator: Syntax, type: CType): CType {
  const alignment = alignmentIn(context, attributesOn(declaration, declarator), "aligned");
  const applies = alignment && (hasSpecifier(declaration, "typedef") || alignment > alignmentOf(type));
  return applies ? { ...type, alignment } : type;
}

/** Undefined if an earlier declaration of the name stands. */
function meaningOf(
  context: Lowering,
  declaration: Syntax,
  base: CType,
  declarator: Syntax,
  name: Token,
): Meaning | undefined {
  const isLocal = context.frame && !["typedef", "static", "extern"].some((word) => hasSpecifier(declaration, word));
  const type = aligned(
    context,
    declaration,
    declarator,
    declaredType(context, base, declarator, isLocal ? "local" : "other"),
  );
  const initialiser = optional(declarator, "value");
  if (name.text === STATIC_ASSERTION) {
    if (type.kind === "array" && type.length === 1)
      reportError(context.problems, "this static assertion fails", name.at);
    return { kind: "broken", diagnostics: [] };
  }
  if (!isAllowed(context, declaration, declarator, name, type)) return undefined;
  if (hasSpecifier(declaration, "typedef")) {
    if (type.kind === "struct" && !type.composite.tag)
      Object.assign(type.composite, { tag: name.text, isTypedefName: true });
    return { kind: "typedef", type };
  }
  if (type.kind === "function") return declareFunction(context, declaration, declarator, name);
  if (!context.frame || hasSpecifier(declaration, "extern"))
    return declareGlobal(context, declaration, declarator, name, type);
  if (hasSpecifier(declaration, "static")) return declareStatic(context, declarator, name.text, type);
  return context.declareOutside?.(name.text, type, initialiser) ?? declareLocal(context, name.text, type, initialiser);
}

/** What a failed declaration's name raises later. In code that runs, the errors are reported now instead. */
function deferred(context: Lowering, error: unknown, runs: boolean): Diagnostic[] {
  const diagnostics = recover(error);
  if (runs) for (const diagnostic of diagnostics) report(context.problems, diagnostic);
  return diagnostics;
}

/** An error at file scope counts only if the kernel uses the name, because other code may use anything. */
export function declaration(context: Lowering, node: Syntax): void {
  const runs = context.frame !== undefined && context.live;
  const isType = hasSpecifier(node, "typedef");
  let base: CType | undefined;
  let diagnostics: Diagnostic[] = [];
  try {
    if (!node.broken) base = specifiedType(context, node.kind === "declaration" ? child(node, "type") : node);
  } catch (error) {
    diagnostics = deferred(context, error, runs);
  }
  for (const declarator of childrenIn(node, "declarator")) {
    const { name, nearest } = coreOf(declarator);
    if (!name) continue;
    try {
      const isPrototype = nearest?.kind === "function_declarator" && !isType;
      if (isPrototype && base && !isAllowed(context, node, declarator, name)) continue;
      const meaning = at(context, name.at, (): Meaning | undefined => {
        if (isPrototype) return declareFunction(context, node, declarator, name);
        return base ? meaningOf(context, node, base, declarator, name) : { kind: "broken", diagnostics, isType };
      });
      if (meaning) context.scope.names.set(name.text, meaning);
    } catch (error) {
      context.scope.names.set(name.text, { kind: "broken", diagnostics: deferred(context, error, runs), isType });
    }
  }
}

export function isDeclaration({ kind }: Syntax): boolean {
  return kind === "declaration" || kind === "primitive_type" || /^(struct|union|enum)_specifier$/.test(kind);
}
