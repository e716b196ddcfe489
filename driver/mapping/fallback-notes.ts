// Says where a mapping is slower than the compiler meant it to be, and why.
import { averageTrips } from "../../cdfg/analysis/frequencies.js";
import type { Diagnostic, SourcePlace } from "../../cdfg/diagnostics.js";
import type { ChosenMapping } from "./map-kernel.js";

/** A loop that runs fewer times on each entry has little to gain from a pipeline. */
const WORTH_A_PIPELINE = 8;
/** A note is only made on code that takes this share of the run. */
const NOTABLE_SHARE = 0.25;

export function fallbackNotes({ prepared, allocation, encoding, cost, refusal }: ChosenMapping): Diagnostic[] {
  const { flow, frequencies } = allocation.program;
  const { graph, plan } = prepared;
  const slow = flow.loops.filter((loop) => {
    const { header, blocks } = loop;
    const lines = encoding.lines.filter(({ block }) => block === header);
    const isHot = lines.length * (frequencies.get(header) ?? 0) >= NOTABLE_SHARE * cost.run;
    const isUnpipelined = blocks.size === 1 && !allocation.blocks.get(header)?.pipelining;
    return isUnpipelined && isHot && lines.length > 1 && averageTrips(flow, frequencies, loop) >= WORTH_A_PIPELINE;
  });
  const causeAt = (at: SourcePlace | undefined): string =>
    prepared.regions.some(
      ({ blocks }, region) => !plan[region].style.pipeline && blocks.some((block) => block.at === at),
    )
      ? "the plain mapping of -O0 came out fastest for it, as the others need more configurations or copies"
      : "no pipeline for it was found that fits the tile's tables";
  const notes = [...new Set(slow.map(({ header }) => header.at))].map(
    (at): Diagnostic => ({
      severity: "note",
      message: `the iterations of this loop do not overlap: ${causeAt(at)}`,
      at,
    }),
  );
  const [first] = refusal?.diagnostics ?? [];
  if (!first) return notes;
  const message = `'${graph.name}' has a slower mapping than it might, because in the faster one ${first.message}`;
  return [{ ...first, severity: "note", message }, ...notes];
}
