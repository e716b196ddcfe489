// Gives variables, compound literals and strings their first values: as a table, or by stores.
import { initialCell } from "../../cdfg/objects.js";
import { sumOf } from "../../support/lists.js";
import type { Syntax } from "../syntax/syntax.js";
import { asConst, CHAR, type CType, cellsOf, innermost } from "../types/c-types.js";
import { aside } from "./builder.js";
import { at, type Lowering, type Place, type Variable, within } from "./context.js";
import { type Contents, collect, type Entry } from "./initialiser-lists.js";
import { isConstant, nodesOf, zeroOf } from "./operands.js";
import { forEachScalar, store } from "./places.js";
import { expose, newVariable, openVariable, placeOf, settle } from "./variables.js";

/** A local with more constants than this is copied from a table, not set by a store for each. */
const MOST_STORES = 32;

/** Evaluates an initialiser, and gives the variable its cells: the initialiser may be what says how many. */
function contentsOf(context: Lowering, variable: Variable, node: Syntax | undefined): Contents {
  const { type } = variable;
  const contents: Contents = { entries: [], designated: false };
  const isOpen = type.kind === "array" && type.length === undefined && node !== undefined;
  if (!isOpen) settle(context, variable, type);
  const length = node && collect(context, contents, placeOf(variable), node);
  if (isOpen) settle(context, variable, { ...type, length });
  return contents;
}

function fill(context: Lowering, variable: Variable, entries: Entry[]): void {
  variable.object.initial = [];
  within(context, { filling: variable }, () => {
    for (const entry of entries)
      at(context, entry.at, () => store(context, { ...entry.place, tag: variable.tag }, entry.operand));
  });
}

/** For a variable that outlives a call. If it is const, it becomes a table. */
export function initialiseStatic(context: Lowering, variable: Variable, node: Syntax | undefined): void {
  const isTable = innermost(variable.type).isConst;
  within(context, { filling: undefined }, () =>
    aside(context, true, () => fill(context, variable, contentsOf(context, variable, node).entries)),
  );
  variable.readOnly = isTable;
  const { object } = variable;
  if (!node && !isTable) object.initial = undefined;
  // The binary tells `= {}` from no initialiser by its having a cell.
  else if (object.initial?.length === 0 && object.length > 0) object.initial = [initialCell(object, 0)];
}

export function clear(context: Lowering, place: Place): void {
  forEachScalar(context, [place], ([scalar]) => store(context, scalar, zeroOf(scalar.type)));
}

export function initialiseLocal(context: Lowering, variable: Variable, node: Syntax): void {
  const { entries, designated } = contentsOf(context, variable, node);
  const place = placeOf(variable);
  const allConstant = entries.every(({ operand }) => isConstant(operand));
  if (allConstant && innermost(variable.type).isConst) {
    fill(context, variable, entries);
    variable.readOnly = true;
  } else if (allConstant && entries.every(({ operand }) => nodesOf(operand).every(({ value }) => !value)))
    clear(context, place);
  else if (allConstant && entries.length > MOST_STORES) {
    const table = newVariable(context, variable.object.name, variable.type);
    fill(context, table, entries);
    table.readOnly = true;
    store(context, place, placeOf(table));
  } else {
    const set = sumOf(entries, (entry) => (entry.place.inside ? 0 : cellsOf(entry.place.type)));
    if (designated || set < variable.object.length) clear(context, place);
    for (const entry of entries) at(context, entry.at, () => store(context, entry.place, entry.operand));
  }
}

export function compoundLiteral(context: Lowering, type: CType, list: Syntax): Place {
  const variable = openVariable(context, "(literal)", type);
  if (context.frame) initialiseLocal(context, variable, list);
  else {
    initialiseStatic(context, variable, list);
    if (!variable.readOnly) expose(context, variable, "static");
  }
  return placeOf(variable);
}

export function stringLiteral(context: Lowering, node: Syntax): Place {
  let variable = context.shared.get(node);
  if (!variable) {
    variable = openVariable(context, "(string)", { kind: "array", element: asConst(CHAR) });
    initialiseStatic(context, variable, node);
    context.shared.set(node, variable);
  }
  return placeOf(variable);
}
