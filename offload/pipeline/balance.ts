// Searches for the stages with which a frame takes fewest cycles. Compiling is what costs time, so each round compiles
// the design that promises most, and corrects its guesses about the steps by what the kernels really take.
import type { CompileOptions } from "../../driver/compile.js";
import { entryOf, sumOf, upTo } from "../../support/lists.js";
import type { Binary } from "../../tile/binary.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import { Refusal } from "../refusal.js";
import { type Dataflow, HOST } from "./dataflow.js";
import { StageKernels } from "./kernels.js";
import { type InputTypes, type Layout, LayoutMaker, type Part, wiresOf } from "./layout.js";
import { type Direction, type Manner, type Stage, StageMaker } from "./stage.js";
import { movingCycles, periodOf, type Trace } from "./timing.js";

const MOST_COPIES = 4;
const MOST_KERNELS = 24;
/** Once a design works, no kernel is compiled after so many steps of the mapper's search. */
const MOST_SEARCH_STEPS = 5_000_000;
/** So many layouts are timed in each round. */
const LAYOUTS_TIMED = 10;
/** The cost of a design that is not wholly compiled counts so many times. */
const DOUBT = 1.04;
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
  private readonly kernels: StageKernels;
  private doubt = DOUBT;

  constructor(
    private readonly flow: Dataflow,
    inputTypes: InputTypes,
    private readonly goal: Goal,
  ) {
    const layouts = new LayoutMaker(flow, inputTypes);
    this.maker = new StageMaker(flow);
    this.kernels = new StageKernels(flow, goal.compile);
    this.layouts = subsetsOf(flow.cuts, goal.tiles - 1)
      .flatMap((cuts) => this.partsFor([0, ...cuts, flow.tasks.length]))
      .flatMap((parts) => layouts.layoutOf(parts) ?? [])
      .filter(fitsTheLinks);
  }

  /** Throws a Refusal if nothing works. */
  search(): Balanced {
    const { kernels, layouts } = this;
    const most = layouts.reduce((count, { parts }) => Math.max(count, parts.length), 0);
    const finest = layouts.filter(({ parts }) => parts.length === most);
    let best: Design | undefined;
    for (;;) {
      const isSpent = best
        ? kernels.binaries.size >= MOST_KERNELS || kernels.searchSteps > MOST_SEARCH_STEPS
        : kernels.binaries.size >= 2 * MOST_KERNELS;
      this.doubt = isSpent ? Infinity : DOUBT;
      // Short stages compile quickly and tell most about each step, so the first design has as many as there can be.
      const first = best ? undefined : this.mostPromising(finest, Infinity);
      const design = first ?? this.mostPromising(layouts, best?.cost ?? Infinity);
      const missing = design?.stages.filter((stage) => !kernels.isCompiled(stage)) ?? [];
      if (!design) break;
      if (missing.length === 0) best = design;
      else this.compileOneOf(missing);
    }
    if (!best) throw kernels.refusal ?? new Refusal("its stages need more lanes than the tiles have");
    const binaries = best.stages.flatMap(({ key }) => kernels.binaries.get(key) ?? []);
    return { ...best, flow: this.flow, binaries, traces: best.stages.flatMap((stage) => kernels.traceOf(stage) ?? []) };
  }

  /** The slowest is the likeliest to show that the design is no good. */
  private compileOneOf(stages: Stage[]): void {
    const loadOf = (stage: Stage): number => (this.kernels.traceOf(stage)?.cycles ?? 0) / stage.copies;
    this.goal.onStep(`compiling stage ${this.kernels.binaries.size + 1}`);
    this.kernels.compile(stages.reduce((a, b) => (loadOf(b) > loadOf(a) ? b : a)));
  }

  /** Every way to give stages without state the same number of copies. */
  private partsFor(bounds: number[]): Part[][] {
    const parts = bounds.slice(1).map((end, at) => ({ first: bounds[at], end, copies: 1 }));
    const free = parts.filter(({ first, end }) => !this.flow.tasks.slice(first, end).some(({ hasState }) => hasState));
    const spare = this.goal.tiles - parts.length;
    const heaviest = free.toSorted((a, b) => this.kernels.workOf(b) - this.kernels.workOf(a)).slice(0, MOST_COPIES);
    const copied = upTo(MOST_COPIES - 1, (at) => at + 2).flatMap((copies) =>
      subsetsOf(heaviest, Math.floor(spare / (copies - 1)))
        .slice(1)
        .map((some) => parts.map((part) => (some.includes(part) ? { ...part, copies } : part))),
    );
    return [parts, ...copied];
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
    const traces = stages.flatMap((stage) => this.kernels.traceOf(stage) ?? []);
    const reloading = sumOf(traces, (trace) => trace.reloading);
    // Configurations share the host's link with the frames, and need one of its lanes.
    const feeds = wiresOf(layout).filter(({ from }) => !from);
    const isPossible = traces.length === stages.length && (reloading === 0 || feeds.length < LANE_COUNT);
    const onLink = reloading + sumOf(feeds, ({ channel, turns }) => channel.words / turns);
    const period = isPossible ? Math.max(periodOf(layout, traces), onLink) : Infinity;
    // What has yet to be compiled must promise enough to be worth that.
    const isGuess = !stages.every((stage) => this.kernels.isCompiled(stage));
    return { layout, stages, period, cost: this.costOf(layout, period) * (isGuess ? this.doubt : 1) };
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
        return Math.min(this.kernels.workOf(part) + movingCycles(stage), this.kernels.fewestCycles(part)) / part.copies;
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
}

/** Between two routers of the Annabelle there are as many lanes as a tile has. */
function fitsTheLinks(layout: Layout): boolean {
  const wires = wiresOf(layout).flatMap(({ from, to }) => (from && to ? [[from[0], to[0]]] : []));
  return wires.every(([, last]) => wires.filter(([from, to]) => from < last && last <= to).length <= LANE_COUNT);
}
