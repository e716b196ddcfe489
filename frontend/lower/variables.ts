// Makes variables: each is an object of the graph, with a tag by which pointers know it.
import { constant, type External, type Node } from "../../cdfg/graph.js";
import { enforce } from "../limits.js";
import { type CType, cellsOf, describe, isComplete } from "../types/c-types.js";
import { cellTypesOf, dataTypeOf } from "../types/data-types.js";
import { int } from "./builder.js";
import { type CFunction, fail, type Lowering, type Place, type Variable } from "./context.js";

export function newTag(context: Lowering, target?: CFunction): Node {
  enforce("objects", context.tagged.length, context.at);
  return constant(BigInt(context.tagged.push(target) - 1), "i16");
}

/** Names a variable's declaration alike in every round. */
export function declarationOf({ object: { name, at } }: Variable): string {
  return `${at?.file.name}:${at?.line}:${at?.column}:${name}`;
}

/** A variable whose type is still open. `settle` gives it its cells. */
export function openVariable(context: Lowering, name: string, type: CType): Variable {
  const object = { name, length: 0, cellTypes: [], at: context.at };
  const variable: Variable = { kind: "variable", object, type, tag: newTag(context) };
  // A pointer has no view, though what it points to may have its name and its place.
  if (context.lessons.views.size > 0 && type.kind !== "pointer")
    variable.view = context.lessons.views.get(declarationOf(variable));
  context.tagged[Number(variable.tag.value)] = variable;
  return variable;
}

export function settle(context: Lowering, variable: Variable, type: CType): Variable {
  const { object } = variable;
  if (!isComplete(type))
    fail(context, `the size of '${object.name}' is unknown, because '${describe(type)}' is incomplete`);
  object.length = cellsOf(type);
  enforce(
    "cells",
    object.length,
    context.at,
    "the tile holds some thousands of words; stream long signals through a lane",
  );
  context.cells += object.length;
  enforce("totalCells", context.cells, context.at);
  object.cellTypes = cellTypesOf(type);
  object.dataType = dataTypeOf(type, context.format);
  variable.type = type;
  return variable;
}

export function newVariable(context: Lowering, name: string, type: CType): Variable {
  return settle(context, openVariable(context, name, type), type);
}

export function givenSize(context: Lowering, name: string): number | undefined {
  context.sizesUsed.add(name);
  return context.sizes.get(name);
}

/** Makes a variable part of the kernel's interface. */
export function expose(
  context: Lowering,
  variable: Variable,
  role: External["role"],
  path: string[] = [variable.object.name],
): void {
  variable.object.external = {
    ...variable.object.external,
    path,
    role,
    type: dataTypeOf(variable.type, context.format),
  };
}

export function placeOf({ type, tag }: Variable): Place {
  return { kind: "place", type, tag, index: int(0) };
}
