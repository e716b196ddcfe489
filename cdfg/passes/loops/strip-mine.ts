// Spreads a reduction whose length is only known at run time over several ALUs. A new loop in front does whole groups
// of iterations. The old one finishes, and always has at least one left, so what it leaves behind stays as it was.
//   for (i < n) s += x[i];   =>   for (g < (n - 1) / 4) s += x[4*g] + ... + x[4*g + 3];  for (the last 1 to 4) s += x[i];
import { MEMORY_COUNT, PP_COUNT } from "../../../tile/parameters.js";
import { backEdgeOf, counterOf, tripNodeOf } from "../../analysis/counted.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { linearForm } from "../../analysis/linear.js";
import { copyBlocks, emitInto, integer, jump, mapUses, parameter } from "../../edit.js";
import { type Block, type Graph, hasEffect, type Node } from "../../graph.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";
import { isReduction } from "./unroll.js";
import { wordsMovedBy, workOf } from "./work.js";

/** A loop that cannot run longer than this does not earn back the second one's entry. */
const MIN_TRIPS = 60;
const FACTORS = [4, 2];

/** How many iterations fit one cycle, beside the ALU that counts them. */
function factorFor(flow: Flow, loop: Loop, counter: Node): number | undefined {
  const { nodes } = loop.header;
  const loads = nodes.filter(({ op }) => op === "load");
  const isWalked = ({ args: [index] }: Node): boolean =>
    [...linearForm(index).terms.keys()].every((term) => term === counter || flow.isInvariant(term, loop));
  if (nodes.some(hasEffect) || !loads.every(isWalked) || !isReduction(flow, loop)) return undefined;
  const words = wordsMovedBy(loads);
  return FACTORS.find((factor) => factor * workOf(loop.header) <= PP_COUNT - 1 && factor * words < MEMORY_COUNT);
}

/** A loop that runs `groups` times, and does `factor` iterations of `body` each time. It leaves to `after`. */
function groupLoop(body: Block, back: Node[], counter: Node, factor: number, groups: Node, after: Block): Block {
  const params = body.params.map((param) => ({
    ...parameter(param.type, param),
    limit: param === counter ? Math.floor((counter.limit ?? 0) / factor) - 1 : undefined,
  }));
  const loop: Block = { params, nodes: [], exit: jump(after), at: body.at, keepRolled: true };
  const emit = emitInto(loop.nodes, body.at);
  const position = body.params.indexOf(counter);
  let values: Node[] = params;
  for (let step = 0; step < factor; step++) {
    const iteration = emit("add", "i32", emit("mul", "i32", params[position], integer(factor)), integer(step));
    const { blocks, nodes } = copyBlocks([body]);
    const given = new Map(
      body.params.map((param, index) => [nodes.get(param), index === position ? iteration : values[index]]),
    );
    for (const copy of blocks.values()) {
      mapUses(copy, (node) => given.get(node) ?? node);
      loop.nodes.push(...copy.nodes);
    }
    values = back.map((arg) => given.get(nodes.get(arg)) ?? nodes.get(arg) ?? arg);
  }
  const next = emit("add", counter.type, params[position], integer(1));
  const [ifTrue, ifFalse] = [
    { to: loop, args: values.with(position, next) },
    { to: after, args: values.with(position, integer(0)) },
  ];
  loop.exit = { kind: "branch", condition: emit("ne", "u1", next, groups), ifTrue, ifFalse };
  return loop;
}

function stripMine(graph: Graph, flow: Flow, loop: Loop, counter: Node, trips: Node, factor: number): void {
  const [body, preheader, back] = [loop.header, preheaderOf(flow, loop), backEdgeOf(loop)];
  const first = flow.entriesOf(loop)[0].edge.args;
  const before = emitInto(preheader.nodes, body.at);
  const allButOne = before("sub", "u16", trips, integer(1));
  const groups = before("shr", "u16", allButOne, integer(Math.log2(factor)));
  const done = before("and", "u16", allButOne, integer(-factor));
  const left = before("add", "u16", before("and", "u16", allButOne, integer(factor - 1)), integer(1));
  const grouped = groupLoop(body, back.args, counter, factor, groups, body);
  preheader.exit = {
    kind: "branch",
    condition: groups,
    ifTrue: { to: grouped, args: [...first] },
    ifFalse: { to: body, args: first },
  };
  graph.blocks.push(grouped);

  // The old loop counts anew from where the groups ended.
  const position = body.params.indexOf(counter);
  const rest = { ...parameter("u16"), limit: factor - 1 };
  const start: Node[] = [];
  const iteration = emitInto(start, body.at)("add", "i32", rest, done);
  for (const block of graph.blocks) mapUses(block, (node) => (node === counter ? iteration : node));
  body.nodes.unshift(...start);
  body.params[position] = rest;
  const emit = emitInto(body.nodes, body.at);
  back.args[position] = emit("add", "u16", rest, integer(1));
  if (body.exit.kind === "branch") body.exit.condition = emit("ne", "u1", back.args[position], left);
  body.keepRolled = true;
}

/** Changes one loop; call it until it returns false. */
export function stripMineReductions(graph: Graph): boolean {
  const flow = shapeLoops(graph);
  for (const loop of flow.loops.filter(({ blocks, header }) => blocks.size === 1 && !header.keepRolled)) {
    const [counter, trips] = [counterOf(flow, loop), tripNodeOf(flow, loop)];
    if (!trips || trips.op === "const" || counter?.type !== "u16" || (counter.limit ?? 0) < MIN_TRIPS) continue;
    const factor = factorFor(flow, loop, counter);
    if (!factor) continue;
    stripMine(graph, flow, loop, counter, trips, factor);
    return true;
  }
  return false;
}
