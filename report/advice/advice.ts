// Finds the changes that would save most cycles. Each is compiled and run on the report's inputs, so that no figure
// is a guess. The budgets count steps and not seconds, so the same kernel always gets the same advice.
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import type { Graph } from "../../cdfg/graph.js";
import { callKernel, oneCall } from "../../driver/calls.js";
import type { Compilation } from "../../driver/compilation.js";
import { contentsAsData, readInputs } from "../../driver/data/inputs.js";
import { MontiumError, required } from "../../support/errors.js";
import { groupBy, sumOf } from "../../support/lists.js";
import type { DataObject } from "../../support/scalars.js";
import { firstCallCycles, totalCycles } from "../answers.js";
import { quotedPlace, workByPlace } from "../places.js";
import type { BlockProfile, Profile } from "../profile.js";
import type { Advice, Change, TileReport } from "../types.js";
import { divisionExperiments } from "./divisions.js";
import type { Experiment } from "./experiment.js";
import { fixExperiments } from "./fixing.js";
import { typeExperiments } from "./narrowing.js";
import { tileExperiments } from "./tiles.js";
import { Uses } from "./uses.js";

/** Schedules differ by a few percent for no reason that a user could act on. */
const LEAST_GAIN = 0.05;
/** A kernel of a few cycles is not worth a change for one or two of them. */
const LEAST_CYCLES_SAVED = 3;
/** More would no longer be the few that matter, and one kind could crowd out the others. */
const [MOST_CHANGES, MOST_OF_A_KIND] = [4, 2];
/** Compile time follows a binary's sequencer lines. The search stops when its binaries have this many in all. */
const LINE_BUDGET = 400;
const MOST_TRIES = 10;
/** A change that unrolls the kernel beyond this, and beyond its present size, would take many seconds to map. */
const MOST_OPERATIONS = 2000;

/** Called before a change is compiled, with its number, so that a long search can show its progress. */
export type OnTry = (count: number) => void;

interface Outcome extends Pick<Change, "cycles" | "firstCall"> {
  experiment: Experiment;
}

function operationsIn({ blocks }: Graph): number {
  return sumOf(blocks, ({ nodes }) => nodes.length);
}

function linesOf({ binary }: Compilation): number {
  return sumOf(binary.configurations, ({ lines }) => lines.length);
}

function gains(after: number, before: number): boolean {
  return before - after >= Math.max(LEAST_CYCLES_SAVED, LEAST_GAIN * before);
}

/** The loop around the block that takes most cycles. A kernel that is split loses its time as a whole. */
function placeOfMostTime({ source, binary, allocation }: Compilation, blocks: BlockProfile[]): SourcePlace | undefined {
  const hottest = blocks.reduce((most, block) => (block.cycles > most.cycles ? block : most));
  const loop = binary.configurations.length === 1 ? allocation.program.flow.loopOf.get(hottest.block) : undefined;
  return loop?.header.at ?? source.at;
}

/** The kinds that usually gain most come first, since the budget may end early. */
function experimentsFor(compilation: Compilation, profile: Profile, report: TileReport): Experiment[] {
  const { source, binary } = compilation;
  const uses = new Uses(source);
  const blocks = [...profile.blocks.values()];
  const tiles = tileExperiments(report, binary.parameters, placeOfMostTime(compilation, blocks));
  const areInputsGiven = report.inputs === "given";
  const reloadsMost = report.cycles.reconfigure > report.cycles.run;
  return [
    ...(reloadsMost ? tiles.splice(0, 1) : []),
    ...fixExperiments(compilation, profile, uses, areInputsGiven),
    ...divisionExperiments(source, workByPlace(blocks), uses),
    ...typeExperiments(compilation, profile.inputs, uses, areInputsGiven),
    ...tiles,
  ];
}

class Search {
  readonly gainful: Outcome[] = [];
  readonly failures: string[] = [];
  tried: number = 0;
  private lines: number = 0;
  private readonly original: Compilation;
  /** The inputs by their C names, since each binary has variables of its own. */
  private readonly data: DataObject;
  private readonly cycles: number;

