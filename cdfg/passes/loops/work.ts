// The cost model of the passes: how many ALUs some code is likely to take, before it has been clustered.

import { sumOf } from "../../../support/lists.js";
import { PP_COUNT } from "../../../tile/parameters.js";
import { type Block, hasEffect, type Node } from "../../graph.js";
import { isAccess } from "../../objects.js";
import { bitsOf, wordsIn } from "../../types.js";

/** Two ALUs for each bit of the quotient. */
const VARIABLE_DIVISION = 60;

function isPowerOfTwo(node: Node): boolean {
  return typeof node.value === "bigint" && node.value > 0n && (node.value & (node.value - 1n)) === 0n;
}

/** In a 64-bit product, a 32-bit factor is taken to need both its words. */
function wordsOfFactor({ type }: Node, width: number): number {
  return width > 1 && bitsOf(type) > 16 ? 2.5 : 1;
}

export function operationCost(node: Node): number {
  const { op, args, type } = node;
  const width = type !== "real" && bitsOf(type) === 64 ? 2 : 1;
  if (op === "convert" || isAccess(node) || hasEffect(node)) return 0;
  if (op === "div" || op === "rem") {
    if (args[1].op !== "const") return VARIABLE_DIVISION;
    return isPowerOfTwo(args[1]) || type === "real" ? 1 : 4 * width;
  }
  // Level 2 can halve a sum of Q15 terms.
  if (op === "qmul" && args[1].value === 1n << 14n && ["qadd", "qsub"].includes(args[0].op)) return 0;
  if (op === "mul" || op === "qmul")
    return isPowerOfTwo(args[1]) ? 0.4 : args.reduce((product, arg) => product * wordsOfFactor(arg, width), 1);
  // An addition comes free with a product.
  const isProduct = (arg: Node): boolean => (arg.op === "mul" || arg.op === "qmul") && !isPowerOfTwo(arg.args[1]);
  const isSum = (arg: Node): boolean => ["add", "sub", "qadd", "qsub"].includes(arg.op);
  if (isSum(node) && args.some((arg) => isProduct(arg) || (isSum(arg) && arg.args.every(isProduct))))
    return (width - 1) / 2;
  // Level 2 can give bits 30..15, or the high word, of what it adds up.
  if (op === "shr" && (args[1].value === 15n || args[1].value === 16n) && (isSum(args[0]) || isProduct(args[0])))
    return 0;
  return (op === "select" ? 0.8 : 0.4) * width;
}

/** The nodes of a block that compute data, rather than subscripts or its branch. */
export function dataNodes(block: Block): Node[] {
  const control: Set<Node> = new Set(block.nodes.filter(isAccess).map(({ args }) => args[0]));
  if (block.exit.kind === "branch") control.add(block.exit.condition);
  const data: Set<Node> = new Set();
  return block.nodes.toReversed().filter((node) => {
    const isData =
      data.has(node) || !control.has(node) || !["add", "sub", "mul", "shl", "convert", "ne"].includes(node.op);
    for (const [index, arg] of node.args.entries()) {
      const isSubscript = isAccess(node) && index === 0;
      if (isData && !isSubscript) data.add(arg);
      else control.add(arg);
    }
    return isData;
  });
}

export function workOf(block: Block): number {
  return sumOf(dataNodes(block), operationCost);
}

/** The ALUs of one iteration. Work that is a little over a whole number of them usually packs into that number. */
export function aluCountOf(block: Block): number {
  return Math.ceil(2 * workOf(block) - 0.5) / 2;
}

/** The initiation interval that a loop's work is likely to need of the ALUs. */
export function aluIntervalOf(block: Block): number {
  return Math.ceil((workOf(block) - 0.5) / PP_COUNT);
}

export function wordsMovedBy(accesses: Node[]): number {
  return sumOf(accesses, ({ type }) => wordsIn(type));
}
