// Through which pointer types a variable may be read. Cells are not bytes, so only types with the same cells will do.
import { type CType, cellsOf, type Field, innermost, isComplete, layoutOf, uniformScalar } from "./c-types.js";

/** Whether both are laid out like arrays of integers, signed in one and unsigned in the other. */
export function differInSign(a: CType, b: CType): boolean {
  const [mine, theirs] = [uniformScalar(a), uniformScalar(b)];
  return mine?.kind === "integer" && theirs?.kind === "integer" && mine.signed !== theirs.signed;
}

function sameField(a: Field, b: Field): boolean {
  // The points-to analysis tells the pointers in a struct apart by name.
  const named = innermost(a.type).kind !== "pointer" || a.name === b.name;
  return named && !differInSign(a.type, b.type) && a.bit === b.bit && a.width === b.width && sameLayout(a.type, b.type);
}

/** Qualifiers, what a pointer points to, and signedness outside structs make no difference. */
export function sameLayout(a: CType, b: CType): boolean {
  if (a.kind === "integer") return b.kind === "integer" && a.bits === b.bits;
  if (a.kind === "real") return b.kind === "real" && a.bytes === b.bytes;
  if (a.kind === "array") return b.kind === "array" && a.length === b.length && sameLayout(a.element, b.element);
  if (a.kind !== "struct" || b.kind !== "struct") return a.kind === b.kind;
  if (a.composite === b.composite) return true;
  const [mine, theirs] = [layoutOf(a)?.parts, layoutOf(b)?.parts];
  return mine !== undefined && mine.length === theirs?.length && mine.every((part, i) => sameField(part, theirs[i]));
}

/** The scalar that both are laid out like arrays of. */
export function sharedScalar(a: CType, b: CType): CType | undefined {
  const [mine, theirs] = [uniformScalar(a), uniformScalar(b)];
  return mine && theirs && sameLayout(mine, theirs) ? mine : undefined;
}

function matches(view: CType, type: CType): boolean {
  return sameLayout(innermost(view), innermost(type)) || sharedScalar(view, type) !== undefined;
}

function partsOf(type: CType): CType[] {
  return layoutOf(innermost(type))?.parts.map((part) => part.type) ?? [];
}

/** Whether a pointer to `view` may point somewhere into a variable of `type`. */
export function occursIn(view: CType, type: CType): boolean {
  return matches(view, type) || partsOf(type).some((part) => occursIn(view, part));
}

function beginsWith(type: CType, view: CType): boolean {
  const [first] = partsOf(type);
  return matches(view, type) || (first !== undefined && beginsWith(first, view));
}

/** Whether a pointer to `from` may become a pointer to `to`: one of them begins with the other, or is opaque. */
export function mayCast(from: CType, to: CType): boolean {
  return !isComplete(innermost(from)) || !isComplete(innermost(to)) || beginsWith(from, to) || beginsWith(to, from);
}

/** Whether `type` holds an array of `element`, so that a pointer to one can move without leaving it. */
export function holdsArrayOf(type: CType, element: CType): boolean {
  if (type.kind === "array") return sameLayout(type.element, element) || holdsArrayOf(type.element, element);
  return layoutOf(type)?.fields.some((field) => cellsOf(field.type) > 0 && holdsArrayOf(field.type, element)) ?? false;
}
