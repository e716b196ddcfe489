// A loop's body as statements that distribution may put into different loops, and the dependences among them.

import { required } from "../../../../support/errors.js";
import { groupBy, sumOf } from "../../../../support/lists.js";
import { backEdgeOf, runsEveryIteration } from "../../../analysis/counted.js";
import { cellForm, mayAlias, mayCarry } from "../../../analysis/dependence.js";
import type { Loop } from "../../../analysis/flow.js";
import { type Flow, nodesIn } from "../../../analysis/flow.js";
import { iterationFootprint } from "../../../analysis/footprint.js";
import { exitUses, usesIn } from "../../../edit.js";
import type { Block, Graph, MemoryObject, Node } from "../../../graph.js";
import type { Access } from "../../../objects.js";
import { accessesByObject, hasStore, isAccess, objectOf } from "../../../objects.js";
import { operationCost, wordsMovedBy, workOf } from "../work.js";

/** One node, one carried value, or a whole inner loop or branch with all that it holds. */
export interface Statement {
  defines: Node[];
  uses: Node[];
  accesses: Node[];
  /** In ALUs. */
  work: number;
  /** For an inner loop or a branch: the block that leads into it, and the one in which all its paths meet again. */
  region?: { before: Block; after: Block };
  /** The statements that must be in the same loop or an earlier one. */
  needs: Set<Statement>;
}

/** Every access takes a port and a route, so it counts as part of an ALU. */
const ACCESS_WORK = 0.3;

function statementOf(nodes: Node[], params: Node[], uses: Node[], work: number): Statement {
  const accesses = nodes.filter(isAccess);
  return {
    defines: [...params, ...nodes],
    uses,
    accesses,
    work: work + ACCESS_WORK * wordsMovedBy(accesses),
    needs: new Set(),
  };
}

/** What every loop can compute for itself: arithmetic on the counter, and loads from arrays that the loop leaves alone. */
function recomputable(flow: Flow, loop: Loop, counter: Node, spine: Block[]): Set<Node> {
  const accesses = accessesByObject(loop.blocks);
  const found = new Set([counter]);
  for (const node of nodesIn(spine)) {
    const isKnown = node.args.every((arg) => flow.isInvariant(arg, loop) || (found.has(arg) && arg.op !== "load"));
    if (isKnown && !(node.object && hasStore(accesses.get(node.object) ?? []))) found.add(node);
  }
  return found;
}

/** The statements in the order of the source. */
export function statementsOf(flow: Flow, loop: Loop, counter: Node): Statement[] {
  const blocks = flow.blocksIn(loop);
  // The spine is the loop's own blocks that run on every iteration.
  const spine = blocks.filter((block) => flow.loopOf.get(block) === loop && runsEveryIteration(flow, block, loop));
  const shared = recomputable(flow, loop, counter, spine);
  const next = backEdgeOf(loop).args;
  const statements = loop.header.params.flatMap((param, index) =>
    param === counter ? [] : statementOf([], [param], [next[index]], 0),
  );
  for (const [index, block] of spine.entries()) {
    for (const node of block.nodes)
      if (!shared.has(node)) statements.push(statementOf([node], [], node.args, operationCost(node)));
    const after = spine[index + 1];
    if (!after) break;
    const inside = blocks.slice(blocks.indexOf(block) + 1, blocks.indexOf(after));
    const params = [...inside, after].flatMap((each) => each.params);
    const uses = [...exitUses(block), ...inside.flatMap(usesIn)];
    statements.push({
      ...statementOf(nodesIn(inside), params, uses, sumOf(inside, workOf)),
      region: { before: block, after },
    });
  }
  return statements;
}

/** The arrays that only this loop uses, and of which each iteration reads only what it has written itself. */
export function privateArrays(graph: Graph, flow: Flow, loop: Loop): Set<MemoryObject> {
  const isPrivate = ([object, accesses]: [MemoryObject, Access[]]): boolean => {
    if (object.origin || object.cellTypes.length > 1 || !hasStore(accesses)) return false;
    const touches = accesses.every(({ block }) => loop.blocks.has(block))
      ? iterationFootprint(flow, loop, accesses)
      : undefined;
    const written: Set<number> = new Set();
    return touches?.every(({ node, cell }) => (node.op === "store" ? written.add(cell) : written.has(cell))) ?? false;
  };
  return new Set([...accessesByObject(graph.blocks)].filter(isPrivate).map(([object]) => object));
}

/** Fills in what each statement needs. Dependences between iterations through `privates` go away when those are expanded. */
export function linkStatements(flow: Flow, loop: Loop, statements: Statement[], privates: Set<MemoryObject>): void {
  const owners = new Map(statements.flatMap((statement) => statement.defines.map((node) => [node, statement])));
  for (const statement of statements)
    for (const node of statement.uses) statement.needs.add(owners.get(node) ?? statement);
  for (const [object, accesses] of groupBy(
    statements.flatMap((statement) => statement.accesses),
    objectOf,
  )) {
    const forms = accesses.map(({ args }) => cellForm(args[0]));
    for (const [i, first] of accesses.entries()) {
      for (let j = i + 1; j < accesses.length; j++) {
        const second = accesses[j];
        const [earlier, later] = [required(owners.get(first), "owner"), required(owners.get(second), "owner")];
        if (earlier === later || (first.op === "load" && second.op === "load")) continue;
        // Subscripts that share an inner loop's counter are ordered already, as the later one uses that loop's value.
        if (mayAlias(forms[i], forms[j]) || mayCarry(flow, loop, first, second)) later.needs.add(earlier);
        if (!privates.has(object) && mayCarry(flow, loop, second, first)) earlier.needs.add(later);
      }
    }
  }
}
