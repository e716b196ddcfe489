// How large the inputs of a chain with floats may be. Its formats suit only values like those of the profile, and that
// goes for its integers too.
import type { Limit } from "../../backend/host/pipeline-plan.js";
import { externalName } from "../../cdfg/objects.js";
import { groupBy } from "../../support/lists.js";
import { cellTypes } from "../../tile/cells.js";
import type { FixedFrame } from "./formats.js";
import type { Port } from "./frame.js";
import { stretchesOf } from "./layout.js";

/** Formats have room for more than was seen, so a frame may be this much louder than the loudest of the profile. */
const HEADROOM = 1.25;
/** The cells of a short variable, such as the sections of a filter, each have a limit of their own. */
const MOST_SINGLE_LIMITS = 48;

/** For the cells that are new in each frame, and for those that a batch starts with. */
export function limitsOf(port: Port, floats: FixedFrame | undefined): Record<"fed" | "kept", Omit<Limit, "within">[]> {
  const type =
    floats?.inputTypes.get(port.name) ??
    floats?.graph.objects.find((one) => externalName(one) === port.name)?.external?.type;
  const [types, peaks] = [type ? cellTypes(type) : [], floats?.peaks.get(port) ?? []];
  const limitsFor = (cells: number[]): Omit<Limit, "within">[] => {
    const peak = cells.reduce((most, cell) => Math.max(most, peaks[cell]), 0);
    const limits = cells.flatMap((cell) => {
      const [place, own] = [port.places[cell], types[cell]];
      if (!place || !own || place.kind === "pointer" || place.bit % 8 !== 0) return [];
      const held = 2 ** (own.bits - Number(place.kind !== "unsigned") - (own.kind === "fixed" ? own.fraction : 0));
      const isState = port.isWritten && !port.fed.has(cell);
      const most = isState
        ? held
        : Math.min(held, HEADROOM * (cells.length > MOST_SINGLE_LIMITS || port.fed.has(cell) ? peak : peaks[cell]));
      return place.kind === "real" || most < Math.min(held, 2 ** 31) ? [{ ...place, most }] : [];
    });
    return [...groupBy(limits, ({ kind, width, most }) => `${kind} ${width} ${most}`).values()].flatMap((own) =>
      stretchesOf(own.map(({ bit }) => bit / 8).sort((a, b) => a - b)).map((stretch) => ({ ...own[0], ...stretch })),
    );
  };
  return { fed: limitsFor([...port.fed]), kept: limitsFor([...port.needed].filter((cell) => !port.fed.has(cell))) };
}
