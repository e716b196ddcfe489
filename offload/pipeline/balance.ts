// Searches for the stages with which a frame takes fewest cycles. Compiling is what costs time, so each round compiles
// the design that promises most, and corrects its guesses about the steps by what the kernels really take.
import { CompileError } from "../../cdfg/diagnostics.js";
import { type CompileOptions, compileGraph } from "../../driver/compile.js";
import { entryOf, sumOf, upTo } from "../../support/lists.js";
import type { Binary } from "../../tile/binary.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import { firstError } from "../candidate.js";
import { Refusal } from "../refusal.js";
import { type Dataflow, HOST } from "./dataflow.js";
import { type InputTypes, type Layout, LayoutMaker, type Part, wiresOf } from "./layout.js";
import { type Direction, type Manner, passagesWithin, type Stage, StageMaker } from "./stage.js";
import { stageGraph } from "./stage-graph.js";
import { guessedTrace, laneCycles, measuredTrace, movingCycles, periodOf, type Trace } from "./timing.js";

const MOST_COPIES = 4;
const MOST_KERNELS = 24;
/** Once a design works, no kernel is compiled after so many steps of the mapper's search. */
const MOST_SEARCH_STEPS = 3_000_000;
/** So many layouts are timed in each round. */
const LAYOUTS_TIMED = 10;
/** A further design must promise to take at most this share of the best one's cycles. */
const WORTH_TRYING = 0.94;
/** A kernel that is not compiled yet is given the benefit of the doubt. */
const OPTIMISM = 0.92;
const CONFIGURING_CYCLES = 400;

export interface Goal {
  tiles: number;
  /** Of a run of the loop, and the cycles that the host needs for each of them. */
  frames: number;
  hostCycles: number;
  compile: CompileOptions;
  onStep(doing: string): void;
}

export interface Design {
  layout: Layout;
  stages: Stage[];
  /** From frame to frame, and with a share of the start. */
  period: number;
  cost: number;
}

export interface Balanced extends Design {
  flow: Dataflow;
  binaries: Binary[];
  traces: Trace[];
}

function subsetsOf<Item>(items: Item[], most: number): Item[][] {
  const sets: Item[][] = [[]];
  for (const item of items) for (const set of sets.filter(({ length }) => length < most)) sets.push([...set, item]);
  return sets;
}

export class Balancing {
  private readonly layouts: Layout[];
  private readonly maker: StageMaker;
  /** By step. */
  readonly cycles: number[];
  private readonly isMeasured: boolean[];
  private readonly kernels = new Map<string, Binary | undefined>();
  private readonly traces = new Map<string, Trace | undefined>();
  private guesses = new Map<string, Trace>();
  /** Stretches of steps that need several configurations, or do not compile. What holds one of them is no better. */
  private readonly burdens: (Pick<Part, "first" | "end"> & { cycles: number })[] = [];
  private searchSteps = 0;
  private refusal?: Refusal;

  constructor(
    private readonly flow: Dataflow,
    inputTypes: InputTypes,
    private readonly goal: Goal,
  ) {
    const layouts = new LayoutMaker(flow, inputTypes);
    this.maker = new StageMaker(flow);
    this.cycles = flow.tasks.map(({ cycles }) => cycles);
    this.isMeasured = flow.tasks.map(() => false);
    this.layouts = subsetsOf(flow.cuts, goal.tiles - 1)
      .flatMap((cuts) => this.partsFor([0, ...cuts, flow.tasks.length]))
      .flatMap((parts) => layouts.layoutOf(parts) ?? [])
      .filter(fitsTheLinks);
  }

