// Tries the kernel with something cheap in the place of a division. The results are then wrong, but the cycles say
// what the division costs.
import { copyGraph, type Emitter, integer, rewriteNodes } from "../../cdfg/edit.js";
import type { Graph, Node } from "../../cdfg/graph.js";
import { groupBy } from "../../support/lists.js";
import { isDivision, placeKey } from "../places.js";
import { type Experiment, togetherThenSingly } from "./experiment.js";
import type { Uses } from "./uses.js";

interface Remedy extends Pick<Experiment, "action" | "caveat"> {
  standIn: (division: Node, emit: Emitter) => Node;
}

/** The fraction bits of a reciprocal that fills one word. */
const RECIPROCAL_BITS = 15;

/** Rounded down, so that a remainder stays below the divisor that the C has. */
function exponentOf({ value }: Node): number {
  return Math.floor(Math.log2(Math.max(1, Math.abs(Number(value)))));
}

const MASK: Remedy = {
  action: "Avoid the division that % needs: make the divisor a power of two, and mask",
  caveat: "The cycles are those with & in its place.",
  standIn: ({ type, args: [a, b] }, emit) =>
    emit("and", type, a, b.op === "const" ? integer(2 ** exponentOf(b) - 1) : emit("sub", type, b, integer(1))),
};

const SHIFT: Remedy = {
  action: "Avoid the division: scale by a power of two, and shift",
  caveat: "The cycles are those with >> in its place, which rounds down.",
  standIn: ({ type, args: [a, b] }, emit) => emit("shr", type, a, integer(exponentOf(b))),
};

const RECIPROCAL: Remedy = {
  action: "Avoid the division: multiply by a reciprocal that is computed less often, or looked up",
  caveat: "The cycles are those with one multiplication in its place, and leave out finding the reciprocal.",
  standIn: ({ type, args: [a, b] }, emit) =>
    type === "real"
      ? emit("mul", type, a, b)
      : emit("shr", type, emit("mul", type, a, emit("convert", "i16", b)), integer(RECIPROCAL_BITS)),
};

function remedyFor({ op, type, args }: Node): Remedy {
  if (op === "rem") return MASK;
  return type !== "real" && args[1].op === "const" ? SHIFT : RECIPROCAL;
}

function without(source: Graph, divisions: Node[]): Graph {
  const places = new Set(divisions.map(({ at }) => placeKey(at)));
  const graph = copyGraph(source);
  rewriteNodes(graph, (node, emit) =>
    isDivision(node) && places.has(placeKey(node.at)) ? remedyFor(node).standIn(node, emit) : undefined,
  );
  return graph;
}

/** A wrong quotient must not change how often a loop runs, or leave an array. A masked remainder stays inside. */
function canBeReplaced(division: Node, uses: Uses): boolean {
  const own = uses.of([division]);
  if (own.has("trips") || (division.op === "div" && own.has("subscript"))) return false;
  // The compiler already multiplies by the reciprocal of a constant float.
  return division.type !== "real" || division.args[1].op !== "const";
}

function avoiding(source: Graph, divisions: Node[]): Experiment {
  const [first] = divisions;
  const several = {
    action: `Avoid the ${divisions.length} divisions, of which this one costs most`,
    caveat: "The cycles are those with a multiplication, a shift or a mask in the place of each.",
  };
  const { action, caveat } = divisions.length > 1 ? several : remedyFor(first);
  return { kind: "division", at: first.at, action, caveat, edited: () => without(source, divisions) };
}

/** `work` counts the operations that ran for each place in the source. */
export function divisionExperiments(source: Graph, work: Map<string, number>, uses: Uses): Experiment[] {
  const workOf = ({ at }: Node): number => work.get(placeKey(at)) ?? 0;
  const all = source.blocks.flatMap(({ nodes }) => nodes.filter((node) => isDivision(node) && workOf(node) > 0));
  const copies = [...groupBy(all, ({ at }) => placeKey(at)).values()];
  const divisions = copies.filter((own) => own.every((node) => canBeReplaced(node, uses))).map(([first]) => first);
  return togetherThenSingly(
    divisions.sort((a, b) => workOf(b) - workOf(a)),
    (some) => avoiding(source, some),
  );
}
