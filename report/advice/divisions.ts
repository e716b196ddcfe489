// Tries the kernel with something cheap in the place of a division. The results are then wrong, but the cycles say
// what the division costs.
import type { Node as Syntax } from "web-tree-sitter";
import { copyGraph, type Emitter, integer, rewriteNodes } from "../../cdfg/edit.js";
import type { Graph, Node } from "../../cdfg/graph.js";
import { groupBy } from "../../support/lists.js";
import { isDivision, placeKey } from "../places.js";
import type { Edit } from "../types.js";
import { type Experiment, togetherThenSingly } from "./experiment.js";
import { after, allOrNone, before, editsAt, type Replacement, replacing } from "./source-edits.js";
import type { Uses } from "./uses.js";

interface Remedy extends Pick<Experiment, "action" | "caveat"> {
  standIn: (division: Node, emit: Emitter) => Node;
  /** The same in C, if it needs no new code: the operator, and the constant that follows it unless that is `divisor - 1`. */
  spelling?: (divisor: Node) => { operator: string; constant?: number };
}

/** The fraction bits of a reciprocal that fills one word. */
const RECIPROCAL_BITS = 15;

/** Rounded down, so that a remainder stays below the divisor that the C has. */
function exponentOf({ value }: Node): number {
  return Math.floor(Math.log2(Math.max(1, Math.abs(Number(value)))));
}

const MASK: Remedy = {
  action: "Avoid the division that % needs: make the divisor a power of two, and mask",
  caveat: "The cycles are those with & in its place, which differs for other divisors and below zero.",
  spelling: (b) => ({ operator: "&", constant: b.op === "const" ? 2 ** exponentOf(b) - 1 : undefined }),
  standIn: ({ type, args: [a, b] }, emit) =>
    emit("and", type, a, b.op === "const" ? integer(2 ** exponentOf(b) - 1) : emit("sub", type, b, integer(1))),
};

const SHIFT: Remedy = {
  action: "Avoid the division: scale by a power of two, and shift",
  caveat: "The cycles are those with >> in its place, which changes the scale and rounds down.",
  spelling: (b) => ({ operator: ">>", constant: exponentOf(b) }),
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

/** A shift or a mask binds less tightly than a division. In these places it needs no brackets all the same. */
const WHOLE_EXPRESSIONS = /^((assignment|parenthesized)_expression|init_declarator|argument_list|return_statement)$/;

function respelt(whole: Syntax, operator: string, constant: number | undefined): Replacement[] | undefined {
  const [token, divisor] = ["operator", "right"].map((field) => whole.childForFieldName(field));
  if (!token || !divisor || !/^[/%]=?$/.test(token.type)) return undefined;
  const isAssignment = token.type.endsWith("=");
  // What follows %= may be any expression, with a division of its own.
  if (isAssignment && /^(binary|conditional|assignment)_expression$/.test(divisor.type)) return undefined;
  const [open, close] = isAssignment || WHOLE_EXPRESSIONS.test(whole.parent?.type ?? "") ? ["", ""] : ["(", ")"];
  const start = [before(whole, open), replacing(token, isAssignment ? `${operator}=` : operator)];
  if (constant !== undefined) return [...start, replacing(divisor, `${constant}${close}`)];
  return [...start, before(divisor, "("), after(divisor, ` - 1)${close}`)];
}

function editsFor(division: Node): Edit[] | undefined {
  const { at, args } = division;
  const spelt = Number(args[1].value) < 0 ? undefined : remedyFor(division).spelling?.(args[1]);
  return at && spelt && editsAt([at], ([whole]) => respelt(whole, spelt.operator, spelt.constant));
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
  const edits = allOrNone(divisions.map(editsFor));
  return { kind: "division", at: first.at, action, caveat, edits, edited: () => without(source, divisions) };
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