  /** Undefined if nothing costs less than `ceiling`. Throws a Refusal if there is none and nothing works. */
  search(ceiling: number = Infinity): Balanced | undefined {
    const most = this.layouts.reduce((count, { parts }) => Math.max(count, parts.length), 0);
    const finest = this.layouts.filter(({ parts }) => parts.length === most);
    let best: Balanced | undefined;
    for (;;) {
      const limit = best?.cost ?? ceiling;
      const isSpent =
        this.kernels.size >= MOST_KERNELS * (limit < Infinity ? 1 : 2) ||
        (limit < Infinity && this.searchSteps > MOST_SEARCH_STEPS);
      // Short stages compile quickly and tell most about each step, so the first design has as many as there can be.
      const first = best ? undefined : this.mostPromising(finest, limit);
      const design = isSpent ? undefined : (first ?? this.mostPromising(this.layouts, WORTH_TRYING * limit));
      if (!design) break;
      const missing = design.stages.filter((stage) => !this.traces.has(traceKey(stage)));
      if (missing.length > 0) this.compile(missing.reduce((a, b) => (this.load(b) > this.load(a) ? b : a)));
      else
        best = {
          ...design,
          flow: this.flow,
          binaries: design.stages.flatMap(({ key }) => this.kernels.get(key) ?? []),
          traces: design.stages.flatMap((stage) => this.traceOf(stage) ?? []),
        };
    }
    if (!best && ceiling === Infinity)
      throw this.refusal ?? new Refusal("its stages need more lanes than the tiles have");
    return best;
  }

  /** Every way to give stages without state the same number of copies. */
  private partsFor(bounds: number[]): Part[][] {
    const parts = bounds.slice(1).map((end, at) => ({ first: bounds[at], end, copies: 1 }));
    const free = parts.filter(({ first, end }) => !this.flow.tasks.slice(first, end).some(({ hasState }) => hasState));
    const spare = this.goal.tiles - parts.length;
    const heaviest = free.toSorted((a, b) => this.work(b) - this.work(a)).slice(0, MOST_COPIES);
    const copied = upTo(MOST_COPIES - 1, (at) => at + 2).flatMap((copies) =>
      subsetsOf(heaviest, Math.floor(spare / (copies - 1)))
        .slice(1)
        .map((some) => parts.map((part) => (some.includes(part) ? { ...part, copies } : part))),
    );
    return [parts, ...copied];
  }

  private work({ first, end }: Part): number {
    return sumOf(this.cycles.slice(first, end), (cycles) => cycles);
  }

  private load(stage: Stage): number {
    return (this.traceOf(stage)?.cycles ?? Infinity) / stage.copies;
  }

  private burdenOf({ first, end }: Part): number {
    const within = this.burdens.filter((one) => first <= one.first && one.end <= end);
    // Other lanes may yet let the same steps fit.
    const isSame = (one: (typeof within)[number]): boolean => one.first === first && one.end === end;
    return Math.max(
      0,
      ...within.filter((one) => !isSame(one) || within.filter(isSame).length > 1).map(({ cycles }) => cycles),
    );
  }

  private traceOf(stage: Stage): Trace | undefined {
    const key = traceKey(stage);
    if (this.traces.has(key)) return this.traces.get(key);
    const burden = this.burdenOf(stage);
    if (burden === Infinity) return undefined;
    return entryOf(this.guesses, key, () => guessedTrace(stage, (step) => OPTIMISM * this.cycles[step], burden));
  }

  private costOf(layout: Layout, period: number): number {
    const { frames, hostCycles } = this.goal;
    const hosts = (end: "from" | "to"): number =>
      sumOf(
        layout.channels.filter((channel) => channel[end] === HOST),
        ({ words }) => words,
      );
    const tiles = sumOf(layout.parts, ({ copies }) => copies);
    return Math.max(period, hostCycles, hosts("from"), hosts("to")) + (tiles * CONFIGURING_CYCLES) / frames;
  }

  private designOf(layout: Layout, manners: Record<Direction, Manner>[]): Design {
    const stages = manners.map((own, at) => this.maker.stageOf(layout, at, own));
    const traces = stages.flatMap((stage) => this.traceOf(stage) ?? []);
    const reloading = sumOf(traces, (trace) => trace.reloading);
    // Configurations share the host's link with the frames, and need one of its lanes.
    const feeds = wiresOf(layout).filter(({ from }) => !from);
    const isPossible = traces.length === stages.length && (reloading === 0 || feeds.length < LANE_COUNT);
    const onLink = reloading + sumOf(feeds, ({ channel, turns }) => channel.words / turns);
    const period = isPossible ? Math.max(periodOf(layout, traces), onLink) : Infinity;
    return { layout, stages, period, cost: this.costOf(layout, period) };
  }

