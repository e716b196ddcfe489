// Compiles the kernels of stages, and guesses from those what any other stage would take.
import type { Usage } from "../../backend/usage.js";
import { CompileError } from "../../cdfg/diagnostics.js";
import type { Compilation } from "../../driver/compilation.js";
import { type CompileOptions, compileGraph } from "../../driver/compile.js";
import { fillOf } from "../../driver/mapping/overfull.js";
import { entryOf, sumOf, upTo } from "../../support/lists.js";
import type { Binary } from "../../tile/binary.js";
import type { ParameterName } from "../../tile/parameters.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";
import { firstError } from "../candidate.js";
import type { Refusal } from "../refusal.js";
import type { Dataflow } from "./dataflow.js";
import type { Part } from "./layout.js";
import { passagesWithin, type Stage } from "./stage.js";
import { stageGraph } from "./stage-graph.js";
import { guessedTrace, laneCycles, measuredTrace, movingCycles, type Trace } from "./timing.js";

/** A kernel that is not compiled yet is given the benefit of the doubt. */
const OPTIMISM = 0.92;
/** Steps in one kernel share some entries of its tables, so together they need about this much of what each does. */
const SHARING = 0.7;
/** What a frame loses for each configuration's worth of entries beyond the first, by reloads and by slower loops. */
const OVERFLOW_CYCLES = 1500;

type Stretch = Pick<Part, "first" | "end">;

function traceKey({ key, copies }: Stage): string {
  return `${copies} ${key}`;
}

export class StageKernels {
  readonly binaries = new Map<string, Binary | undefined>();
  searchSteps = 0;
  /** Why the last kernel that failed did so. */
  refusal?: Refusal;
  /** By step. Its entries are known once it has been part of a kernel. */
  private readonly cycles: number[];
  private readonly usages: (Usage | undefined)[] = [];
  private readonly traces = new Map<string, Trace | undefined>();
  private readonly fewest = new Map<string, number>();
  private guesses = new Map<string, Trace>();
  /** Stretches of steps that need several configurations, or do not compile. What holds one of them is no better. */
  private readonly burdens: (Stretch & { cycles: number })[] = [];

  constructor(
    private readonly flow: Dataflow,
    private readonly options: CompileOptions,
  ) {
    this.cycles = flow.tasks.map(({ cycles }) => cycles);
  }

  isCompiled(stage: Stage): boolean {
    return this.traces.has(traceKey(stage));
  }

  /** Undefined if it cannot be a kernel. */
  traceOf(stage: Stage): Trace | undefined {
    if (this.isCompiled(stage)) return this.traces.get(traceKey(stage));
    const burden = this.burdenOf(stage);
    if (burden === Infinity) return undefined;
    return entryOf(this.guesses, traceKey(stage), () =>
      guessedTrace(stage, (step) => OPTIMISM * this.cycles[step], burden),
    );
  }

  /** The cycles of a frame, apart from its lanes. */
  workOf(stretch: Stretch): number {
    return OPTIMISM * sumOf(this.cycles.slice(stretch.first, stretch.end), (cycles) => cycles) + this.burdenOf(stretch);
  }

  /** The best of the kernels that have just these steps. */
  fewestCycles({ first, end }: Stretch): number {
    return this.fewest.get(`${first} ${end}`) ?? Infinity;
  }

  compile(stage: Stage): void {
    const { first, end, key, copies } = stage;
    const isNew = !this.binaries.has(key);
    const compilation = isNew ? this.compilationOf(stage) : undefined;
    const binary = compilation?.binary ?? this.binaries.get(key);
    const trace = binary && measuredTrace(binary, copies);
    this.binaries.set(key, binary);
    this.traces.set(traceKey(stage), trace);
    this.guesses = new Map();
    this.fewest.set(`${first} ${end}`, Math.min(this.fewestCycles(stage), trace?.cycles ?? Infinity));
    if (isNew && (!trace || trace.reloading > 0))
      this.burdens.push({ first, end, cycles: trace?.reloading ?? Infinity });
    if (trace && compilation)
      this.learn(stage, trace.cycles - trace.reloading - movingCycles(stage), compilation.encoding.measure());
  }

  private burdenOf({ first, end }: Stretch): number {
    const within = this.burdens.filter((one) => first <= one.first && one.end <= end);
    const same = within.filter((one) => one.first === first && one.end === end);
    // Other lanes may yet let the same steps compile.
    const certain = within.filter((one) => one.cycles < Infinity || !same.includes(one) || same.length > 1);
    const together: Usage = {};
    for (const [name, entries] of this.usages.slice(first, end).flatMap((usage) => Object.entries(usage ?? {})))
      together[name as ParameterName] = (together[name as ParameterName] ?? 0) + SHARING * entries;
    const excess = Math.max(0, fillOf(together, resolveParameters(this.options.parameters)) - 1);
    return Math.max(OVERFLOW_CYCLES * excess, ...certain.map(({ cycles }) => cycles));
  }

  private compilationOf(stage: Stage): Compilation | undefined {
    try {
      const compilation = compileGraph(stageGraph(this.flow, stage), this.options);
      this.searchSteps += compilation.searchSteps;
      return compilation;
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      this.refusal = firstError(error);
      return undefined;
    }
  }

  /** What the steps that were measured before do not account for goes to the others. */
  private learn(stage: Stage, cycles: number, usage: Usage): void {
    const loops = upTo(stage.end - stage.first, (at) => stage.first + at).filter(
      (step) => this.flow.tasks[step].hasLoop,
    );
    const guessOf = (step: number): number => Math.max(this.cycles[step], laneCycles(passagesWithin(stage, step)));
    const fresh = loops.filter((step) => !this.usages[step]);
    const [all, ofFresh] = [sumOf(loops, guessOf), sumOf(fresh, guessOf)];
    const scale = Math.max(0.3, (cycles - all + ofFresh) / Math.max(1, ofFresh));
    for (const step of loops) {
      if (fresh.includes(step)) this.cycles[step] = scale * guessOf(step);
      else if (fresh.length === 0) this.cycles[step] *= Math.min(1, cycles / Math.max(1, all));
      this.usages[step] ??= Object.fromEntries(
        Object.entries(usage).map(([name, entries]) => [name, entries / loops.length]),
      );
    }
  }
}
