// Tells code outside the frontend what kind of variable a name stands for.
import type { Shape } from "../../cdfg/signature.js";
import { lookUp, type Scope } from "../lower/context.js";
import { type CType, isNumber, layoutOf } from "../types/c-types.js";
import { holdsPointers } from "../types/pointers.js";

/** What picolibc's FILE is a struct of. */
const STREAM_TAG = "__file";

function shapeOfType(type: CType | undefined): Shape {
  if (type?.kind === "array") return { kind: "array", element: () => shapeOfType(type.element) };
  if (type?.kind === "pointer") {
    const isStream = type.to.kind === "struct" && type.to.composite.tag === STREAM_TAG;
    return isStream ? { kind: "stream" } : { kind: "pointer", element: () => shapeOfType(type.to) };
  }
  if (type?.kind !== "struct") return { kind: type && isNumber(type) ? "number" : "unknown" };
  const member = (name: string): Shape => shapeOfType(layoutOf(type)?.fields.find((one) => one.name === name)?.type);
  return { kind: "struct", holdsPointers: holdsPointers(type), member };
}

export function shapeOfName(scope: Scope | undefined, name: string): Shape | undefined {
  const meaning = scope && lookUp(scope, name);
  if (meaning?.kind === "variable" || meaning?.kind === "global") return shapeOfType(meaning.type);
  if (meaning?.kind === "known" && meaning.operand.kind !== "number") return shapeOfType(meaning.operand.type);
  return meaning?.kind === "broken" && !meaning.isType ? { kind: "unknown" } : undefined;
}