  /** From either manner throughout, it changes one side of one stage while that gains. */
  private bestManners(layout: Layout): Design {
    const tried = new Map<string, Design>();
    const designFor = (manners: Record<Direction, Manner>[]): Design =>
      entryOf(tried, manners.map((own, at) => this.maker.stageOf(layout, at, own).key).join(), () =>
        this.designOf(layout, manners),
      );
    for (const manner of ["within", "ends"] as const) {
      let manners = layout.parts.map((): Record<Direction, Manner> => ({ in: manner, out: manner }));
      for (const [at, direction] of layout.parts.flatMap((_, part) =>
        (["out", "in"] as const).map((way) => [part, way] as const),
      )) {
        const changed = manners.with(at, { ...manners[at], [direction]: manner === "ends" ? "within" : "ends" });
        if (designFor(changed).cost < designFor(manners).cost) manners = changed;
      }
    }
    return [...tried.values()].reduce((a, b) => (b.cost < a.cost ? b : a));
  }

  private mostPromising(layouts: Layout[], limit: number): Design | undefined {
    const boundOf = (layout: Layout): number => {
      const loads = layout.parts.map((part, at) => {
        const stage = this.maker.stageOf(layout, at, { in: "within", out: "within" });
        return (OPTIMISM * this.work(part) + movingCycles(stage) + this.burdenOf(part)) / part.copies;
      });
      return this.costOf(layout, Math.max(...loads));
    };
    const bounded = layouts.map((layout) => ({ layout, bound: boundOf(layout) })).sort((a, b) => a.bound - b.bound);
    let best: Design | undefined;
    for (const [at, { layout, bound }] of bounded.entries()) {
      if (bound >= (best?.cost ?? limit) || (at >= LAYOUTS_TIMED && best) || at >= 4 * LAYOUTS_TIMED) break;
      const design = this.bestManners(layout);
      if (design.cost < (best?.cost ?? limit)) best = design;
    }
    return best;
  }

  private compile(stage: Stage): void {
    const { first, end, key, copies } = stage;
    const binary = this.kernels.has(key) ? this.kernels.get(key) : this.kernelOf(stage);
    const trace = binary && measuredTrace(binary, copies);
    const isNew = !this.kernels.has(key);
    this.kernels.set(key, binary);
    this.traces.set(traceKey(stage), trace);
    this.guesses = new Map();
    if (isNew && (!trace || trace.reloading > 0))
      this.burdens.push({ first, end, cycles: trace?.reloading ?? Infinity });
    if (trace) this.learn(stage, trace.cycles - trace.reloading - movingCycles(stage));
  }

  private kernelOf(stage: Stage): Binary | undefined {
    this.goal.onStep(`compiling stage ${this.kernels.size + 1}`);
    try {
      const { binary, searchSteps } = compileGraph(stageGraph(this.flow, stage), this.goal.compile);
      this.searchSteps += searchSteps;
      return binary;
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      this.refusal = firstError(error);
      return undefined;
    }
  }

  /** What the steps that were measured before do not account for goes to the others. */
  private learn(stage: Stage, cycles: number): void {
    const steps = upTo(stage.end - stage.first, (at) => stage.first + at);
    const guessOf = (step: number): number => Math.max(this.cycles[step], laneCycles(passagesWithin(stage, step)));
    const fresh = steps.filter((step) => !this.isMeasured[step] && this.flow.tasks[step].hasLoop);
    const [all, ofFresh] = [sumOf(steps, guessOf), sumOf(fresh, guessOf)];
    const scale = fresh.length > 0 ? Math.max(0.3, (cycles - all + ofFresh) / ofFresh) : Math.min(1, cycles / all);
    for (const step of fresh.length > 0 ? fresh : steps)
      this.cycles[step] = scale * (fresh.length > 0 ? guessOf(step) : this.cycles[step]);
    for (const step of steps) this.isMeasured[step] = true;
  }
}

function traceKey({ key, copies }: Stage): string {
  return `${copies} ${key}`;
}

/** Between two routers of the Annabelle there are as many lanes as a tile has. */
function fitsTheLinks(layout: Layout): boolean {
  const wires = wiresOf(layout).flatMap(({ from, to }) => (from && to ? [[from[0], to[0]]] : []));
  return wires.every(([, last]) => wires.filter(([from, to]) => from < last && last <= to).length <= LANE_COUNT);
}
