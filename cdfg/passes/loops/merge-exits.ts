// Gives a loop with a `break` a single test, so that it is one block and can be pipelined. What follows the `break` then
// runs once too often, which must do no harm.
//   for (i < n) if (x[i] > t) break;   =>   do found = x[i] > t; while (!found && ++i < n);  if (found) ...
import { required } from "../../../support/errors.js";
import { coneOf } from "../../analysis/cones.js";
import { type Flow, type Loop, nodesIn } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { boundsOf, linearForm } from "../../analysis/linear.js";
import { type Emitter, emitInto, integer } from "../../edit.js";
import type { Block, Edge, Graph, Node } from "../../graph.js";
import { objectOf } from "../../objects.js";
import type { StyleOf } from "../options.js";
import { branch } from "./build.js";
import { shapeLoops } from "./shape-loops.js";

interface Test {
  condition: Node;
  staysIfTrue: boolean;
  stay: Edge;
  leave: Edge;
}

function testOf({ blocks }: Loop, { exit }: Block): Test | undefined {
  if (exit.kind !== "branch" || blocks.has(exit.ifTrue.to) === blocks.has(exit.ifFalse.to)) return undefined;
  const staysIfTrue = blocks.has(exit.ifTrue.to);
  const [stay, leave] = staysIfTrue ? [exit.ifTrue, exit.ifFalse] : [exit.ifFalse, exit.ifTrue];
  return { condition: exit.condition, staysIfTrue, stay, leave };
}

/**
 * A store that runs once too often writes the old word back, so it must stay in its array. A load that may leave its
 * own array gives any word at all, whatever its type says, so none of those may lead to the subscript.
 */
function mayRunInVain(node: Node, behindBreak: Node[]): boolean {
  if (node.op !== "store") return node.lane === undefined;
  const { low, high } = boundsOf(linearForm(node.args[0]));
  const mayStray = (source: Node): boolean =>
    source.op === "load" && (source.speculative || behindBreak.includes(source));
  return low >= 0 && high < objectOf(node).length && ![...coneOf([node.args[0]])].some(mayStray);
}

function emitStays(emit: Emitter, { condition, staysIfTrue }: Test): Node {
  return emit(staysIfTrue ? "ne" : "eq", "u1", condition, integer(0));
}

/** Takes the header's successor into it, if all the loop's blocks follow each other and each may leave. */
function merge(flow: Flow, loop: Loop): boolean {
  const { header, blocks } = loop;
  const behindBreak = nodesIn([...blocks].filter((block) => block !== header));
  const isLink = (block: Block): boolean =>
    testOf(loop, block) !== undefined &&
    (block === header || (block.params.length === 0 && block.nodes.every((node) => mayRunInVain(node, behindBreak))));
  if (blocks.size < 2 || ![...blocks].every(isLink)) return false;
  // The loop is as likely to end early as it was, though its one test no longer shows that.
  header.likelyTrips = likelyTrips(flow, loop);
  const first = required(testOf(loop, header), "test");
  const next = first.stay.to;
  const second = required(testOf(loop, next), "test");
  const emit = emitInto(header.nodes, header.at);
  const goesOn = emitStays(emit, first);
  for (const node of next.nodes) {
    if (node.op === "load") node.speculative = true;
    if (node.op === "store") {
      const old = Object.assign(emit("load", node.type, node.args[0]), { object: node.object, speculative: true });
      node.args[1] = emit("select", node.type, goesOn, node.args[1], old);
    }
    header.nodes.push(node);
  }
  Object.assign(next, { nodes: [], exit: branch(goesOn, second.leave, first.leave) });
  header.exit = branch(emit("and", "u1", goesOn, emitStays(emit, second)), second.stay, { to: next, args: [] });
  return true;
}

/** Changes one loop; call it until it returns false. */
export function mergeExits(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some((loop) => styleOf(loop).leftOvers && merge(flow, loop));
}