  constructor(original: Compilation, profile: Profile, cycles: number) {
    this.original = original;
    this.data = contentsAsData(original.binary, profile.inputs, "in");
    this.cycles = cycles;
  }

  /** Takes experiments from the queue until it is empty or the budget is spent. */
  work(queue: Experiment[], onTry?: OnTry): void {
    while (queue.length > 0 && this.tried < MOST_TRIES && this.lines < LINE_BUDGET) {
      const [experiment] = queue.splice(0, 1);
      onTry?.(this.tried + 1);
      const result = this.attempt(experiment);
      if (!result || !gains(result.outcome.cycles, this.cycles)) continue;
      if (experiment.narrowDown) {
        // What has been explored is always followed up, or its compile time would be lost.
        const narrower = experiment.narrowDown(result.compilation);
        const outcome = narrower && this.attempt(narrower)?.outcome;
        if (outcome && gains(outcome.cycles, this.cycles)) this.gainful.push(outcome);
      } else this.gainful.push(result.outcome);
      queue.push(...(experiment.parts ?? []));
    }
  }

  private compile({ edited, options }: Experiment): Compilation {
    const { source, optimised, recompile } = this.original;
    const most = Math.max(MOST_OPERATIONS, 2 * operationsIn(source), 2 * operationsIn(optimised));
    function observe(_: string, graph: Graph): void {
      if (operationsIn(graph) > most) throw new MontiumError("the kernel would grow too large to try it quickly");
    }
    return required(recompile, "way to compile again")(edited?.() ?? source, { ...options, observe });
  }

  /** A change that cannot be compiled or run is no reason to withhold the report, so its error is only recorded. */
  private attempt(experiment: Experiment): { compilation: Compilation; outcome: Outcome } | undefined {
    this.tried++;
    let compilation: Compilation | undefined;
    try {
      compilation = this.compile(experiment);
      const call = oneCall(readInputs(compilation.binary, this.data, []));
      const run = callKernel(compilation.binary, call, { maxCycles: this.cycles });
      return { compilation, outcome: { experiment, cycles: totalCycles(run), firstCall: firstCallCycles(run) } };
    } catch (error) {
      // A run that is stopped for taking longer than the original has not failed: it has only gained nothing.
      if (!compilation || !(error instanceof MontiumError))
        this.failures.push(`${experiment.action}: ${error instanceof Error ? error.message : error}`);
      return undefined;
    } finally {
      this.lines += linesOf(compilation ?? this.original);
    }
  }
}

/** A combination is not worth its trouble if one of its parts gains nearly as much. */
function bestOf(outcomes: Outcome[]): Outcome[] {
  const isMatchedByPart = ({ experiment, cycles }: Outcome): boolean =>
    outcomes.some((part) => experiment.parts?.includes(part.experiment) && !gains(cycles, part.cycles));
  const ranked = outcomes.filter((outcome) => !isMatchedByPart(outcome)).sort((a, b) => a.cycles - b.cycles);
  const kinds = [...groupBy(ranked, ({ experiment }) => experiment.kind).values()];
  const kept = new Set(kinds.flatMap((own) => own.slice(0, MOST_OF_A_KIND)));
  return ranked.filter((outcome) => kept.has(outcome)).slice(0, MOST_CHANGES);
}

function changeOf({ experiment: { kind, at, action, flags, edits, caveat }, ...cycles }: Outcome): Change {
  return { kind, ...quotedPlace(at), action, flags, edits, caveat, ...cycles };
}

export function adviceFor(compilation: Compilation, profile: Profile, report: TileReport, onTry?: OnTry): Advice {
  const search = new Search(compilation, profile, totalCycles(report));
  const queue = experimentsFor(compilation, profile, report);
  search.work(queue, onTry);
  const { gainful, tried, failures } = search;
  return { changes: bestOf(gainful).map(changeOf), tried, untried: queue.length, failures };
}
