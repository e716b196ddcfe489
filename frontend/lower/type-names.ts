// Turns specifiers and declarators into C types, and declares the structs, unions and enums in them.

import { CompileError, reject } from "../../cdfg/diagnostics.js";
import { constant } from "../../cdfg/graph.js";
import { STATIC_ASSERTION } from "../headers/predefined.js";
import { askForConstants } from "../lessons.js";
import { enforce } from "../limits.js";
import type { Token } from "../preprocess/tokens.js";
import { recover } from "../problems.js";
import { parse } from "../syntax/parser.js";
import { child, childrenIn, coreOf, innerDeclarator, optional, type Syntax } from "../syntax/syntax.js";
import { TYPE_KEYWORDS } from "../syntax/words.js";
import {
  asConst,
  type CType,
  DOUBLE,
  depthOf,
  describe,
  FLOAT,
  INT,
  type IntegerType,
  innermost,
  integer,
  isComplete,
  LONG_DOUBLE,
  VOID,
  valueTypeOf,
} from "../types/c-types.js";
import { complexType } from "../types/complex-types.js";
import { layOut, type Member } from "../types/layout.js";
import { alignmentIn, attributesNamed, attributesOf, refuseUnsupported, withMode } from "./attributes.js";
import { aside } from "./builder.js";
import { at, type Broken, type Declaration, fail, isTypedefIn, type Lowering, lookUp, type Scope } from "./context.js";
import { constantInteger, knownInteger, typeOfExpression, value } from "./expressions.js";
import { undeclared } from "./names.js";
import { asInteger, numberOf } from "./operands.js";
import { declare } from "./redeclarations.js";
import { givenSize } from "./variables.js";

function keywordType(context: Lowering, keywords: string[]): CType {
  const has = (keyword: string): boolean => keywords.includes(keyword);
  if (has("_Complex")) {
    const others = keywords.filter((keyword) => keyword !== "_Complex");
    const part = others.length > 0 ? keywordType(context, others) : DOUBLE;
    return part.kind === "real"
      ? complexType(part)
      : fail(context, "only floating types can be complex", "use a struct of two integers");
  }
  if (has("__int128")) fail(context, "integers have at most 64 bits");
  if (has("void")) return VOID;
  if (has("_Bool")) return integer(1, false);
  if (has("float")) return FLOAT;
  if (has("double")) return has("long") ? LONG_DOUBLE : DOUBLE;
  const isPlain = !has("signed") && !has("unsigned");
  if (has("char")) return { ...integer(8, has("signed")), keyword: isPlain ? "char" : undefined };
  const isLongLong = keywords.indexOf("long") !== keywords.lastIndexOf("long");
  const type = integer(has("short") ? 16 : isLongLong ? 64 : 32, !has("unsigned"));
  return has("long") && !isLongLong ? { ...type, keyword: "long" } : type;
}

function visibleTag(scope: Scope, tag: string): CType | Broken | undefined {
  let level: Scope | undefined = scope;
  while (level && !level.tags.has(tag)) level = level.parent;
  return level?.tags.get(tag);
}

function membersOf(context: Lowering, declaration: Syntax): Member[] {
  const specifier = child(declaration, "type");
  const base = specifiedType(context, specifier);
  const members: Member[] = [];
  function alignmentWith(own: Token[]): Pick<Member, "alignment" | "isPacked"> {
    const tokens = [...(specifier.specifiers ?? []), ...own];
    return {
      alignment: alignmentIn(context, tokens, "aligned"),
      isPacked: attributesNamed(tokens, "packed").length > 0,
    };
  }
  for (const part of declaration.children) {
    const { name } = coreOf(part);
    if (name?.text === STATIC_ASSERTION) continue;
    if (part.field === "declarator")
      members.push({
        name: name?.text ?? "",
        type: declaredType(context, base, part),
        ...alignmentWith(attributesOf(part)),
      });
    if (part.kind !== "bitfield_clause") continue;
    const member = members[members.length - 1];
    if (part.attributes?.length) Object.assign(member, alignmentWith(part.attributes));
    member.width = Number(constantInteger(context, part.children[0], "a bit-field's width"));
    const most = member.type.kind === "integer" ? Math.min(32, member.type.bits) : -1;
    if (member.width < 0 || member.width > most)
      reject("a bit-field must be an integer that holds its width, of at most 32 bits", part.at);
  }
  const isAnonymous = declaration.children.length === 1 && base.kind === "struct" && !optional(specifier, "name");
  if (isAnonymous) members.push({ name: "", type: base, ...alignmentWith([]) });
  const open = members.find(({ type }) => !isComplete(innermost(type)));
  return open ? reject(`'${open.name}' has the incomplete type '${describe(open.type)}'`, declaration.at) : members;
}

