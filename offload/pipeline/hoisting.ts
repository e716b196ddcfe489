// The chain is put in a block of its own, so what it declares for the host code after it must move in front of it.
import { Program } from "../program.js";
import { type FrameLoop, frameLoopsOf, isHoistable } from "./frame-loops.js";
import { declaratorsOf, type Edit, edited, offsetOf, wordsIn } from "./statements.js";

export interface LoopInProgram {
  program: Program;
  loop: FrameLoop;
}

/** The edits must lie inside the loop, and keep the numbers of the lines. */
export function withEdits({ program, loop }: LoopInProgram, edits: Edit[]): LoopInProgram {
  if (edits.length === 0) return { program, loop };
  const texts = edited(program, edits);
  const other = new Program(
    program.units.map((unit, at) => ({ ...unit, text: texts[at] })),
    [],
  );
  const found = frameLoopsOf(other).find(
    ({ within, whole }) => within.unit.name === loop.within.unit.name && whole[0] === loop.whole[0],
  );
  return found ? { program: other, loop: { ...found, name: loop.name } } : { program, loop };
}

/** `int sum = 0, y[8];` in a chain becomes `int sum, y[8];` before it, and `sum = 0;`. Lines keep their numbers. */
function hoistingEdits(program: Program, { within: { tokens, unit }, chain, tail }: FrameLoop): Edit[] {
  const used = new Set(tail.flatMap((span) => wordsIn(tokens, span)));
  const blank = (at: number): Edit => ({
    unit,
    offset: offsetOf(program, tokens[at]),
    text: "",
    removed: tokens[at].text.length,
  });
  return chain.flatMap((statement) => {
    const declarators = declaratorsOf(tokens, statement);
    if (!declarators.some(({ name }) => used.has(tokens[name].text))) return [];
    const earlier = wordsIn(tokens, [chain[0][0], statement[0]]);
    if (!isHoistable(tokens, statement) || declarators.some(({ name }) => earlier.includes(tokens[name].text)))
      return [];
    const [moved, edits]: [string[], Edit[]] = [[], []];
    for (let at = statement[0]; at < statement[1]; at++) {
      const assigned = declarators.find(({ name, equals, end }) => equals !== undefined && at >= name && at <= end);
      if (!assigned || at === assigned.name || at === assigned.end) moved.push(tokens[at].text);
      if (!assigned || at === assigned.end) edits.push({ ...blank(at), text: assigned ? ";" : "" });
    }
    return [{ unit, offset: program.offsetAfter(tokens[chain[0][0] - 1]), text: ` ${moved.join(" ")}` }, ...edits];
  });
}

export function withDeclarationsHoisted(original: LoopInProgram): LoopInProgram {
  const { program, loop } = withEdits(original, hoistingEdits(original.program, original.loop));
  const { tokens } = loop.within;
  const used = new Set(loop.tail.flatMap((span) => wordsIn(tokens, span)));
  // Those that the chain starts with are host code now.
  const count =
    1 + loop.chain.findLastIndex((one) => declaratorsOf(tokens, one).some(({ name }) => used.has(tokens[name].text)));
  const chain = loop.chain.slice(Math.min(count, loop.chain.length - 1));
  const start = program.offsetAfter(tokens[chain[0][0] - 1]);
  const region = { ...loop.region, loop: tokens[chain[0][0]].at, statements: chain.length, start };
  return { program, loop: { ...loop, region, chain, head: [...loop.head, ...loop.chain.slice(0, -chain.length)] } };
}
