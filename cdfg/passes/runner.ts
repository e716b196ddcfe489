// Runs passes, simplifies the graph after each one that changes it, and skips those that can have nothing to do.

import { sumOf } from "../../support/lists.js";
import { grouped } from "../../support/wording.js";
import { reject } from "../diagnostics.js";
import type { Graph } from "../graph.js";
import type { PassOptions } from "./options.js";
import { cleanFlow } from "./scalar/clean-flow.js";
import { simplify } from "./scalar/simplify.js";

/** Returns whether it changed the graph. */
export type Pass = (graph: Graph) => boolean;

/** Each pass only improves the graph, so stopping early is safe. */
const MAX_ROUNDS = 200;
/** Mapping a graph this large takes a minute or two. */
const MAX_OPERATIONS = 60_000;
const MAX_BLOCKS = 10_000;

function checkSize({ blocks, at }: Graph): void {
  const check = (count: number, most: number, what: string): void => {
    if (count <= most) return;
    const help = "turn repeated code into loops, or divide it between several kernels";
    reject(`the kernel has ${grouped(count)} ${what}, but at most ${grouped(most)} can be mapped`, at, help);
  };
  check(blocks.length, MAX_BLOCKS, "basic blocks");
  check(
    sumOf(blocks, ({ nodes }) => nodes.length),
    MAX_OPERATIONS,
    "operations",
  );
}

export class PassRunner {
  /** The names of the passes that have changed the graph. */
  readonly ran: Set<string> = new Set();
  private readonly graph: Graph;
  private readonly options: Pick<PassOptions, "observe">;
  /** The passes that have found nothing to do since the graph last changed. */
  private readonly quiet: Set<unknown> = new Set();

  constructor(graph: Graph, options: Pick<PassOptions, "observe">) {
    this.graph = graph;
    this.options = options;
  }

  run(name: string, pass: (graph: Graph) => unknown): boolean {
    const { graph, options } = this;
    if (this.quiet.has(pass)) return false;
    const blocks = graph.blocks.length;
    const changed = pass(graph) !== false;
    if (changed) {
      this.quiet.clear();
      this.ran.add(name);
      options.observe?.(name, graph);
      simplify(graph);
      options.observe?.("simplify", graph);
      checkSize(graph);
    } else {
      this.quiet.add(pass);
      // Merely looking at the loops may have added empty blocks.
      if (graph.blocks.length !== blocks) cleanFlow(graph);
    }
    return changed;
  }

  /** Repeats each pass until it is done, and all of them until none changes anything. */
  settle(passes: Record<string, Pass>): void {
    const list = Object.entries(passes);
    let [index, quiet, rounds] = [0, 0, 0];
    while (quiet < list.length && rounds < MAX_ROUNDS) {
      if (this.run(...list[index])) {
        quiet = 0;
        rounds++;
      } else {
        quiet++;
        index = (index + 1) % list.length;
      }
    }
  }
}
