// `_Generic`: chooses an expression by the type of another, which is never evaluated.
import { type Syntax, unbracketed } from "../syntax/syntax.js";
import { CHAR, type CType, describe } from "../types/c-types.js";
import { aside } from "./builder.js";
import { fail, type Lowering } from "./context.js";
import { value } from "./expressions.js";
import { namedType } from "./type-names.js";

const STRING: CType = { kind: "pointer", to: { ...CHAR, keyword: "char" } };

/** Whether they are one type to C, `const` on the outermost level apart. */
function areCompatible(a: CType, b: CType): boolean {
  if (a.kind === "integer" && b.kind === "integer")
    return a.bits === b.bits && a.signed === b.signed && a.keyword === b.keyword;
  if (a.kind === "real" && b.kind === "real") return a.bytes === b.bytes;
  if (a.kind === "pointer" && b.kind === "pointer") return !a.to.isConst === !b.to.isConst && areCompatible(a.to, b.to);
  if (a.kind === "array" && b.kind === "array") return a.length === b.length && areCompatible(a.element, b.element);
  if (a.kind === "function" && b.kind === "function") return areCompatible(a.result, b.result);
  return a.kind === "struct" && b.kind === "struct" ? a.composite === b.composite : a.kind === b.kind;
}

export function genericSelection(context: Lowering, { children: [tested, ...associations] }: Syntax): Syntax {
  const isString = /string/.test(unbracketed(tested).kind);
  const type = isString ? STRING : aside(context, false, () => value(context, tested).type);
  let fallback: Syntax | undefined;
  for (let i = 0; i + 1 < associations.length; i += 2) {
    if (associations[i].token.text === "default") fallback = associations[i + 1];
    else if (areCompatible(type, namedType(context, associations[i]))) return associations[i + 1];
  }
  return fallback ?? fail(context, `this _Generic has no choice for '${describe(type)}'`);
}
