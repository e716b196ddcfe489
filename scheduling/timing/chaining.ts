// Which word operations may share a cycle: inside one ALU, and along the east-west link.
import type { Node } from "../../cdfg/graph.js";
import { type Comparison, meaningOf } from "../../cdfg/word-operations.js";
import type { LevelTwo } from "../../cdfg/words/sums.js";
import type { AtomMatch } from "../../clustering/matches.js";
import { required } from "../../support/errors.js";
import { entryOf } from "../../support/lists.js";
import { PP_COUNT } from "../../tile/parameters.js";
import {
  EAST_PARTS,
  OUTPUT_PARTS,
  OVERHEAD,
  type Part,
  PRODUCT_PARTS,
  SELECT,
  statusPart,
  UNIT_PARTS,
} from "./circuits.js";
import { type DelayModel, delayOf } from "./delay-model.js";
import { balancedChaining, longestPath } from "./paths.js";

export interface ChainLimits {
  admits?: (match: AtomMatch) => boolean;
  longestChain: LevelTwo["longestChain"];
}

export interface Operation {
  name: string;
  delay: number;
  inputs: Operation[];
  node: Node;
}

const COMPARISON_PARTS: Record<Comparison, Part[]> = {
  eq: [UNIT_PARTS.sub, statusPart("zero")],
  ge: [UNIT_PARTS.subsat],
  ltu: [UNIT_PARTS.sub],
  zero: [statusPart("zero")],
  notNegative: [],
  positive: [statusPart("positive")],
};

function partsIn({ op }: Node): Part[] {
  const meaning = required(meaningOf(op), "word operation");
  if (meaning.kind === "fu") return [UNIT_PARTS[meaning.operation]];
  if (meaning.kind === "test" || meaning.kind === "choose") return COMPARISON_PARTS[meaning.comparison];
  if (meaning.kind === "w") return meaning.form === "product" ? [PRODUCT_PARTS[meaning.mode]] : [];
  return [(meaning.kind === "z" ? EAST_PARTS : OUTPUT_PARTS)[meaning.mode]];
}

/** The operations of word nodes that run in one cycle, in dependence order. */
function operationsOf(model: DelayModel, nodes: Set<Node>): Operation[] {
  const operations: Operation[] = [];
  const ends: Map<Node, Operation[]> = new Map();
  const through = (node: Node, inputs: Operation[], parts: Part[]): Operation[] =>
    parts.reduce((before, part) => {
      operations.push({ name: part.name, delay: delayOf(model, part), inputs: before, node });
      return operations.slice(-1);
    }, inputs);
  const endsOf = (node: Node): Operation[] => (nodes.has(node) ? entryOf(ends, node, () => build(node)) : []);
  const build = (node: Node): Operation[] => {
    if (meaningOf(node.op)?.kind !== "choose") return through(node, node.args.flatMap(endsOf), partsIn(node));
    const status = through(node, node.args.slice(0, -2).flatMap(endsOf), partsIn(node));
    return through(node, [...status, ...node.args.slice(-2).flatMap(endsOf)], [SELECT]);
  };
  for (const node of nodes) endsOf(node);
  return operations;
}

export function longestPathThrough(model: DelayModel, nodes: Node[]): Operation[] {
  return longestPath(operationsOf(model, new Set(nodes)));
}

export const UNCONSTRAINED_CHAINING: ChainLimits = { longestChain: () => PP_COUNT };

/** Operations may still lie side by side in an ALU. What stays inside level 2 has no register to go to. */
export const NO_CHAINING: ChainLimits = {
  admits: ({ nodes }) => nodes.every(({ args }) => args.every((arg) => arg.type !== "i16" || !nodes.includes(arg))),
  longestChain: () => 1,
};

/** `period` is in picoseconds. */
export function chainingWithin(model: DelayModel, period: number): ChainLimits {
  const budget = period - delayOf(model, OVERHEAD);
  return {
    // A path that enters the east-west link goes on to the output of the westmost ALU.
    admits: ({ atoms }) => {
      const nodes = new Set(atoms.flatMap(({ chain }) => chain).flatMap((atom) => atom.nodes));
      return balancedChaining(operationsOf(model, nodes), budget).size === 0;
    },
    longestChain: (mode, multiplies) => {
      const slack =
        budget - (multiplies ? delayOf(model, PRODUCT_PARTS[mode]) : 0) - delayOf(model, OUTPUT_PARTS[mode]);
      return slack < 0 ? 1 : Math.min(PP_COUNT, 1 + Math.floor(slack / Math.max(1, delayOf(model, EAST_PARTS[mode]))));
    },
  };
}
