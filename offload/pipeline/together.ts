// Lets a program have several pipelines, which take the tiles in turn. Each is made for the program as it was written,
// and their changes to its text are then put together.
import type { Program } from "../program.js";
import { refuse } from "../refusal.js";
import type { FrameLoop } from "./frame-loops.js";
import { type Definition, type Edit, edited, wordsIn } from "./statements.js";

/** Whether `inner` may run during a frame of `outer`. Their batches would then need the tiles at once. */
export function mayRunInside(inner: FrameLoop, outer: FrameLoop, definitions: Definition[]): boolean {
  const isInText =
    inner.within.unit === outer.within.unit && inner.whole[0] >= outer.whole[0] && inner.whole[0] < outer.whole[1];
  const named = new Set(wordsIn(outer.within.tokens, outer.whole));
  for (const name of named)
    for (const { tokens, body } of definitions.filter((one) => one.name === name))
      for (const word of wordsIn(tokens, body)) named.add(word);
  return isInText || named.has(inner.within.name);
}

/** A read in the program's text can be handed to only one pipeline. */
export function checkReadsApart({ within, reads }: FrameLoop, others: FrameLoop[]): void {
  for (const other of others.filter((one) => one.within.unit === within.unit))
    for (const { through } of reads.filter(({ at }) => other.reads.some((read) => read.at === at)))
      refuse(`it reads through ${through?.callee.name}, as the pipeline of ${other.name} does`);
}

/** What turns the program into `texts`, which have the same lines: an edit for each line that differs. */
function editsTo({ units }: Program, texts: string[]): Edit[] {
  return units.flatMap((unit, at) => {
    const [old, changed] = [unit.text.split("\n"), texts[at].split("\n")];
    if (old.length !== changed.length) throw new Error("a pipeline has changed the numbers of the lines");
    let start = 0;
    return old.flatMap((line, number): Edit[] => {
      const [offset, other] = [start, changed[number]];
      start += line.length + 1;
      if (other === line) return [];
      const shorter = Math.min(line.length, other.length);
      let [head, tail] = [0, 0];
      while (head < shorter && line[head] === other[head]) head++;
      while (head + tail < shorter && line.at(-1 - tail) === other.at(-1 - tail)) tail++;
      const text = other.slice(head, other.length - tail);
      return [{ unit, offset: offset + head, text, removed: line.length - head - tail }];
    });
  });
}

/** Each version is the program's text with one pipeline. Throws a Refusal if two of them change the same code. */
export function mergedTexts(program: Program, versions: { loop: FrameLoop; texts: string[] }[]): string[] {
  // One loop may start right where another ends.
  const inOrder = versions.toSorted((a, b) => a.loop.whole[0] - b.loop.whole[0]);
  const edits = inOrder.map(({ texts }) => editsTo(program, texts));
  const endOf = ({ offset, removed = 0 }: Edit): number => offset + removed;
  const clash = (a: Edit, b: Edit): boolean => a.unit === b.unit && a.offset < endOf(b) && b.offset < endOf(a);
  if (
    edits.some((own, at) =>
      edits
        .slice(0, at)
        .flat()
        .some((earlier) => own.some((one) => clash(earlier, one))),
    )
  )
    refuse("it shares a line with another pipeline");
  return edited(program, edits.flat());
}
