// Suggestions for names that users misspell.
import { closest, distance } from "fastest-levenshtein";

/** "did you mean 'x'?" for a misspelt name, or undefined when nothing is close. */
export function didYouMean(name: string, known: readonly string[]): string | undefined {
  if (known.length === 0) return undefined;
  const lowered = known.map((candidate: string): string => candidate.toLowerCase());
  const best = closest(name.toLowerCase(), lowered);
  if (distance(name.toLowerCase(), best) > Math.max(2, name.length / 3)) return undefined;
  return `did you mean '${known[lowered.indexOf(best)]}'?`;
}
