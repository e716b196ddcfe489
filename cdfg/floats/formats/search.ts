// Looks for the quickest choices whose noise is within a limit. It starts from the most exact ones, gives up first what
// adds least noise, and then tries every single change until none helps.
import { sumOf } from "../../../support/lists.js";
import { type Choices, chosen, type Decision } from "./choices.js";
import type { Problem } from "./conversion.js";
import { type Converted, convert } from "./convert.js";
import { costOfConversion } from "./cost.js";
import { type Gains, worstNoise } from "./noise.js";

export interface Trial {
  choices: Choices;
  converted: Converted;
  cost: number;
  /** In the worst output, as a share of its signal's power. */
  noise: number;
}

/** The nodes that one search may convert in all. That takes about a second. */
const NODE_BUDGET = 250_000;
const MOST_SWEEPS = 4;
/** Costs this close are the same, and then the less noisy choice wins. */
const SAME_COST = 0.01;

/** A change that brings the cost down to this share is worth paying for elsewhere. */
const WORTH_A_TRADE = 0.9;
const MOST_TRADES = 2;

/** Whether the decision's options are ordered from the quickest to the most exact. */
function isGraded({ kind }: Decision): boolean {
  return kind === "effort" || kind === "bits";
}

class Search {
  private readonly problem: Problem;
  private readonly gains: Gains;
  private readonly decisions: Decision[];
  private budget: number = NODE_BUDGET;

  constructor(problem: Problem, gains: Gains) {
    this.problem = problem;
    this.gains = gains;
    this.decisions = problem.decisions.all.filter(({ options }) => options.length > 1);
  }

  try(choices: Choices): Trial {
    const converted = convert(this.problem, choices);
    const { conversion } = converted;
    this.budget -= sumOf(conversion.blocks.values(), ({ nodes }) => nodes.length + 1);
    return {
      choices,
      converted,
      cost: costOfConversion(conversion),
      noise: worstNoise(this.gains, conversion.roundings).power,
    };
  }

  mostExact(): Trial {
    const graded = this.decisions.filter(isGraded);
    return this.try(new Map(graded.map((decision) => [decision, Math.max(...decision.options)])));
  }

  /**
   * Lowers one choice after another, starting with those that add least noise, while the noise stays within `limit`.
   * It does not look at their cost, because two such steps often save something only together.
   */
  descend(start: Trial, limit: number): Trial {
    const steps = [...start.choices].flatMap(([decision, most]) =>
      decision.options.filter((option) => option < most).map((option) => ({ decision, option, noise: 0 })),
    );
    for (const step of steps) {
      // In a large graph, half of the budget is kept for taking the steps.
      const isAffordable = this.budget > NODE_BUDGET / 2;
      step.noise = isAffordable ? this.changed(start, step.decision, step.option).noise : start.noise;
    }
    let best = start;
    for (const { decision, option, noise } of steps.sort((a, b) => a.noise - b.noise || a.option - b.option)) {
      if (noise > limit || option >= chosen(best.choices, decision) || this.budget < -NODE_BUDGET) continue;
      const next = this.changed(best, decision, option);
      if (next.noise <= limit) best = next;
    }
    return best;
  }

  improve(start: Trial, limit: number): Trial {
    let best = start;
    for (let sweep = 0, before: Trial | undefined; sweep < MOST_SWEEPS && best !== before; sweep++) {
      before = best;
      for (const decision of this.decisions) {
        for (const option of this.matters(decision, best.choices) ? decision.options : []) {
          if (this.budget < 0) return best;
          if (option === chosen(best.choices, decision)) continue;
          const next = this.changed(best, decision, option);
          const isSame = Math.abs(next.cost - best.cost) <= SAME_COST * best.cost;
          if (next.noise <= limit && (isSame ? next.noise < 0.9 * best.noise : next.cost < best.cost)) best = next;
        }
      }
    }
    return best;
  }

  /** Takes a large saving that is too noisy by itself, and buys the accuracy back where that is cheapest. */
  trade(start: Trial, limit: number): Trial {
    const savings = this.neighbours(start, (option, now) => option < now).filter(
      ({ cost }) => cost < WORTH_A_TRADE * start.cost,
    );
    let best = start;
    for (const saving of savings.sort((a, b) => a.cost - b.cost).slice(0, MOST_TRADES)) {
      let trial: Trial | undefined = saving;
      while (trial && trial.noise > limit) trial = this.repaired(trial, start.cost);
      const improved = trial && this.improve(trial, limit);
      if (improved && improved.cost < best.cost) best = improved;
    }
    return best;
  }

  /** Raises the one choice that removes most noise for what it costs, while the total stays below `mostCost`. */
  private repaired(trial: Trial, mostCost: number): Trial | undefined {
    const steps = this.neighbours(trial, (option, now) => option > now);
    const worth = ({ noise, cost }: Trial): number =>
      (trial.noise - noise) / Math.max(cost - trial.cost, SAME_COST * trial.cost);
    return steps
      .filter(({ noise, cost }) => noise < 0.98 * trial.noise && cost < mostCost)
      .sort((a, b) => worth(b) - worth(a))[0];
  }

  /** The trials that differ in one effort or width. */
  private neighbours(trial: Trial, isWanted: (option: number, now: number) => boolean): Trial[] {
    return this.decisions
      .filter(isGraded)
      .flatMap((decision) =>
        decision.options
          .filter((option) => isWanted(option, chosen(trial.choices, decision)))
          .flatMap((option) => (this.budget > 0 ? [this.changed(trial, decision, option)] : [])),
      );
  }

  private changed({ choices }: Trial, decision: Decision, option: number): Trial {
    return this.try(new Map(choices).set(decision, option));
  }

  /** A decision on spare bits only matters if the holder has the width that it is about. */
  private matters(decision: Decision, choices: Choices): boolean {
    const { kind } = decision;
    if (kind !== "spare" && kind !== "longSpare") return true;
    const holders = [...this.problem.decisions.ofHolder.values()];
    return holders.some((own) => own[kind] === decision && chosen(choices, own.bits) === (kind === "spare" ? 16 : 32));
  }
}

/** The cost with no regard for noise, and without looking for better spare bits. */
export function quickestCost(problem: Problem): number {
  return costOfConversion(convert(problem, new Map()).conversion);
}

/** If even the most exact choices are above `limit`, the result is the quickest that are about as good as those. */
export function searchChoices(problem: Problem, gains: Gains, limit: number): Trial {
  const search = new Search(problem, gains);
  const quickest = search.try(new Map());
  if (quickest.noise <= limit) return search.improve(quickest, limit);
  const exact = search.mostExact();
  const reachable = Math.max(limit, 1.25 * Math.min(exact.noise, quickest.noise));
  const start = exact.noise <= reachable ? search.descend(exact, reachable) : quickest;
  return search.trade(search.improve(start, reachable), reachable);
}
