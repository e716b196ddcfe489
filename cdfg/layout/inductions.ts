// What the ALUs must count in a loop, in the form that takes least of them. An address with a run-time stride is
// carried and stepped, not multiplied out, and a run-time trip count is counted down to zero.

import type { AddressPlan } from "../addressing.js";
import { coneOf } from "../analysis/cones.js";
import { backEdgeOf, counterOf, tripNodeOf } from "../analysis/counted.js";
import type { Loop } from "../analysis/flow.js";
import { Flow } from "../analysis/flow.js";
import type { LinearForm } from "../analysis/linear.js";
import { distanceBetween, emitForm, linearForm } from "../analysis/linear.js";
import { emitInto, integer, parameter } from "../edit.js";
import type { Block, Graph, Node } from "../graph.js";
import { hasEffect } from "../graph.js";
import { preheaderOf } from "../passes/loops/shape-loops.js";
import { bitsOf } from "../types.js";

/** For a product of the counter and a value that the loop does not change: that value. */
function strideIn(flow: Flow, loop: Loop, counter: Node, term: Node): Node | undefined {
  const [a, b] = term.op === "mul" && bitsOf(term.type) >= 16 ? term.args : [];
  const isCounter = (node: Node | undefined): boolean =>
    node !== undefined && distanceBetween(linearForm(node), linearForm(counter)) === 0;
  const stride = isCounter(a) ? b : isCounter(b) ? a : undefined;
  return stride && flow.isInvariant(stride, loop) ? stride : undefined;
}

export class SteppedAddresses {
  private readonly flow: Flow;
  private readonly known: { loop: Loop; form: LinearForm; word: Node }[] = [];

  constructor(flow: Flow) {
    this.flow = flow;
  }

  /** The word for an address in a single-block loop, if it has a run-time stride. Its step goes into `nodes`. */
  wordFor(block: Block, form: LinearForm, nodes: Node[]): Node | undefined {
    const { flow } = this;
    const loop = flow.loopOf.get(block);
    const counter = loop?.blocks.size === 1 ? counterOf(flow, loop) : undefined;
    if (!loop || !counter) return undefined;
    const earlier = this.known.find((each) => each.loop === loop && distanceBetween(each.form, form) === 0);
    if (earlier) return earlier.word;
    const [start, step]: Map<Node, number>[] = [new Map(), new Map()];
    for (const [term, scale] of form.terms) {
      const stride = strideIn(flow, loop, counter, term);
      if (stride) step.set(stride, scale + (step.get(stride) ?? 0));
      else if (flow.isInvariant(term, loop)) start.set(term, scale);
      else if (term !== counter) return undefined;
    }
    if (step.size === 0) return undefined;
    const before = emitInto(preheaderOf(flow, loop).nodes, block.at);
    const increment = emitForm(before, step, form.terms.get(counter) ?? 0, "u16");
    // The address is the sum, as that is on an output where the AGU can take it. So it starts one step early.
    const address = parameter("u16");
    const word = emitInto(nodes, block.at)("add", "u16", address, increment);
    block.params.push(address);
    flow
      .entriesOf(loop)[0]
      .edge.args.push(before("sub", "u16", emitForm(before, start, form.constant, "u16"), increment));
    backEdgeOf(loop).args.push(word);
    this.known.push({ loop, form, word });
    return word;
  }
}

/** The values that the datapath computes, apart from those that only the tests of counted loops need. */
function neededValues(flow: Flow, plan: AddressPlan, tests: Set<Node>): Set<Node> {
  const needed: Set<Node | undefined> = new Set(plan.walks.map(({ start }) => start));
  for (const { nodes, exit } of flow.order) {
    for (const node of nodes.filter(hasEffect)) needed.add(node);
    if (exit.kind === "branch" && !tests.has(exit.condition)) needed.add(exit.condition);
  }
  for (const node of needed) {
    if (!node) continue;
    const [address, block] = [plan.addresses.get(node), node.op === "param" ? flow.blockOf.get(node) : undefined];
    if (address?.kind === "indexed") needed.add(address.word);
    const sources = block
      ? flow.incoming(block).map(({ edge }) => edge.args[block.params.indexOf(node)])
      : node.args.slice(address ? 1 : 0);
    for (const source of sources) needed.add(source);
  }
  return needed as Set<Node>;
}

/** Counting down takes one register and no comparison. It pays where nothing else needs the counter. */
export function countDown(graph: Graph, plan: AddressPlan): void {
  const flow = new Flow(graph);
  const counted = flow.loops.flatMap((loop) => {
    const [counter, trips, { exit }] = [counterOf(flow, loop), tripNodeOf(flow, loop), loop.latches[0]];
    return counter?.type === "u16" && trips && exit.kind === "branch" ? [{ loop, counter, trips, exit }] : [];
  });
  const needed = neededValues(flow, plan, new Set(counted.map(({ exit }) => exit.condition)));
  // An inner loop's count may itself follow from an outer counter.
  for (const { trips } of counted) for (const term of coneOf([trips])) needed.add(term);
  for (const { loop, counter, trips, exit } of counted) {
    if (plan.hardwareTrips.has(loop.header) || needed.has(counter)) continue;
    const [left, emit] = [parameter("u16"), emitInto(loop.latches[0].nodes, loop.header.at)];
    exit.condition = emit("add", "u16", left, integer(-1));
    loop.header.params.push(left);
    flow.entriesOf(loop)[0].edge.args.push(trips);
    backEdgeOf(loop).args.push(exit.condition);
  }
}
