// Template growth without a bound: how much hardware a kernel would save if its recurring patterns were built only once.
import { type Block, edgesOf, type Graph, hasEffect, type Node, type Operation } from "../../cdfg/graph.js";
import { isCommutative } from "../../cdfg/passes/scalar/algebra.js";
import { bitsOf } from "../../cdfg/types.js";
import { sumOf } from "../../support/lists.js";
import { DEFAULT_GROWTH, type GrowthOptions, growTemplates, totalGain } from "./grow.js";
import { spell, type Vertex } from "./nodesets.js";

export interface SharedTemplate {
  /** Such as `add.i32(mul.i32(_, _), _)`, where `_` is an input port. A long one is cut short. */
  expression: string;
  /** The operations of its tree. */
  size: number;
  /** The nodes of each match. */
  matches: Node[][];
  /** The bits of wire that it saves. */
  gain: number;
}

export interface Sharing extends GrowthOptions {
  /** In the order of their selection. */
  templates: SharedTemplate[];
  /** The operations of the largest match. */
  largest: number;
  /** The graph's arithmetic operations, before and after each template's matches become one tree. */
  operations: number;
  operationsLeft: number;
  /** The percentage of operations that go. */
  reduction: number;
  /** The percentage of the wiring between operations that goes, in bits. */
  wiringReduction: number;
}

/** Sums of reals may be reassociated, like the Q15 operations that they become. */
const ASSOCIATIVE: Set<Operation> = new Set(["add", "mul", "and", "or", "xor", "min", "max", "qadd", "qmul"]);
const SPELLED_LENGTH = 160;

function valuesOfExit(block: Block): Node[] {
  return [
    ...edgesOf(block).flatMap(({ args }) => args),
    ...(block.exit.kind === "branch" ? [block.exit.condition] : []),
  ];
}

/** Blocks do not connect, but their nodesets meet in one table, so hardware is shared between them. */
function verticesOf(graph: Graph): Map<Node, Vertex> {
  const vertices: Map<Node, Vertex> = new Map();
  const escaping: Set<Node> = new Set();
  for (const block of graph.blocks) {
    const own = new Set(block.nodes);
    for (const node of block.nodes) {
      const vertex: Vertex = {
        id: vertices.size,
        label: node.op === "load" || hasEffect(node) ? undefined : `${node.op}.${node.type}`,
        isCommutative: isCommutative(node.op),
        isAssociative: ASSOCIATIVE.has(node.op),
        bits: bitsOf(node.type),
        operands: node.args.map((arg) => (own.has(arg) ? vertices.get(arg) : undefined)),
        users: [],
        escapes: false,
      };
      for (const operand of vertex.operands) operand?.users.push(vertex);
      for (const arg of node.args) if (!own.has(arg)) escaping.add(arg);
      vertices.set(node, vertex);
    }
    for (const value of valuesOfExit(block)) escaping.add(value);
  }
  for (const [node, vertex] of vertices) vertex.escapes = escaping.has(node);
  return vertices;
}

function percentage(part: number, whole: number): number {
  return whole > 0 ? (100 * part) / whole : 0;
}

/** Memory accesses and lanes are ports of templates, not parts of them. */
export function sharingOf(graph: Graph, options: Partial<GrowthOptions> = {}): Sharing {
  const { lookAhead = DEFAULT_GROWTH.lookAhead, backtrack = DEFAULT_GROWTH.backtrack } = options;
  const vertices = verticesOf(graph);
  const nodes = [...vertices.keys()];
  const operations = [...vertices.values()].filter(({ label }) => label !== undefined);
  const choices = growTemplates(operations, { lookAhead, backtrack });
  const templates = choices.map(([{ expression, matches, gain }]) => ({
    expression: spell(expression, SPELLED_LENGTH),
    size: expression.size,
    matches: matches.map(({ atoms }) => atoms.map(({ id }) => nodes[id])),
    gain,
  }));
  const removed = templates.reduce((sum, { matches, size }) => sum + matches.flat().length - size, 0);
  const wires = sumOf(
    operations.flatMap(({ operands }) => operands),
    (operand) => (operand?.label === undefined ? 0 : operand.bits),
  );
  return {
    lookAhead,
    backtrack,
    templates,
    largest: templates.flatMap(({ matches }) => matches).reduce((most, { length }) => Math.max(most, length), 0),
    operations: operations.length,
    operationsLeft: operations.length - removed,
    reduction: percentage(removed, operations.length),
    wiringReduction: percentage(totalGain(choices), wires),
  };
}
