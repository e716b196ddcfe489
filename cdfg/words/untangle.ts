// W and Z never leave level 2, so they cannot be shared between ALUs. Gives each pair of outputs that one ALU can make
// its own copy of the chain behind it.
import { entryOf } from "../../support/lists.js";
import type { Block, Node } from "../graph.js";
import { meaningAs, meaningOf } from "../word-operations.js";

const OUTPUTS_PER_ALU = 2;

export function isLevelTwoOutput(node: Node): boolean {
  return meaningOf(node.op)?.kind === "out";
}

export function isInsideLevelTwo(node: Node): boolean {
  const kind = meaningOf(node.op)?.kind;
  return kind === "w" || kind === "z";
}

function shareAddend(a: Node, b: Node): boolean {
  return (
    a.args.length === b.args.length &&
    a.args.every((arg, index) => arg === b.args[index]) &&
    meaningAs("out", a.op)?.extension === meaningAs("out", b.op)?.extension
  );
}

export function untangle(block: Block): void {
  const nodes: Node[] = [];
  const copyChain = (node: Node): Node => {
    const copy = { ...node, args: node.args.map((arg) => (isInsideLevelTwo(arg) ? copyChain(arg) : arg)) };
    nodes.push(copy);
    return copy;
  };
  const groups: Map<Node, { like: Node; z: Node; outputs: number }[]> = new Map();
  for (const node of block.nodes.filter((candidate) => !isInsideLevelTwo(candidate))) {
    if (isLevelTwoOutput(node)) {
      const list = entryOf(groups, node.args[0], () => []);
      let group = list.find(({ like, outputs }) => outputs < OUTPUTS_PER_ALU && shareAddend(like, node));
      if (!group) {
        group = { like: { ...node }, z: copyChain(node.args[0]), outputs: 0 };
        list.push(group);
      }
      group.outputs++;
      node.args = node.args.with(0, group.z);
    }
    nodes.push(node);
  }
  block.nodes = nodes;
}
