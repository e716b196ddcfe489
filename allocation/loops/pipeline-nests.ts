// Pipelines the loops of a kernel nest by nest, and decides which nests are meant to share a configuration. A nest
// joins the budget of those before it, unless that slows its loops by more than a reload would cost.
import type { Loop } from "../../cdfg/analysis/flow.js";
import type { Block } from "../../cdfg/graph.js";
import { sumOf } from "../../support/lists.js";
import { ConfigurationBudget } from "../budget/budget.js";
import type { AllocationContext } from "../context.js";
import type { BlockAllocation } from "../types.js";
import { LoopPipeliner, type PipelineSearch } from "./pipeline-loop.js";

export interface PipelinedNests {
  loops: Map<Block, BlockAllocation>;
  /** For every block, the budget of the configuration that it is meant for. */
  budgets: Map<Block, ConfigurationBudget>;
}

export interface LoopPolicy {
  /** For a loop that should be pipelined. */
  search: (block: Block) => PipelineSearch | undefined;
  pressure: (block: Block) => number;
  /** Roughly what loading a configuration of so many different lines costs. */
  reloadCycles: (lines: number) => number;
}

interface Candidate {
  block: Block;
  search: PipelineSearch;
}

class NestPipeliner {
  readonly result: PipelinedNests = { loops: new Map(), budgets: new Map() };
  private readonly context: AllocationContext;
  private readonly policy: LoopPolicy;
  private readonly pipeliner: LoopPipeliner;
  budget: ConfigurationBudget;

  constructor(context: AllocationContext, policy: LoopPolicy) {
    this.context = context;
    this.policy = policy;
    this.pipeliner = new LoopPipeliner(context);
    this.budget = new ConfigurationBudget(context.log, context.tile);
  }

  add(nest: Loop): void {
    const loops = this.candidatesIn(nest);
    const shortest = sumOf(loops, ({ search }) => search.covers[0].shortest);
    if (
      this.budget.lines > 0 &&
      !(this.budget.hasLinesFor(shortest) && this.context.log.succeeds(() => this.share(loops, shortest)))
    )
      this.openBudget();
    for (const loop of loops.filter(({ block }) => !this.result.loops.has(block))) {
      let found = this.budget.hasLinesFor(loop.search.covers[0].shortest)
        ? this.pipeline(loop, loop.search.longest)
        : undefined;
      // The nest will not fit, but its loops may still, each in a configuration of its own.
      if (!found && this.budget.lines > 0) {
        this.openBudget();
        found = this.pipeline(loop, loop.search.longest);
      }
      if (found) this.accept(found);
    }
    this.context.log.commit();
  }

  /** The hottest first, so that entries go where the cycles are. */
  private candidatesIn(nest: Loop): Candidate[] {
    return this.context.program.flow
      .blocksIn(nest)
      .flatMap((block) => {
        const search = this.policy.search(block);
        return search ? [{ block, search }] : [];
      })
      .sort((a, b) => b.search.weight - a.search.weight);
  }

  private openBudget(): void {
    this.budget = new ConfigurationBudget(this.context.log, this.context.tile);
  }

  /** Pipelines all the loops within the current budget, or none. */
  private share(loops: Candidate[], lines: number): boolean {
    const reload = this.policy.reloadCycles(lines);
    const found: BlockAllocation[] = [];
    for (const loop of loops) {
      const { covers, longest } = loop.search;
      const affordable = Math.floor(reload / (this.context.program.frequencies.get(loop.block) ?? 1));
      const allocation = this.pipeline(
        loop,
        Math.min(longest, covers[0].shortest + affordable, 2 * covers[0].shortest + 1),
      );
      if (!allocation) return false;
      found.push(allocation);
    }
    for (const allocation of found) this.accept(allocation);
    return true;
  }

  private pipeline({ block, search }: Candidate, longest: number): BlockAllocation | undefined {
    this.budget.pressure = this.policy.pressure(block);
    return this.pipeliner.pipeline(search, this.budget, longest);
  }

  private accept(allocation: BlockAllocation): void {
    this.result.loops.set(allocation.cover.block, allocation);
    this.result.budgets.set(allocation.cover.block, this.budget);
    this.budget.claimLines(allocation.pipelining?.interval ?? 0);
  }
}

export function pipelineNests(context: AllocationContext, policy: LoopPolicy): PipelinedNests {
  const { flow } = context.program;
  const nests = new NestPipeliner(context, policy);
  for (const nest of flow.loops) if (!nest.parent) nests.add(nest);
  // Any other block goes with the next pipelined loop, which it prepares; those at the end go with the last.
  const { budgets } = nests.result;
  let budget = nests.budget;
  for (const block of flow.order.toReversed()) {
    budget = budgets.get(block) ?? budget;
    budgets.set(block, budget);
  }
  return nests.result;
}
