// Describes a translated function to code that is put into its own body.
import type { Graph } from "../../cdfg/graph.js";
import type { BodyView } from "../../cdfg/signature.js";
import type { CFunction, Lowering, Variable } from "../lower/context.js";
import { parametersOf } from "../lower/functions.js";
import { cellPlaces, expressionOf } from "./signature.js";

export function bodyViewOf(context: Lowering, entry: CFunction, graph: Graph): BodyView {
  const externals = context.tagged.filter(
    (target): target is Variable =>
      target?.kind === "variable" && target.object.external !== undefined && graph.objects.includes(target.object),
  );
  const passed = externals.filter(({ object }) => ["value", "pointee"].includes(object.external?.role ?? ""));
  const variables: BodyView["variables"] = new Map();
  for (const variable of externals) {
    const expression = passed.includes(variable) ? expressionOf(variable, passed) : undefined;
    const address = expression && variable.object.external?.role === "value" ? `&${expression}` : expression;
    variables.set(variable.object, { address, cells: cellPlaces(variable.type, 0) });
  }
  const parameterNames = parametersOf(entry).parameters.map(({ name }) => name.text);
  const comparesPointers = context.pointers.relations.some(({ isOrdered }) => !isOrdered);
  return { graph, parameterNames, variables, comparesPointers };
}
