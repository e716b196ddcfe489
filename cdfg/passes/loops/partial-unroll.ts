// Unrolls a loop in part: a new loop does whole groups of iterations, and those that are left over follow it.
//   for (i < n) body(i)   =>   for (g < n / 3) { body(3*g); body(3*g + 1); body(3*g + 2); }  then up to two more

import { upTo } from "../../../support/lists.js";
import { backEdgeOf } from "../../analysis/counted.js";
import { exitsOf, type Flow } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { emitInto, integer, jump, parameter } from "../../edit.js";
import type { Block, Edge, Graph, Node } from "../../graph.js";
import type { CountedLoop, LoopCopy } from "./build.js";
import { asCopy, branch, closeLoop, copyLoop, joinResults, openLoop } from "./build.js";
import { preheaderOf } from "./shape-loops.js";

export interface Grouping {
  factor: number;
  /**
   * Straight copies know the remainder of their subscripts, which banked arrays need. The old loop is smaller, and
   * runs them as it did.
   */
  leftOver: "copies" | "loop";
}

export interface Grouped {
  /** The new loop's header. Its parameters are its counter, then the others of the old loop in their order. */
  header: Block;
  /** The iterations of a group, and the block that follows the last group. */
  copies: LoopCopy[];
  after: Block;
}

class PartialUnroller {
  private readonly graph: Graph;
  private readonly flow: Flow;
  private readonly counted: CountedLoop;
  private readonly position: number;
  /** The values that the loop carries round, beside its counter. */
  private readonly next: Node[];
  private readonly exit: Block;
  /** The copies from which the loop's exit can be reached. */
  readonly last: Pick<LoopCopy, "blocks" | "twinOf">[] = [];

  constructor(graph: Graph, flow: Flow, counted: CountedLoop) {
    this.graph = graph;
    this.flow = flow;
    this.counted = counted;
    this.position = counted.loop.header.params.indexOf(counted.counter);
    this.next = backEdgeOf(counted.loop).args.toSpliced(this.position, 1);
    this.exit = exitsOf(counted.loop)[0].edge.to;
  }

  /** A copy of the body that runs once. Its counter becomes an ordinary value. */
  iteration(): LoopCopy {
    const copy = copyLoop(this.graph, this.flow, this.counted.loop);
    Object.assign(copy.header.params[this.position], { limit: undefined, type: "i32" });
    copy.header.at = undefined;
    this.last.push(copy);
    return copy;
  }

  into({ header }: Pick<LoopCopy, "header">, counter: Node, carried: Node[]): Edge {
    return { to: header, args: carried.toSpliced(this.position, 0, counter) };
  }

  carriedFrom(copy: LoopCopy): Node[] {
    return this.next.map(copy.twinOf);
  }

  leave(): Edge {
    return { to: this.exit, args: [] };
  }

  /** `count` copies, each of which ends the loop if the count is reached. `start` takes the carried values. */
  addLeftOverCopies(start: Block, done: Node, count: number): void {
    const { trips, loop } = this.counted;
    let [block, carried] = [start, start.params];
    for (let step = 0; step < count; step++) {
      const emit = emitInto(block.nodes, loop.header.at);
      const [copy, counter] = [this.iteration(), emit("add", "i32", done, integer(step))];
      const onward = this.into(copy, counter, carried);
      block.exit =
        step === 0
          ? { kind: "jump", edge: onward }
          : branch(emit("ne", "u1", emit("convert", "u16", counter), trips), onward, this.leave());
      [block, carried] = [copy.latch, this.carriedFrom(copy)];
    }
    block.exit = jump(this.exit);
  }
}

export function unrollInPart(graph: Graph, flow: Flow, counted: CountedLoop, { factor, leftOver }: Grouping): Grouped {
  const { loop, counter, trips } = counted;
  const { at, params } = loop.header;
  const results = flow.resultsOf(loop);
  const unroller = new PartialUnroller(graph, flow, counted);
  const newParams = (): Node[] =>
    params.filter((param) => param !== counter).map((param) => parameter(param.type, param));
  const preheader = preheaderOf(flow, loop);
  const first = flow.entriesOf(loop)[0].edge.args.toSpliced(params.indexOf(counter), 1);
  const before = emitInto(preheader.nodes, at);
  const groups = before("div", "u16", trips, integer(factor));
  const done = before("mul", "i32", groups, integer(factor));

  const main = openLoop(graph, Math.max(1, Math.floor(((counter.limit ?? 0) + 1) / factor)), at, newParams());
  Object.assign(main.header, {
    keepRolled: true,
    isFallback: loop.header.isFallback,
    likelyTrips: Math.max(1, likelyTrips(flow, loop) / factor),
  });
  const base = main.emit("mul", "i32", main.counter, integer(factor));
  const copies = upTo(factor, () => unroller.iteration());
  let [latch, carried] = [main.header, main.header.params.slice(1)];
  for (const [step, copy] of copies.entries()) {
    latch.exit = { kind: "jump", edge: unroller.into(copy, main.emit("add", "i32", base, integer(step)), carried) };
    [latch, carried] = [copy.latch, unroller.carriedFrom(copy)];
  }
  const [after, rest]: Block[] = [[], newParams()].map((own) => ({ params: own, nodes: [], exit: { kind: "return" } }));
  graph.blocks.push(after, rest);
  closeLoop(main, latch, groups, carried, { to: after, args: [] });
  // The loop runs at least once, so without a whole group there is something left over.
  preheader.exit = branch(groups, { to: main.header, args: [integer(0), ...first] }, { to: rest, args: [...first] });
  after.exit = branch(
    before("ne", "u1", before("convert", "u16", done), trips),
    { to: rest, args: [...carried] },
    unroller.leave(),
  );
  const mostLeft = trips.op === "const" ? Number(trips.value) % factor : factor - 1;
  if (mostLeft === 0) {
    // A way past all copies, though never taken, would give each result a parameter in every other loop.
    [preheader.exit, after.exit] = [
      jump(main.header, [integer(0), ...first]),
      { kind: "jump", edge: unroller.leave() },
    ];
  } else if (leftOver === "copies") unroller.addLeftOverCopies(rest, done, mostLeft);
  else {
    rest.exit = { kind: "jump", edge: unroller.into(loop, done, rest.params) };
    Object.assign(loop.header, { keepRolled: true, likelyTrips: factor / 2 });
    unroller.last.push(asCopy(loop));
  }
  joinResults(graph, results, unroller.last);
  return { header: main.header, copies, after };
}
