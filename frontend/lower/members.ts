// Finds a member of a struct or union by name.
import { didYouMean } from "../../support/suggest.js";
import { type CType, describe, type Field, layoutOf } from "../types/c-types.js";
import { pathTo } from "../types/layout.js";
import { fail, type Lowering, type Place } from "./context.js";
import { knownTarget } from "./operands.js";
import { memberOf } from "./places.js";

/** The fields that lead to member `name` of `type`. */
export function memberPath(context: Lowering, type: CType, name: string): Field[] {
  const layout = layoutOf(type);
  if (!layout) fail(context, `'${describe(type)}' ${type.kind === "struct" ? "is incomplete" : "has no members"}`);
  const known = layout.fields.map((field) => field.name).filter(Boolean);
  return pathTo(layout, name) ?? fail(context, `'${describe(type)}' has no member '${name}'`, didYouMean(name, known));
}

/** Members of a union that cannot share cells would not see each other's values, so only one may be used. */
export function noteMember(context: Lowering, type: CType, field: Field): void {
  if (type.kind !== "struct" || !type.composite.layout?.apart || !context.live) return;
  const name = field.name || "(anonymous)";
  const first = context.unionMembers.get(type.composite) ?? name;
  context.unionMembers.set(type.composite, first);
  if (first === name) return;
  const message = `'${describe(type)}' is used both as '${first}' and as '${name}', but its members cannot share their bits`;
  fail(context, message, "only integers that nothing points to can; if no member is read as another, make it a struct");
}

/** Whether `place` is a whole variable that has been given cells for its flexible array member. */
function hasRoom(context: Lowering, place: Place): boolean {
  const target = knownTarget(context, place.tag);
  const [own, declared] = [target?.kind === "variable" ? layoutOf(target.type) : undefined, layoutOf(place.type)];
  return own !== undefined && own.cells > (declared?.cells ?? 0) && own.fields.length === declared?.fields.length;
}

export function namedMember(context: Lowering, place: Place, name: string): Place {
  return memberPath(context, place.type, name).reduce((outer, field) => {
    noteMember(context, outer.type, field);
    if (field.type.kind === "array" && !field.type.length && context.live && !hasRoom(context, outer)) {
      fail(
        context,
        `'${name}' is a flexible array member`,
        `give it a size; behind a parameter p, --size p.${name}=N does`,
      );
    }
    return context.host?.memberOf(outer, field) ?? memberOf(context, outer, field);
  }, place);
}
