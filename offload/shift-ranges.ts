// Narrows the shift counts that a kernel reads from an array, such as a network's shift for each channel. Shifting 32 bits
// either way by any count takes a tile many times the work of shifting one way by less than a word.
import type { Bound, Guards } from "../backend/host/guards.js";
import { emitInto, integer, replaceUses } from "../cdfg/edit.js";
import type { Graph, Node } from "../cdfg/graph.js";
import { externalName } from "../cdfg/objects.js";
import { bitsOf } from "../cdfg/types.js";
import { formulaValue, quantityValues } from "../tile/extents.js";
import { sliceOf } from "./arguments.js";
import type { Operand } from "./candidate.js";
import type { Reader } from "./profile.js";

const LARGEST_COUNT = 15;
/** The dispatcher looks at every element in every call. */
const MOST_ELEMENTS = 256;

function countLoads(graph: Graph): Node[] {
  const shifts = graph.blocks.flatMap(({ nodes }) =>
    nodes.filter(({ op, type }) => (op === "shl" || op === "shr") && bitsOf(type) >= 32),
  );
  return [
    ...sliceOf(
      graph,
      shifts.map(({ args }) => args[1]),
      false,
    ),
  ].filter(({ op, type }) => op === "load" && type !== "real");
}

/** Each load is followed by a clamp that never bites, from which the compiler learns the range. */
function clampLoads(graph: Graph, name: string, { least = 0, most }: Bound): void {
  for (const block of graph.blocks) {
    for (const load of block.nodes.filter(
      ({ op, object }) => op === "load" && object && externalName(object) === name,
    )) {
      const added: Node[] = [];
      const emit = emitInto(added, load.at);
      const clamped = emit(
        "max",
        load.type,
        emit("min", "i16", emit("convert", "i16", load), integer(most)),
        integer(least),
      );
      replaceUses(graph, new Map([[load, clamped]]));
      block.nodes.splice(block.nodes.indexOf(load) + 1, 0, ...added);
    }
  }
}

/** Changes the graph, and returns what the dispatcher must check for that. `watch` goes through the calls of the profile. */
export function narrowShifts(
  graph: Graph,
  guards: Guards,
  operands: Operand[],
  watch: (visit: (read: Reader) => void) => void,
): Bound[] {
  const names = new Set(countLoads(graph).map(({ object }) => object && externalName(object)));
  const arrays = guards.reaches.flatMap((reach) => {
    const {
      name,
      row,
      places: [place],
    } = operands[reach.operand];
    return names.has(name) && !reach.isWritten && row?.cells === 1 && place
      ? [{ reach, name, place, step: row.bytes, low: 0, high: 0 }]
      : [];
  });
  if (arrays.length === 0) return [];
  watch((read) => {
    const numberAt = (operand: number, cell: number): number => Number(read(operand, guards.placeOf(operand, cell)));
    if (guards.fixed.some(({ operand, cell, value }) => numberAt(operand, cell) !== value)) return;
    const quantities = quantityValues(guards.quantities, numberAt);
    for (const array of arrays) {
      const { reach, place, step } = array;
      const start = formulaValue(reach.start, quantities);
      const end = Math.max(...reach.ends.map((one) => formulaValue(one, quantities)));
      if (end - start > MOST_ELEMENTS * step) array.high = Infinity;
      for (let byte = start; byte < end && array.high <= LARGEST_COUNT; byte += step) {
        const count = Number(read(reach.operand, { ...place, bit: 8 * byte }));
        [array.low, array.high] = [Math.min(array.low, count), Math.max(array.high, count)];
      }
    }
  });
  return arrays.flatMap(({ reach: { operand }, name, place, step, low, high }) => {
    if (low < -LARGEST_COUNT || high > LARGEST_COUNT) return [];
    const bound = {
      operand,
      place,
      step,
      least: low < 0 ? -LARGEST_COUNT : 0,
      most: high > 0 || low === 0 ? LARGEST_COUNT : 0,
    };
    clampLoads(graph, name, bound);
    return [bound];
  });
}
