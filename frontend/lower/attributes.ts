// What attributes do to a declaration: they align it, pack it, or set the width of its type.
import { reject } from "../../cdfg/diagnostics.js";
import type { Token } from "../preprocess/tokens.js";
import { UNSUPPORTED } from "../syntax/attributes.js";
import { innerDeclarator, type Syntax } from "../syntax/syntax.js";
import { isSpecifier } from "../syntax/words.js";
import { alignmentOf, type CType, DOUBLE, FLOAT, type IntegerType, integer } from "../types/c-types.js";
import { isTypedefIn, type Lowering } from "./context.js";
import { constantInteger } from "./expressions.js";
import { operandType, parsedOperand } from "./type-names.js";

/** What `aligned` means without a number: the most that any type needs on RV32. */
const BIGGEST_ALIGNMENT = 16;
const INTEGER_MODES = new Map<string, IntegerType["bits"]>(
  Object.entries({ QI: 8, byte: 8, HI: 16, SI: 32, word: 32, pointer: 32, DI: 64 } as const),
);
const REAL_MODES = new Map<string, CType>(Object.entries({ SF: FLOAT, DF: DOUBLE }));

export function attributesNamed(tokens: Token[] | undefined, name: string): Token[] {
  return tokens?.filter(({ attribute }) => attribute?.name === name) ?? [];
}

/** The attributes in and beside a declarator. */
export function attributesOf(declarator: Syntax | undefined): Token[] {
  const tokens: Token[] = [];
  for (let part = declarator; part; part = innerDeclarator(part))
    tokens.push(...(part.attributes ?? []), ...(part.specifiers ?? []));
  return tokens.filter(({ attribute }) => attribute);
}

export function refuseUnsupported(tokens: Token[] | undefined): void {
  const token = tokens?.find(({ attribute }) => attribute && UNSUPPORTED.includes(attribute.name));
  if (token) reject(`the attribute '${token.attribute?.name}' changes what this means, and is not supported`, token.at);
}

/** `type` with the width that a `mode` among `tokens` gives it. */
export function withMode(type: CType, tokens: Token[] | undefined): CType {
  const token = attributesNamed(tokens, "mode").at(-1);
  if (!token) return type;
  const mode = token.attribute?.argument[0]?.text.replace(/^__(.+)__$/, "$1") ?? "";
  const bits = INTEGER_MODES.get(mode);
  const real = type.kind === "real" ? REAL_MODES.get(mode) : undefined;
  const changed = type.kind === "integer" && bits ? integer(bits, type.signed) : real;
  return {
    ...(changed ?? reject(`the mode '${mode}' is not supported for this type`, token.at)),
    isConst: type.isConst,
  };
}

function alignmentAsked(context: Lowering, token: Token): number {
  const argument = token.attribute?.argument ?? [];
  if (argument.length === 0) return BIGGEST_ALIGNMENT;
  const [open, close] = ["(", ")"].map((text): Token => ({ ...token, kind: "punctuator", text, attribute: undefined }));
  const operand = parsedOperand(context, open, [open, ...argument, close]);
  if (isSpecifier(argument[0]) || isTypedefIn(context.scope)(argument[0].text))
    return alignmentOf(operandType(context, operand));
  const bytes = Number(constantInteger(context, operand.children[0], "an alignment"));
  return bytes === 0 || Number.isInteger(Math.log2(bytes))
    ? bytes
    : reject("an alignment must be a power of two", token.at);
}

/** The largest alignment that the attributes called `name` ask for. */
export function alignmentIn(
  context: Lowering,
  tokens: Token[] | undefined,
  name: "aligned" | "pack",
): number | undefined {
  return Math.max(0, ...attributesNamed(tokens, name).map((token) => alignmentAsked(context, token))) || undefined;
}
