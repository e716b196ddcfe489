// Resource sharing by unbounded template growth, as in table 1 of Zaretsky et al.'s paper on dynamic templates. Its
// graphs were unrolled several times, so ours are too. Run: npx tsx bench/sharing.ts [NAME...]

import { compile } from "../api/index.js";
import { copyBlocks } from "../cdfg/edit.js";
import { type Block, edgesOf, type Graph, type Node } from "../cdfg/graph.js";
import { sharingOf } from "../clustering/growth/sharing.js";
import { example, PAPER_KERNELS } from "../test/scheduling/examples.js";
import { printHeader, printRow } from "./markdown.js";

const ITERATIONS = 3;
const COLUMNS = [
  { title: "Look-ahead 1", lookAhead: 1, backtrack: 0 },
  { title: "3", lookAhead: 3, backtrack: 0 },
  { title: "7", lookAhead: 7, backtrack: 0 },
  { title: "All", lookAhead: Infinity, backtrack: 0 },
  { title: "All, backtracking 10", lookAhead: Infinity, backtrack: 10 },
];

/** Lengthens a loop of one block by further iterations. Only its data flow is meant to be read, as the exits stay. */
function unrolled(block: Block): Block {
  const back = edgesOf(block).find(({ to }) => to === block);
  const nodes = [...block.nodes];
  let carried = back?.args ?? [];
  for (let iteration = 1; back && iteration < ITERATIONS; iteration++) {
    const copies = copyBlocks([block]).nodes;
    const values = new Map(block.params.map((param, index) => [copies.get(param), carried[index]]));
    const resolve = (node: Node): Node => values.get(node) ?? node;
    for (const copy of block.nodes.flatMap((node) => copies.get(node) ?? [])) {
      copy.args = copy.args.map(resolve);
      nodes.push(copy);
    }
    carried = back.args.map((arg) => resolve(copies.get(arg) ?? arg));
  }
  return { ...block, nodes };
}

function measure(graph: Graph, growth: (typeof COLUMNS)[number]): string {
  const { templates, largest, reduction } = sharingOf(graph, growth);
  return `${templates.length} / ${largest} / ${reduction.toFixed(0)}%`;
}

const only = process.argv.slice(2);
console.log("Templates / largest match / operations removed\n");
printHeader(["Kernel", "Operations", ...COLUMNS.map(({ title }) => title), "As compiled"]);
for (const name of only.length > 0 ? only : PAPER_KERNELS) {
  const { sources, options } = example(name);
  const { optimised } = await compile(sources, options);
  const graph = { ...optimised, blocks: optimised.blocks.map(unrolled) };
  const asCompiled = `${sharingOf(optimised).reduction.toFixed(0)}%`;
  printRow([name, sharingOf(graph).operations, ...COLUMNS.map((growth) => measure(graph, growth)), asCompiled]);
}
