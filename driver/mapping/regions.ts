// Lets each region have the style that suited it best. Every uniform plan is a candidate mapping of all regions at once,
// so one more mapping is enough to combine the winners.
import type { Block } from "../../cdfg/graph.js";
import type { TileParameters } from "../../tile/parameters.js";
import { switchCosts } from "./cost.js";
import type { Plan, Region } from "./plans.js";
import type { Kernel } from "./prepare.js";
import type { Mapping } from "./types.js";

/** The cycles that a mapping spends in each region, running it and loading its configurations. */
export function regionCycles(
  { allocation, encoding, assembly }: Mapping,
  kernel: Kernel,
  tile: TileParameters,
): Map<Region, number> {
  const { flow } = allocation.program;
  const cycles: Map<Region, number> = new Map();
  const add = (block: Block | undefined, amount: number): void => {
    const loop = block && flow.loopOf.get(block);
    const region = loop && kernel.regionOf(loop);
    cycles.set(region, (cycles.get(region) ?? 0) + amount);
  };
  for (const { block, frequency } of encoding.lines) add(block, frequency);
  for (const [index, amount] of switchCosts(assembly, tile).cycles.entries()) {
    const lines = assembly.steps[assembly.switches[index].to].flatMap(({ line }) => line ?? []);
    for (const { block } of lines) add(block, amount / lines.length);
  }
  return cycles;
}

export class RegionChoices {
  private readonly best: Map<Region, { plan: Plan; cycles: number }> = new Map();

  record(plan: Plan, cycles: Map<Region, number>): void {
    // Whether loops are pipelined is the same for the whole kernel.
    if (!plan.style.pipeline || plan.exceptions.size > 0) return;
    for (const [region, own] of cycles)
      if (region && own < (this.best.get(region)?.cycles ?? Infinity)) this.best.set(region, { plan, cycles: own });
  }

  /** `base`, with each region as it did best, and how many cycles that should save. */
  combine(base: Plan, cycles: Map<Region, number>): { plan: Plan; saving: number } {
    const plan: Plan = { ...base, exceptions: new Map(), distribution: new Map(base.distribution) };
    let saving = 0;
    for (const [region, best] of this.best) {
      const gain = (cycles.get(region) ?? 0) - best.cycles;
      if (gain <= 0 || best.plan.style === base.style) continue;
      plan.exceptions.set(region, best.plan.style);
      saving += gain;
    }
    return { plan, saving };
  }
}
