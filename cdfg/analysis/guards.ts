// Whether one pass of a loop uses a value, or a branch or a select keeps it out.
//   y[i] = i == 0 ? 1 : sin(i) / i       the quotient is not used where i is 0
import { entryOf } from "../../support/lists.js";
import { exitUses } from "../edit.js";
import { type Block, hasEffect, type Node, type Value } from "../graph.js";
import type { Flow } from "./flow.js";

/** The value of a node in the pass in question, or undefined if it depends on the inputs. */
export type PassValues = (node: Node) => Value | undefined;

/** Far more than stand between a value and its guard in real code, and it keeps the recursion shallow. */
const MOST_STEPS = 200;

export class Guards {
  private readonly flow: Flow;
  /** A block's exit stands for itself. */
  private readonly users: Map<Node, (Node | Block)[]> = new Map();

  constructor(flow: Flow) {
    this.flow = flow;
    const usersOf = (node: Node): (Node | Block)[] => entryOf(this.users, node, () => []);
    for (const block of flow.order) {
      for (const node of block.nodes) for (const arg of node.args) usersOf(arg).push(node);
      for (const arg of exitUses(block)) usersOf(arg).push(block);
    }
  }

  /** `inDoubt` is the answer to every test that depends on the inputs. */
  isUsed(root: Node, values: PassValues, inDoubt: boolean): boolean {
    const { flow, users } = this;
    let steps = 0;
    function holds(condition: Node, wanted: boolean): boolean {
      const value = values(condition);
      return value === undefined ? inDoubt : Boolean(value) === wanted;
    }
    function runs(block: Block | undefined): boolean {
      if (!block || flow.positionOf(block) === 0 || flow.loopOf.get(block)?.header === block) return true;
      if (++steps > MOST_STEPS) return inDoubt;
      return flow.incoming(block).some(({ from, edge }) => {
        const { exit } = from;
        return (exit.kind !== "branch" || holds(exit.condition, edge === exit.ifTrue)) && runs(from);
      });
    }
    function isUsedBy(node: Node, user: Node | Block): boolean {
      if (!("op" in user)) return true;
      const [condition, ifTrue, ifFalse] = user.args;
      const isChosen =
        user.op !== "select" || node === condition || ifTrue === ifFalse || holds(condition, node === ifTrue);
      return isChosen && isNeeded(user);
    }
    function isNeeded(node: Node): boolean {
      if (++steps > MOST_STEPS) return inDoubt;
      return (
        runs(flow.blockOf.get(node)) &&
        (hasEffect(node) || (users.get(node) ?? []).some((user) => isUsedBy(node, user)))
      );
    }
    return isNeeded(root);
  }
}
