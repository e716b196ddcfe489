// Turns short branches into selects, so that loop bodies become one block that can be pipelined.
//   if (c) x = a + 1; else x = b;   =>   x = select c, a + 1, b
//   if (c) { if (d) goto y; } goto z;   =>   if (c & d) goto y; goto z;

import { sumOf } from "../../../support/lists.js";
import { Flow, type Loop } from "../../analysis/flow.js";
import { within } from "../../analysis/intervals.js";
import { Ranges } from "../../analysis/ranges.js";
import { type Emitter, emitInto, integer, jump, sameValue } from "../../edit.js";
import type { Block, Edge, Exit, Graph, Node } from "../../graph.js";
import { isAccess, objectOf } from "../../objects.js";
import { operationCost } from "../loops/work.js";
import { canHaveSpareCell, makeConditional } from "../memory/conditional-stores.js";
import { emitNot, isBoolean } from "./algebra.js";

type Branch = Extract<Exit, { kind: "branch" }>;

/** Roughly in ALUs. A branch costs about three cycles of all five, and stops the loop around it from being pipelined. */
const MAX_SPECULATED_COST = 36;

class IfConversion {
  private readonly graph: Graph;
  private readonly flow: Flow;
  private ranges: Ranges | undefined;
  /** Blocks changed in this sweep, whose predecessors `flow` no longer knows. */
  private readonly touched: Set<Block> = new Set();

  /** The stores that may leave their array if they run regardless, each with the condition under which it does run. */
  readonly conditional: Map<Node, Node> = new Map();
  private readonly memoryWords: number | undefined;

  private readonly hasNoLimit: (loop: Loop) => boolean;

  constructor(graph: Graph, memoryWords: number | undefined, hasNoLimit: (loop: Loop) => boolean) {
    this.hasNoLimit = hasNoLimit;
    this.graph = graph;
    this.memoryWords = memoryWords;
    this.flow = new Flow(graph);
  }

  sweep(): boolean {
    for (const block of this.flow.order.toReversed()) {
      if (block.exit.kind === "branch" && (this.joinArms(block, block.exit) || this.joinConditions(block, block.exit)))
        this.touched.add(block);
    }
    return this.touched.size > 0;
  }

  /** The block at the end of `edge`, if nothing else leads there and its work may be done regardless. */
  private armOn(edge: Edge): Block | undefined {
    const arm = edge.to;
    if (this.touched.has(arm) || this.flow.incoming(arm).length !== 1) return undefined;
    if (arm.nodes.some(({ op }) => op === "laneRead" || op === "laneWrite")) return undefined;
    const loop = this.flow.loopOf.get(arm);
    return (loop && this.hasNoLimit(loop)) || sumOf(arm.nodes, operationCost) <= MAX_SPECULATED_COST ? arm : undefined;
  }

  private joinArms(block: Block, { condition, ifTrue, ifFalse }: Branch): boolean {
    const ways = (edge: Edge): { nodes: Node[]; edge: Edge }[] => {
      const arm = this.armOn(edge);
      return [{ nodes: [], edge }, ...(arm?.exit.kind === "jump" ? [{ nodes: arm.nodes, edge: arm.exit.edge }] : [])];
    };
    for (const yes of ways(ifTrue)) {
      const no = ways(ifFalse).find(({ edge }) => edge.to === yes.edge.to);
      if (!no) continue;
      const arms = [...yes.nodes, ...no.nodes];
      const stores = arms.filter(({ op }) => op === "store");
      const shared = sharedStore(yes.nodes, no.nodes);
      const straying = stores.filter((store) => !shared.includes(store) && !this.isInBounds(store, block, arms));
      if (!straying.every((store) => this.mayRedirect(store, block))) return false;
      const emit = emitInto(block.nodes, condition.at);
      for (const { nodes } of [yes, no]) {
        const isYes = nodes === yes.nodes;
        for (const node of nodes.filter((each) => !shared.includes(each))) {
          if (straying.includes(node)) {
            this.conditional.set(node, truth(emit, condition, isYes));
            block.nodes.push(node);
          } else
            hoist(block, node, (value, old) =>
              emit("select", node.type, condition, ...(isYes ? [value, old] : [old, value])),
            );
        }
      }
      if (shared.length > 0) {
        const value = emit("select", shared[0].type, condition, shared[0].args[1], shared[1].args[1]);
        block.nodes.push({ ...shared[0], args: [shared[0].args[0], value] });
      }
      block.exit = jump(yes.edge.to, selectArguments(emit, condition, yes.edge, no.edge));
      return true;
    }
    return false;
  }

