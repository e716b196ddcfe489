// Chooses the functions and loops that the summary shows, and says for each what became of it.
import { cyclesWithin, uncovered } from "./choice.js";
import { declinedText, type FunctionOutcome } from "./outcomes.js";
import type { Prospects } from "./prospects.js";
import type { RegionProfile } from "./region-profile.js";
import type { Job } from "./request.js";
import type { Attempt } from "./search.js";

export function tableOf(job: Job, prospects: Prospects, best: Attempt | undefined): FunctionOutcome[] {
  const { program, names, alone } = job;
  const chosen = new Set(best?.chosen.map(({ profile }) => profile));
  const shown = uncovered(job.profile, chosen);
  const holdsChosen = (profile: RegionProfile): boolean => [...chosen].some((one) => cyclesWithin(profile, one) > 0);
  const rows = [...prospects.values()].flatMap(({ profile, reason, kernel }): FunctionOutcome[] => {
    const { region, calls, cycles } = profile;
    if (!shown.has(profile) && !chosen.has(profile) && (region.loop || !names)) return [];
    const place = program.originOf(region.loop ?? region.body);
    const share = cycles / alone.summary.host.cycles;
    const row = { name: region.name, place, calls, share, hostCycles: Math.round(cycles) };
    const timing = best?.timings.get(profile);
    if (!chosen.has(profile) || !kernel) {
      const otherwise = holdsChosen(profile)
        ? "its parts gain more on their own"
        : "the program as a whole gained nothing by it";
      return [{ ...row, reason: reason ?? otherwise }];
    }
    if (!timing) return [{ ...row, reason: "it is part of a caller that runs on tiles" }];
    const declined = declinedText(program, kernel, timing);
    if (timing.taken.calls === 0) return [{ ...row, reason: declined }];
    return [
      {
        ...row,
        tileCalls: timing.taken.calls,
        tileCycles: timing.taken.cycles,
        pieces: kernel.variants[0].cutting,
        declined,
      },
    ];
  });
  const neverCalled = names?.filter((name) => !rows.some((row) => row.name === name)) ?? [];
  const reason = "the program never calls it, or its result is never used";
  return [...rows, ...neverCalled.map((name) => ({ name, calls: 0, share: 0, reason }))];
}
