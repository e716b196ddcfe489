// Replaces the guess at a region's gain by what a trial has measured, and corrects the guesses for its relatives.
import { sumOf } from "../support/lists.js";
import { cyclesWithin } from "./choice.js";
import { declinedText, slowText } from "./outcomes.js";
import type { Program } from "./program.js";
import type { Prospect, Prospects } from "./prospects.js";
import type { RegionProfile } from "./region-profile.js";
import type { Timing } from "./trial.js";

/** A region is much the same as one around it if it has these shares of its cycles and of its operations. */
const [NEARLY_ALL, MOST_CODE] = [0.9, 0.8];

function nodesOf(prospect: Prospect | undefined): number {
  return sumOf(prospect?.request?.prepared.graph.blocks ?? [], ({ nodes }) => nodes.length);
}

/**
 * A region around one that has fallen short of its estimate will too. So will those inside, unless the cause was
 * reloading, or a part that is so slow on a tile that leaving it to the host may pay.
 */
function correctRelatives(
  prospects: Prospects,
  measured: RegionProfile,
  shortfall: number,
  gain: number,
  { configure: configuring, compute, transfer }: Timing,
): void {
  // Code that is too large or too slow for a tile is no better for lacking a loop around it, unless more tiles share it.
  const [own, isUnfit] = [prospects.get(measured), gain <= 0 && configuring + compute - transfer > measured.cycles / 2];
  const inherited = gain > measured.cycles / 2 ? Math.max(0, shortfall - configuring) : 0;
  for (const other of prospects.values()) {
    const { profile } = other;
    if (other.isMeasured || other.gain <= 0 || shortfall <= 0 || profile === measured) continue;
    const within = cyclesWithin(measured, profile);
    other.gain -= (shortfall * cyclesWithin(profile, measured) + inherited * within) / measured.cycles;
    const isSameCode = isUnfit && nodesOf(other) > MOST_CODE * nodesOf(own) && (other.tiles ?? 1) <= (own?.tiles ?? 1);
    if ((profile.calls === measured.calls || isSameCode) && within > NEARLY_ALL * measured.cycles)
      other.gain = Math.min(other.gain, gain);
    if (other.gain <= 0) other.reason = `it is much the same as ${measured.region.name}, which gained too little`;
  }
}

export function learn(program: Program, prospects: Prospects, prospect: Prospect, timing: Timing): void {
  const { profile, kernel } = prospect;
  if (!kernel) return;
  const { taken, calls, cycles, hasLost } = timing;
  const onHost =
    hasLost && calls <= profile.first.length
      ? sumOf(profile.first.slice(0, calls), (one) => one)
      : (profile.cycles * taken.calls) / profile.calls;
  // Some of its calls may have been part of an outer region's.
  const gain = hasLost ? 0 : ((onHost - cycles) * profile.calls) / calls;
  correctRelatives(prospects, profile, prospect.gain - gain, gain, timing);
  Object.assign(prospect, { gain, isMeasured: true });
  if (prospect.gain > 0) return;
  prospect.reason = taken.calls > 0 ? slowText(timing, onHost) : declinedText(program, kernel, timing);
}
