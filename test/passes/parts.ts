// Interprets a graph whose passes may have cut the caller's objects into parts.
import { rootCells } from "../../backend/interface.js";
import { argumentOf } from "../../cdfg/analysis/call-values.js";
import { evaluate } from "../../cdfg/evaluate.js";
import { cellType } from "../../cdfg/graph.js";
import { interpret } from "../../cdfg/interpreter.js";
import { accessesByObject, hasStore, windowOf } from "../../cdfg/objects.js";
import { bitsOf, wrap } from "../../cdfg/types.js";
import { entryOf } from "../../support/lists.js";
import { isInWindow } from "../../tile/windows.js";

/** How each cell of a part, such as a bank or the high words of an array, stands for bits of the caller's object. */
function cellsOf(part) {
  const { root, word } = part.origin;
  return rootCells(part, part.origin).map(([own, cell]) => {
    const [type, rootType, shift] = [cellType(part, own), cellType(root, cell), BigInt(16 * word)];
    const mask = ((1n << BigInt(bitsOf(type))) - 1n) << shift;
    if (type === rootType) return { own, cell, take: (whole) => whole, put: (_, value) => value };
    const put = (whole, value) => wrap((whole & ~mask) | ((value << shift) & mask), rootType);
    return { own, cell, take: (whole) => wrap(whole >> shift, type), put };
  });
}

/**
 * Does what the host's DMA would: scatters the caller's values over the parts, and gathers the results again.
 * `call` and the outputs have the cells of each of the caller's objects, under the name that `nameOf` gives it.
 */
export function interpretParts(graph, call, nameOf, options) {
  const known = new Map();
  const workedOut = (node) =>
    entryOf(known, node, () => {
      if (node.op === "input") return call[nameOf(argumentOf(node).root)][argumentOf(node).cell];
      return node.value ?? evaluate(node.op, node.type, node.args.map(workedOut));
    });
  function inWindow(part, which) {
    const window = windowOf(part, which);
    if (!window) return () => true;
    const [first, end, pitch, run] = [window.first, window.end, window.rows?.pitch, window.rows?.run].map((node) =>
      node ? Number(workedOut(node)) : 0,
    );
    return ({ own }) => isInWindow({ first, end, pitch, run }, own);
  }
  const given = new Map(graph.objects.filter(({ origin }) => origin?.input).map((part) => [part, []]));
  for (const [part, values] of given)
    for (const { own, cell, take } of cellsOf(part).filter(inWindow(part, "loaded")))
      values[own] = take(call[nameOf(part.origin.root)][cell]);
  const run = interpret(graph, given, options);
  const outputs = structuredClone(call);
  for (const [part, accesses] of accessesByObject(graph.blocks)) {
    if (!part.origin?.result || !hasStore(accesses)) continue;
    const values = outputs[nameOf(part.origin.root)];
    const [before, after] = [given.get(part), run.cells.get(part)];
    // A struct keeps cells for its wide fields, although other parts have taken those over.
    for (const { own, cell, put } of cellsOf(part)
      .filter(inWindow(part, "fetched"))
      .filter(({ own }) => after[own] !== before?.[own] || part.cellTypes.length === 1))
      values[cell] = put(values[cell], after[own]);
  }
  return { ...run, outputs };
}
