// The result of word lowering. Its graph can be interpreted: beside the word operations, which the ALUs run, it keeps
// integer operations for what the AGUs and loop counters do.
import { required } from "../../support/errors.js";
import type { Address, AddressPlan } from "../addressing.js";
import type { Flow } from "../analysis/flow.js";
import type { Block, Graph, Node } from "../graph.js";
import { isAccess } from "../objects.js";
import { isWordOperation } from "../word-operations.js";
import type { Ordering } from "./ordering.js";

/** The words, lowest first, that a C variable has at the head of a loop or where branches meet. */
export interface NamedValue {
  name: string;
  words: Node[];
  signed: boolean;
}

export interface WordProgram extends AddressPlan {
  named: NamedValue[];
  graph: Graph;
  flow: Flow;
  orderings: Map<Block, Ordering[]>;
  /** An estimate of how often each block runs. */
  frequencies: Map<Block, number>;
  /** The block that each one was lowered from. */
  sources: Map<Block, Block>;
}

export function addressOf(program: WordProgram, access: Node): Address {
  return required(program.addresses.get(access), "address");
}

/** False for the arithmetic that only describes AGUs and loop counters. */
export function isOnDatapath(node: Node): boolean {
  return (
    isWordOperation(node.op) ||
    isAccess(node) ||
    node.lane !== undefined ||
    (node.op === "param" && node.type === "i16")
  );
}

/** The words that a node on the datapath needs. An indexed access needs its address first. */
export function operandsOf(program: WordProgram, node: Node): Node[] {
  if (!isAccess(node)) return node.args;
  const address = addressOf(program, node);
  return [...(address.kind === "indexed" ? [address.word] : []), ...node.args.slice(1)];
}

export function isResultStore(program: WordProgram, node: Node): boolean {
  return node.op === "store" && addressOf(program, node).kind === "result";
}

/** The words that the AGUs load at the end of a block, for the walks that start after it. */
export function walkStartsIn(program: WordProgram, block: Block): { memory: number; word: Node }[] {
  const next = block.exit.kind === "jump" ? block.exit.edge.to : undefined;
  if (!next || program.flow.loopOf.get(next)?.blocks.has(block)) return [];
  return program.walks.flatMap(({ root, memory, start }) => (root === next && start ? [{ memory, word: start }] : []));
}
