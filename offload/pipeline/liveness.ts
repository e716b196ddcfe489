// Whether an array between two stages must come back to the host when a batch ends. In doubt, it must.
import type { PipelinePlan } from "../../backend/host/pipeline-plan.js";
import { sumOf } from "../../support/lists.js";
import type { Operand } from "../candidate.js";
import type { Site } from "./site.js";
import { LOOP_WORDS, statementEnd, wordsIn } from "./statements.js";

/** Whether the variable is named anywhere but in its declaration and in the chain. */
export function isSeenOutside({ program, loop }: Site, { external, address, name }: Operand): boolean {
  if (external.role === "pointee") return true;
  const { within, chain } = loop;
  const [root] = (address?.roots?.[0].name ?? name).split(/[.~]/);
  const count = (words: string[]): number => words.filter((word) => word === root).length;
  const scopes = address?.roots
    ? program.units.map((unit) => program.tokensOf(unit).map(({ text }) => text))
    : [wordsIn(within.tokens, within.whole)];
  return sumOf(scopes, count) - sumOf(chain, (span) => count(wordsIn(within.tokens, span))) > 1;
}

/**
 * Whether the host may run the chain with other numbers while the variable lives, as for a short last frame. It may then
 * read cells that the frames before have left.
 */
export function mayBeUsedOtherwise(
  { loop: { within, whole }, host }: Site,
  { fixed, watched }: Pick<PipelinePlan, "fixed" | "watched">,
  { address }: Operand,
): boolean {
  const { tokens, body } = within;
  const isRepeated = wordsIn(tokens, body).some((word, offset) => {
    const at = body[0] + offset;
    return word === "goto" || (LOOP_WORDS.includes(word) && at < whole[0] && statementEnd(tokens, at) >= whole[1]);
  });
  const hostChanges =
    host.stops.length > 0 ||
    host.movesPointers ||
    watched.some(({ given }) => fixed.some((one) => one.given === given));
  return fixed.length > 0 && (address?.roots !== undefined || isRepeated || hostChanges);
}