  private joinConditions(block: Block, outer: Branch): boolean {
    for (const [into, past] of [
      [outer.ifTrue, outer.ifFalse],
      [outer.ifFalse, outer.ifTrue],
    ]) {
      const arm = this.armOn(into);
      if (arm?.exit.kind !== "branch" || arm.nodes.some(({ op }) => op === "store")) continue;
      const inner = arm.exit;
      const [alsoPast, onward] =
        inner.ifTrue.to === past.to ? [inner.ifTrue, inner.ifFalse] : [inner.ifFalse, inner.ifTrue];
      // A loop's own test stays as it is, so that its trips can be counted.
      const loop = this.flow.loopOf.get(block);
      if (alsoPast.to !== past.to || (loop && (!loop.blocks.has(past.to) || !loop.blocks.has(onward.to)))) continue;
      for (const node of arm.nodes) hoist(block, node, (value) => value);
      const emit = emitInto(block.nodes, outer.condition.at);
      const enters = truth(emit, outer.condition, into === outer.ifTrue);
      const condition = emit("and", "u1", enters, truth(emit, inner.condition, onward === inner.ifTrue));
      block.exit = {
        kind: "branch",
        condition,
        ifTrue: onward,
        ifFalse: { to: past.to, args: selectArguments(emit, enters, alsoPast, past) },
      };
      return true;
    }
    return false;
  }

  /** Sending a store to a spare cell costs its array the AGU's walk, which only pays in an innermost loop. */
  private mayRedirect(store: Node, block: Block): boolean {
    const isInnermost = this.flow.loopOf.get(block)?.children.length === 0;
    return this.memoryWords !== undefined && isInnermost && canHaveSpareCell(objectOf(store), this.memoryWords);
  }

  /** A store that runs regardless writes back the old value, so it must never leave its object. */
  private isInBounds(store: Node, block: Block, arms: Node[]): boolean {
    const isSameCell = (node: Node): boolean =>
      isAccess(node) && !node.speculative && node.object === store.object && sameValue(node.args[0], store.args[0]);
    if (block.nodes.some(isSameCell)) return true;
    if (this.touched.size > 0 && !this.ranges) return false;
    this.ranges ??= new Ranges(this.graph, false);
    // A load that leaves its object gives any word at all, whatever its type and its range say.
    const sources = new Set([store.args[0]]);
    for (const node of sources) {
      const mayStray = node.op === "load" && (node.speculative || arms.includes(node));
      if (mayStray && !staysInObject(this.ranges, node)) return false;
      if (mayStray || node.op !== "load") for (const arg of node.args) sources.add(arg);
    }
    return staysInObject(this.ranges, store);
  }
}

function staysInObject(ranges: Ranges, access: Node): boolean {
  const { cellTypes, length } = objectOf(access);
  return cellTypes.length === 1 && within(ranges.of(access.args[0]), { low: 0n, high: BigInt(length - 1) });
}

/** The stores that end both arms, if they go to the same cell. */
function sharedStore(yes: Node[], no: Node[]): Node[] {
  const [a, b] = [yes.findLast(isAccess), no.findLast(isAccess)];
  return a?.op === "store" && b?.op === "store" && a.object === b.object && sameValue(a.args[0], b.args[0])
    ? [a, b]
    : [];
}

function hoist(block: Block, node: Node, choose: (value: Node, old: Node) => Node): void {
  if (node.op === "load") node.speculative = true;
  if (node.op === "store") {
    const old: Node = { ...node, op: "load", args: [node.args[0]] };
    block.nodes.push(old);
    node.args[1] = choose(node.args[1], old);
  }
  block.nodes.push(node);
}

function truth(emit: Emitter, condition: Node, wanted: boolean): Node {
  if (!wanted) return emitNot(emit, condition);
  return isBoolean(condition) ? condition : emit("ne", "u1", condition, integer(0));
}

function selectArguments(emit: Emitter, condition: Node, yes: Edge, no: Edge): Node[] {
  return yes.args.map((arg, index) =>
    sameValue(arg, no.args[index]) ? arg : emit("select", yes.to.params[index].type, condition, arg, no.args[index]),
  );
}

/**
 * With `memoryWords`, arrays may grow by a spare cell. That stops them from being split, so it is for late in the pipeline.
 * In the loops that `hasNoLimit` names, branches of any length are converted.
 */
export function ifConvert(
  graph: Graph,
  memoryWords?: number,
  hasNoLimit: (loop: Loop) => boolean = () => false,
): boolean {
  const conversion = new IfConversion(graph, memoryWords, hasNoLimit);
  const changed = conversion.sweep();
  if (conversion.conditional.size > 0) makeConditional(graph, conversion.conditional);
  return changed;
}
