// Kernels that stream through lanes, for ever or for a counted number of words.
import * as c from "./arithmetic.js";
import { condition, expression, type Place } from "./expressions.js";
import { filterWithState, loop, tripCount } from "./filters.js";
import type { Program } from "./program.js";
import { block, braced } from "./statements.js";

/** A counted loop reads no more words than this from a lane, and every input lane holds as many. */
export const LANE_WORDS = 36;

function streaming(program: Program, readsEachPass: number, body: string[]): string[] {
  if (program.draw.chance(0.6)) return braced("for (;;)", body);
  return loop("n", tripCount(program, program.draw.int(1, LANE_WORDS / readsEachPass)), body);
}

export function streamingFilter(program: Program, real: boolean): string[] {
  const { setup, step } = filterWithState(program, real);
  const suffix = real ? "_float" : "";
  const lane = () => program.draw.int(0, 3);
  const body = step(`montium_read${suffix}(${lane()})`, (value) => `montium_write${suffix}(${lane()}, ${value});`);
  return [...setup, ...streaming(program, 1, body)];
}

export function streamingStatements(program: Program): string[] {
  const { draw } = program;
  const scalar = (prefix: string, type: c.CType): Place => ({ prefix, dims: [], type, writable: true });
  const reads = draw.list("read", 1, 3, (i) => `int16_t in${i} = montium_read(${draw.int(0, 3)});`);
  const context = program.context([...reads.map((_, i) => scalar(`in${i}`, c.I16))], 6);
  const state = scalar("state", draw.pick(context.types));
  context.places.push(state);
  const work = draw.chance(0.7) ? block({ ...context, depth: 2, passes: 4 }, 2) : [];
  const writes = draw.list("write", 1, 2, () => {
    const guard = draw.chance(0.15) ? `if (${c.bare(expression(context, 1))}) ` : "";
    const value = expression(context, 2);
    const helper = draw.pick(["", "", "montium_add_sat", "montium_sub_sat", "montium_mul_q15"]);
    return `${guard}montium_write(${draw.int(0, 3)}, ${helper ? `${helper}(${value.text}, in0)` : c.bare(value)});`;
  });
  return [`${state.type.name} state = 0;`, ...streaming(program, reads.length, [...reads, ...work, ...writes])];
}

/** Lanes that run at different rates: frames, decimation, and reads and writes that the data decides on. */
export function unevenStreams(program: Program): string[] {
  const { draw } = program;
  const [from, to] = [draw.int(0, 3), draw.int(0, 3)];
  const [read, frame] = [`montium_read(${from})`, draw.int(2, 6)];
  const context = program.context([{ prefix: "frame", dims: [frame], type: c.I16, writable: true }], 4);
  const write = (counters: c.Expr[] = []) =>
    `montium_write(${to}, ${c.bare(expression({ ...context, counters }, 2))});`;
  const some = () => draw.pick([`${draw.int(1, frame)}`, `(frame[0] & ${frame > 3 ? 3 : 1})`]);
  const steps = draw.list("step", 1, 3, () =>
    draw.pick([
      () => loop("k", some(), [`frame[k] = montium_read(${draw.int(0, 3)});`]),
      () => loop("k", some(), [write([c.within("k", c.INT, [0, frame - 1])])]),
      () => [`if (${c.bare(condition(context, 1))}) frame[${frame - 1}] = ${read};`],
      () => [`if (++phase == ${draw.int(2, 4)}) { phase = 0; ${write()} }`],
      () => [`while ((frame[1] = ${read}) < 0) ${write()}`],
      () => block({ ...context, depth: 2, passes: 4 }, 2),
    ])(),
  );
  const body = [`frame[0] = ${read};`, ...steps.flat(), write()];
  return [`int16_t frame[${frame}] = {0}, phase = 0;`, ...braced("for (;;)", body)];
}
