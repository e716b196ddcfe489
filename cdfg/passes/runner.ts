// Runs passes, simplifies the graph after each one that changes it, and skips those that can have nothing to do.

import { sumOf } from "../../support/lists.js";
import { grouped } from "../../support/wording.js";
import { reject } from "../diagnostics.js";
import type { Graph } from "../graph.js";
import { PASSES, type PassContext, type PassName } from "./catalogue.js";
import { cleanFlow } from "./scalar/clean-flow.js";
import { simplify } from "./scalar/simplify.js";

/**
 * Runs a pass once, or repeats it for as long as it changes the graph. The passes of `settle` run until none of them
 * changes anything: after each such change, or by themselves if the step names no other pass.
 */
export interface Step {
  once?: PassName;
  repeat?: PassName;
  settle?: PassName[];
}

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
  /** The passes that have changed the graph. */
  readonly ran: Set<PassName> = new Set();
  private readonly graph: Graph;
  private readonly context: PassContext;
  /** The passes that have found nothing to do since the graph last changed. */
  private readonly quiet: Set<PassName> = new Set();

  constructor(graph: Graph, context: PassContext) {
    this.graph = graph;
    this.context = context;
  }

  take({ once, repeat, settle = [] }: Step): void {
    if (repeat) this.repeat(repeat, settle);
    else if (!once || this.run(once)) this.settle(settle);
  }

  /** Some passes must finish their work, so one that never does is a fault, and is not just stopped. */
  private repeat(name: PassName, settle: PassName[]): void {
    for (let changes = 0; this.run(name); changes++) {
      if (changes === MAX_BLOCKS) throw new Error(`the pass '${name}' does not come to an end`);
      this.settle(settle);
    }
  }

  private run(name: PassName): boolean {
    const { graph, context } = this;
    if (this.quiet.has(name)) return false;
    const blocks = graph.blocks.length;
    const changed = PASSES[name](graph, context);
    if (changed) {
      this.quiet.clear();
      this.ran.add(name);
      context.observe?.(name.replace(/ \(.*/, ""), graph);
      simplify(graph);
      context.observe?.("simplify", graph);
      checkSize(graph);
    } else {
      this.quiet.add(name);
      // Merely looking at the loops may have added empty blocks.
      if (graph.blocks.length !== blocks) cleanFlow(graph);
    }
    return changed;
  }

  /** Repeats each pass until it is done, and all of them until none changes anything. */
  private settle(names: PassName[]): void {
    let [index, quiet, rounds] = [0, 0, 0];
    while (quiet < names.length && rounds < MAX_ROUNDS) {
      if (this.run(names[index])) {
        quiet = 0;
        rounds++;
      } else {
        quiet++;
        index = (index + 1) % names.length;
      }
    }
  }
}
