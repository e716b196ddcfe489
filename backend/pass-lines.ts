// The lines of one pass of a pipelined loop: one interval, in which stage s works on the iteration that started s passes
// earlier.

import type { Action, BlockAllocation, Pipelining } from "../allocation/types.js";
import { type Polynomial, plus, times, ZERO } from "../cdfg/analysis/polynomials.js";
import type { Block } from "../cdfg/graph.js";
import type { WordProgram } from "../cdfg/words/program.js";
import { addAction, emptyLine, type Line } from "./lines.js";

/** The first and the last stage that work in a pass. */
export type Stages = [number, number];

/** An idle stage's reads go on, as that lets all passes share the AGUs' entries; so may its stores' steps, unwritten. */
function idleForm(action: Action, withStores: boolean): Action | undefined {
  if (action.kind !== "memory" || (action.source !== undefined && !(withStores && action.step.kind === "walk")))
    return undefined;
  return { ...action, source: undefined, selector: undefined, node: undefined };
}

export function passLines(
  program: WordProgram,
  { actions, cover }: BlockAllocation,
  { interval }: Pipelining,
  [first, last]: Stages,
  endsLikeKernel: boolean,
  lastNewStage: number = Infinity,
): { lines: Line[]; isBusy: boolean[] } {
  const lines = Array.from({ length: interval }, emptyLine);
  const isBusy: boolean[] = [];
  const lastRows: number[] = [];
  for (const action of actions)
    if (action.kind === "memory")
      lastRows[action.memory] = Math.max(lastRows[action.memory] ?? 0, action.time % interval);
  const loops = program.flow.loopsAround(cover.block).map(({ header }) => header);
  const strideOf = (memory: number, header: Block): Polynomial =>
    program.walks.find((walk) => walk.memory === memory && loops.includes(walk.root))?.strides.get(header) ?? ZERO;
  // Positions count from the iteration that stage 0 works on. A stage past `lastNewStage` is still in the run before.
  const rewindOf = (memory: number, stage: number): Polynomial => {
    const stride = strideOf(memory, cover.block);
    if (stage <= lastNewStage) return times(stride, stage);
    return plus(strideOf(memory, loops[1]), times(stride, stage - (program.hardwareTrips.get(cover.block)?.most ?? 0)));
  };
  for (const action of actions) {
    const [stage, row] = [Math.floor(action.time / interval), action.time % interval];
    const works = stage >= first && stage <= last;
    // Where paths through a pipeline part or meet, there is no room for a step on the way, so the AGUs must end as the kernel's do.
    const done = works
      ? action
      : idleForm(action, endsLikeKernel && action.kind === "memory" && lastRows[action.memory] === row);
    isBusy[row] ||= works;
    if (done) addAction(lines[row], done, done.kind === "memory" ? rewindOf(done.memory, stage) : ZERO);
  }

  return { lines, isBusy };
}
