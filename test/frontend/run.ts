// Translates C and interprets it, with inputs and outputs as flat lists of numbers by name.
import { cellType } from "../../cdfg/graph.js";
import { interpret } from "../../cdfg/interpreter.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import { translate } from "../../frontend/index.js";

export async function graphOf(text, options = {}) {
  const { graph } = await translate([{ name: "k.c", text }], options);
  verifyGraph(graph);
  return graph;
}

export function flat(data) {
  return typeof data === "object" ? Object.values(data).flatMap(flat) : [data];
}

/** `scale` is what a real input is multiplied by, once the graph is in fixed point. */
export function runGraph(graph, input = {}, options = {}, scale = (_object) => 1) {
  const external = graph.objects.filter((object) => object.external);
  const nameOf = (object) => object.external.path.join(".");
  const cellsOf = (object) =>
    flat(input[nameOf(object)]).map((value, cell) =>
      cellType(object, cell) === "real" ? value : BigInt(Math.round(value * scale(object))),
    );
  const given = external.filter((object) => nameOf(object) in input);
  const run = interpret(graph, new Map(given.map((object) => [object, cellsOf(object)])), options);
  const outputs = external.map((object) => [
    nameOf(object),
    run.cells.get(object).map((value) => Number(value) / scale(object)),
  ]);
  return { ...run, outputs: Object.fromEntries(outputs) };
}

/** The diagnostics of a translation that must fail, as the user sees them. */
export function errorsOf(text, options = {}) {
  return translate([{ name: "k.c", text }], options).then(
    () => Promise.reject(new Error("the source was accepted")),
    (error) => (error.name === "CompileError" ? error.message : Promise.reject(error)),
  );
}
