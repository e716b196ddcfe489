// One or two computations, each in one of its many spellings, in the surroundings that library code gives them.
import * as c from "../arithmetic.js";
import type { Program } from "../program.js";
import { COMPUTATIONS } from "./computations.js";
import { under } from "./loops.js";
import { type Code, Nest } from "./nest.js";

export function inContext(nest: Nest, code: Code[]): Code[] {
  const { draw } = nest;
  const [enable, frame] = [() => `${nest.scalar("mode", c.U8).text} % 5`, nest.name("frame")];
  const frames = () => nest.size("frames", 0, draw.int(2, 3)).text;
  return draw.weighted([
    [6, () => code],
    [1, () => [`if (${enable()} == 1) return;`, ...code]],
    [nest.sizes.length > 0 ? 1 : 0, () => [`if (${draw.pick(nest.sizes).text} < ${draw.int(1, 2)}) return;`, ...code]],
    [1, () => [under(nest, `if (${enable()} != 1)`, code)]],
    [1.5, () => [under(nest, `for (int ${frame} = 0; ${frame} < ${frames()}; ${frame}++)`, code)]],
  ]);
}

export function spelled(program: Program): string[] {
  const nest = new Nest(program);
  const { draw } = program;
  const parts = draw.list("computation", 1, draw.pick([1, 1, 2, 3]), () =>
    inContext(nest, draw.pick(COMPUTATIONS)(nest)),
  );
  return nest.finish(parts.length > 1 ? inContext(nest, parts.flat()) : parts[0]);
}