/** The members of an anonymous struct or union count as those of the one around it. */
function declareMembers(context: Lowering, body: Syntax, earlier: Map<string, Declaration>): void {
  for (const declaration of body.children) {
    const [specifier, declarators] = [child(declaration, "type"), childrenIn(declaration, "declarator")];
    const isAnonymous = declarators.length === 0 && specifier.kind !== "enum_specifier" && !optional(specifier, "name");
    const inner = isAnonymous && optional(specifier, "body");
    if (inner) declareMembers(context, inner, earlier);
    for (const { name } of declarators.map(coreOf))
      if (name?.text && name.text !== STATIC_ASSERTION) declare(context, { name, kind: "member" }, earlier);
  }
}

function compositeType(
  context: Lowering,
  specifier: Syntax,
  tag: string,
  body: Syntax | undefined,
  packed: boolean,
): CType {
  const earlier = context.scope.tags.get(tag);
  const keyword = specifier.token.text;
  const type: CType = earlier?.kind === "struct" ? earlier : { kind: "struct", composite: { keyword, tag } };
  if (tag) context.scope.tags.set(tag, type);
  if (!body) return type;
  const members = body.children.flatMap((declaration) => membersOf(context, declaration));
  declareMembers(context, body, new Map());
  const origin = `${body.at.file.name}:${body.at.line}:${body.at.column}:${keyword}`;
  const layout = layOut(members, {
    isUnion: keyword === "union",
    packed,
    apart: context.lessons.unionsApart.has(origin),
    least: alignmentIn(context, specifier.attributes, "aligned"),
    most: alignmentIn(context, specifier.attributes, "pack"),
  });
  enforce("cells", layout.cells, context.at);
  enforce("typeNesting", layout.depth, context.at);
  // A definition that is looked at again must not change variables that have the type already.
  if (type.composite.layout) return { kind: "struct", composite: { keyword, tag, layout, origin } };
  Object.assign(type.composite, { layout, origin });
  return type;
}

/** As in gcc: the first type that holds every value, and unsigned unless one is negative. */
function enumType(context: Lowering, body: Syntax, packed: boolean): IntegerType {
  let [next, least, most] = [0n, 0n, 0n];
  for (const enumerator of body.children) {
    const given = optional(enumerator, "value");
    const value = given ? constantInteger(context, given, "an enumerator's value") : next;
    const type = BigInt.asIntN(32, value) === value ? INT : integer(value >> 32n ? 64 : 32, value < 0n);
    declare(context, { name: enumerator.token, kind: "enumerator" });
    context.scope.names.set(enumerator.token.text, {
      kind: "known",
      operand: numberOf(type, constant(value, valueTypeOf(type))),
    });
    [next, least, most] = [value + 1n, value < least ? value : least, value > most ? value : most];
  }
  const wrap = least < 0n ? BigInt.asIntN : BigInt.asUintN;
  const widths = packed ? ([8, 16, 32] as const) : ([32] as const);
  return integer(widths.find((bits) => wrap(bits, least) === least && wrap(bits, most) === most) ?? 64, least < 0n);
}

function declareTag(context: Lowering, specifier: Syntax, isDefinition: boolean): void {
  const name = optional(specifier, "name")?.token;
  const kind = specifier.token.text as Declaration["kind"];
  if (name) declare(context, { name, kind, isDefinition }, context.scope.declaredTags);
}

function taggedType(context: Lowering, specifier: Syntax): CType {
  const packed = attributesNamed(specifier.attributes, "packed").length > 0;
  const [tag, body] = [optional(specifier, "name")?.token.text ?? "", optional(specifier, "body")];
  const known = body ? undefined : visibleTag(context.scope, tag);
  if (!known || context.scope.tags.has(tag)) declareTag(context, specifier, body !== undefined);
  if (known?.kind === "broken") throw new CompileError(known.diagnostics);
  if (known) return known;
  try {
    refuseUnsupported(specifier.attributes);
    if (specifier.kind !== "enum_specifier") return compositeType(context, specifier, tag, body, packed);
    const values = enumType(context, body ?? fail(context, `'enum ${tag}' is not defined`), packed);
    const type = withMode(values, specifier.attributes);
    if (tag) context.scope.tags.set(tag, type);
    return type;
  } catch (error) {
    if (tag) context.scope.tags.set(tag, { kind: "broken", diagnostics: recover(error) });
    throw error;
  }
}

