// Lays several expressions over each other, to find the one computation that they all are.
//   (a + 3 * b) >> 2 and (a - b) >> 2   =>   (a * 1 + b * {3, -1}) >> 2
import { entryOf } from "../../../support/lists.js";
import { distanceBetween, linearForm } from "../../analysis/linear.js";
import { integer, sameValue } from "../../edit.js";
import type { Node } from "../../graph.js";
import { bitsOf } from "../../types.js";

/** Expressions are taken to be alike if they agree this far down. */
const COMPARED_DEPTH = 5;
/** The recursion stays shallow. */
const MOST_DEPTH = 60;

/** One value of each expression, in their order. With `args`, all come from one operation. */
export interface Tuple {
  nodes: Node[];
  args?: Tuple[];
}

export function differ(nodes: Node[]): boolean {
  return nodes.some((node) => !sameValue(node, nodes[0]));
}

function isSum({ op, type }: Node): boolean {
  return (op === "add" || op === "sub") && type !== "real" && bitsOf(type) === 32;
}

/** Loads that lie fixed but uneven distances apart, which are cheaper to list than to address through a table. */
function areScattered(nodes: Node[]): boolean {
  const forms = nodes.flatMap(({ op, args }) => (op === "load" ? linearForm(args[0]) : []));
  const steps = new Set(forms.slice(1).map((form, copy) => distanceBetween(form, forms[copy])));
  return steps.size > 1 && !steps.has(undefined);
}

/** Expressions with different outlines have little in common. Only `own` nodes are looked into, and sums are not. */
export function outlineOf(node: Node, own: Set<Node>, depth: number = COMPARED_DEPTH): string {
  if (!own.has(node) || depth === 0) return "";
  if (isSum(node)) return node.type;
  return `${node.op} ${node.type}(${node.args.map((arg) => outlineOf(arg, own, depth - 1))})`;
}

/** Sums of the same terms with different factors, as the outputs of a transform are, all written in one way. */
function asRows(sums: Node[], own: Set<Node>): Node[] | undefined {
  const forms = sums.map((sum) => linearForm(sum));
  const terms = [...new Set(forms.flatMap((form) => [...form.terms.keys()]))];
  const isCommon = (term: Node): boolean => 2 * forms.filter((form) => form.terms.has(term)).length > forms.length;
  if (!terms.every(isCommon)) return undefined;
  const made = (op: Node["op"], type: Node["type"], ...args: Node[]): Node => {
    const node = { op, type, args, at: sums[0].at };
    own.add(node);
    return node;
  };
  // The order of the additions changes, so they may overflow on the way.
  return forms.map((form) => {
    const products = terms.map((term) => made("mul", "u32", term, integer(form.terms.get(term) ?? 0)));
    const total = [...products, integer(form.constant)].reduce((a, b) => made("add", "u32", a, b));
    return made("convert", sums[0].type, total);
  });
}

/** Each tuple comes after its operands, and that of the `roots` comes last. */
export function tuplesOf(roots: Node[], movable: Set<Node>): Tuple[] {
  const own = new Set(movable);
  const known: Map<Node, Tuple[]> = new Map();
  const tuples: Tuple[] = [];
  const tupleOf = (nodes: Node[], depth: number): Tuple => {
    const [first] = nodes;
    const earlier = entryOf(known, first, () => []);
    const found = earlier.find((tuple) => tuple.nodes.every((node, copy) => node === nodes[copy]));
    if (found) return found;
    const isOpen =
      differ(nodes) && depth < MOST_DEPTH && nodes.every((node) => own.has(node) && node.type === first.type);
    const isOperation =
      isOpen && nodes.every(({ op, object }) => op === first.op && object === first.object) && !areScattered(nodes);
    const rows = isOpen && !isOperation && nodes.every(isSum) ? asRows(nodes, own) : undefined;
    if (rows) return tupleOf(rows, depth + 1);
    const operandsAt = (_: Node, position: number): Tuple =>
      tupleOf(
        nodes.map(({ args }) => args[position]),
        depth + 1,
      );
    const tuple = { nodes, args: isOperation ? first.args.map(operandsAt) : undefined };
    earlier.push(tuple);
    tuples.push(tuple);
    return tuple;
  };
  tupleOf(roots, 0);
  return tuples;
}
