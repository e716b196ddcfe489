// Suggestions for names that users misspell.
import { closest, distance } from "fastest-levenshtein";

/** "did you mean 'x'?" for a misspelt name, or undefined when nothing is close. */
export function didYouMean(name: string, known: readonly string[]): string | undefined {
  if (known.length === 0) return undefined;
  const lowered = known.map((candidate: string): string => candidate.toLowerCase());
  const best = closest(name.toLowerCase(), lowered);
  // A name must have something in common with its suggestion, however short it is.
  const allowed = Math.min(Math.max(name.length, best.length) - 1, Math.max(2, name.length / 3));
  if (distance(name.toLowerCase(), best) > allowed) return undefined;
  return `did you mean '${known[lowered.indexOf(best)]}'?`;
}
