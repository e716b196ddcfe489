// Sorts sets of nodes into isomorphism classes. A class is named by the smallest way to write its expressions down,
// over all orders of its outputs and of commutative operands.
import type { Node } from "../cdfg/graph.js";
import { isCommutativeWord } from "../cdfg/words/builder.js";
import { isInsideLevelTwo } from "../cdfg/words/untangle.js";
import { fitToAlu } from "./fit.js";
import type { Match, Template } from "./types.js";

interface Spelling {
  key: string;
  inputs: Node[];
  outputs: Node[];
}

function spell(nodes: Node[], outputs: Node[], sinks: Node[], swapped: Node[]): Spelling {
  const inputs: Node[] = [];
  const written: Node[] = [];
  const write = (node: Node): string => {
    if (!nodes.includes(node)) {
      if (isInsideLevelTwo(node)) return "east";
      if (!inputs.includes(node)) inputs.push(node);
      return `${node.value === 0n ? "zero" : "i"}${inputs.indexOf(node)}`;
    }
    if (written.includes(node)) return `#${written.indexOf(node)}`;
    written.push(node);
    return `${node.op}(${(swapped.includes(node) ? node.args.toReversed() : node.args).map(write)})`;
  };
  return { key: [...outputs.map(write), ...sinks.map((sink) => `!${write(sink)}`)].join(" "), inputs, outputs };
}

function canonicalSpelling(nodes: Node[], outputs: Node[], sinks: Node[]): Spelling {
  const opOf = (node: Node): string => (nodes.includes(node) ? node.op : "");
  // Operands that differ in kind can be sorted at once; only ties need both orders tried.
  const commutative = nodes.filter(({ op }) => isCommutativeWord(op));
  const sorted = commutative.filter(({ args }) => opOf(args[0]) < opOf(args[1]));
  const ties = commutative.filter(({ args }) => opOf(args[0]) === opOf(args[1]) && args[0] !== args[1]);
  const [first, second] = outputs;
  const orders =
    !second || first.op < second.op ? [outputs] : first.op > second.op ? [[second, first]] : [outputs, [second, first]];
  let best: Spelling | undefined;
  for (const order of orders) {
    for (let choice = 0; choice < 1 << ties.length; choice++) {
      const spelling = spell(nodes, order, sinks, [...sorted, ...ties.filter((_, bit) => (choice >> bit) & 1)]);
      if (!best || spelling.key < best.key) best = spelling;
    }
  }
  return best as Spelling;
}

/** Remembers the templates of one compilation, as fitting one to the ALU is slow. */
export class TemplateLibrary {
  private readonly known: Map<string, Template> = new Map();

  /** `outputs` are the nodes whose words are used elsewhere, two at most. Undefined if the nodes do not fit one ALU. */
  match(nodes: Node[], outputs: Node[]): Match | undefined {
    const sinks = nodes.filter((node) => node.type !== "i16" && !nodes.some(({ args }) => args.includes(node)));
    const spelling = canonicalSpelling(nodes, outputs, sinks);
    const { key, inputs } = spelling;
    const template = this.known.get(key) ?? {
      key,
      weight: nodes.length,
      fits: fitToAlu(nodes, inputs, spelling.outputs),
    };
    this.known.set(key, template);
    return template.fits.length > 0 ? { template, nodes, inputs, outputs: spelling.outputs } : undefined;
  }
}