/** Parses a bracketed type or expression that the grammar has not seen, as the operand of a `sizeof`. */
export function parsedOperand(context: Lowering, token: Token, operand: Token[]): Syntax {
  const tokens = [
    { ...token, kind: "name" as const, text: "sizeof" },
    ...operand,
    { ...token, kind: "punctuator" as const, text: ";" },
  ];
  const { items, hasErrors } = parse(
    context.parser,
    tokens,
    isTypedefIn(context.scope),
    context.problems,
    context.depth,
  );
  if (hasErrors) throw new CompileError([]);
  return items[0].children[0];
}

/** The type that `sizeof` or `_Alignof` is applied to. */
export function operandType(context: Lowering, node: Syntax): CType {
  const descriptor = optional(node, "type");
  return descriptor
    ? namedType(context, descriptor)
    : aside(context, false, () => typeOfExpression(context, child(node, "value")));
}

function unqualifiedType(context: Lowering, specifier: Syntax, words: string[]): CType {
  if (specifier.operand) return operandType(context, parsedOperand(context, specifier.token, specifier.operand));
  if (/^(struct|union|enum)_/.test(specifier.kind)) return taggedType(context, specifier);
  const meaning = lookUp(context.scope, specifier.token.text);
  if (meaning?.kind === "typedef") return meaning.type;
  if (meaning?.kind === "broken") throw new CompileError(meaning.diagnostics);
  if (specifier.kind !== "primitive_type") undeclared(context, specifier.token, "type");
  return keywordType(
    context,
    words.filter((word) => TYPE_KEYWORDS.has(word)),
  );
}

export function specifiedType(context: Lowering, specifier: Syntax): CType {
  refuseUnsupported(specifier.specifiers);
  const words = specifier.specifiers?.map(({ text }) => text) ?? [];
  const type = withMode(
    at(context, specifier.at, () => unqualifiedType(context, specifier, words)),
    specifier.specifiers,
  );
  return words.includes("const") ? asConst(type) : type;
}

/** An array parameter is a pointer, so its length need not be a constant. A local array's can come from --size. */
type Declared = "parameter" | "local" | "other";

function arrayType(
  context: Lowering,
  element: CType,
  size: Syntax | undefined,
  declared: Declared,
  name: string = "",
): CType {
  const length = size && knownInteger(context, size);
  if (length !== undefined && length < 0n) reject(`an array cannot have ${length} elements`, size?.at);
  if (length !== undefined) return { kind: "array", element, length: Number(length) };
  if (!size || declared === "parameter") return { kind: "array", element };
  const most = declared === "local" ? givenSize(context, name) : undefined;
  // The expression may have side effects, and a later round may know its value.
  const known = declared === "local" ? asInteger(context, value(context, size)).node.value : undefined;
  if (most === undefined && typeof known === "bigint" && known >= 0n)
    return { kind: "array", element, length: Number(known) };
  if (most === undefined) {
    if (declared === "local" && context.live) askForConstants(context.lessons);
    const help = declared === "local" ? `say how large it can be with --size ${name}=N` : "make it a constant";
    reject("the size of this array is not known at compile time", size.at, help);
  }
  return { kind: "array", element, length: most, varies: true };
}

export function declaredType(
  context: Lowering,
  base: CType,
  declarator: Syntax | undefined,
  declared: Declared = "other",
): CType {
  const { name, nearest } = coreOf(declarator);
  let type = base;
  for (let part = declarator; part; part = innerDeclarator(part)) {
    if (part.kind.endsWith("pointer_declarator")) {
      type = { kind: "pointer", to: type, isConst: part.specifiers?.some(({ text }) => text === "const") };
    } else if (part.kind.endsWith("array_declarator")) {
      if (!isComplete(type)) reject(`an array cannot hold the incomplete type '${describe(type)}'`, part.at);
      type = arrayType(context, type, optional(part, "size"), part === nearest ? declared : "other", name?.text);
    } else if (part.kind.endsWith("function_declarator")) type = { kind: "function", result: type };
    enforce("typeNesting", depthOf(type), part.at);
  }
  const attributes = attributesOf(declarator);
  refuseUnsupported(attributes);
  return withMode(type, attributes);
}

/** The type in a cast or a `sizeof`. */
export function namedType(context: Lowering, descriptor: Syntax): CType {
  return declaredType(
    context,
    specifiedType(context, child(descriptor, "type")),
    childrenIn(descriptor, "declarator")[0],
  );
}
