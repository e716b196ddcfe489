// Lets an array stay on a tile. The dispatcher notes what each tile holds, and does not send that again. From one call
// to the next this needs a watch on the host's memory, which tells whether anything has been written there.
import type { Binary } from "../../tile/binary.js";
import { cellCount } from "../../tile/cells.js";
import { placedWords } from "../../tile/locations.js";
import { residencyOf } from "../../tile/residency.js";
import { type Dispatch, moves, sliceIn } from "./dispatch.js";
import { rangeName } from "./guards.js";

/** Sending fewer cells takes no longer than finding out whether that is needed. */
const FEWEST_CELLS = 32;

/** The arrays that a call or a piece leaves on its tile as the next would need them, the longest first. */
export function keepableIn(
  binary: Binary,
  { sources, pieces, places }: Dispatch,
): { variable: number; operand: number }[] {
  const arrays = binary.variables.flatMap((own, variable) => {
    const [source, slice] = [sources[variable], sliceIn(sources[variable])];
    if (!source || !("operand" in source) || !slice?.loaded.length || cellCount(own.type) < FEWEST_CELLS) return [];
    // The host rounds a float that it is given, and other pieces change other tiles' copies.
    const mayDiffer =
      own.results.length > 0 && (pieces !== undefined || places[variable]?.some((place) => place?.kind === "real"));
    return mayDiffer || slice.grows ? [] : [{ variable, operand: source.operand, own }];
  });
  const { kept } = residencyOf(
    binary,
    arrays.map(({ own }) => own),
  );
  return arrays
    .filter(({ own }) => placedWords(binary.parameters, own.loads).every(({ address }) => kept.has(address)))
    .sort((a, b) => cellCount(b.own.type) - cellCount(a.own.type));
}

export interface Keeping {
  storage: string[];
  /** At the start of a call, and at its end once the results are in the host's memory. */
  before: string[];
  after: string[];
  /** These see `montium_at` and `montium_ends` for a load, and take out what the tile holds. */
  skipping(tile: string): string[];
  /** After a call whose results are dropped. */
  forgetting: string[];
}

/** `watches` has the number of a watch for some of the variables. The tiles are below `tiles`. */
export function keepingFor(binary: Binary, dispatch: Dispatch, watches: Map<number, number>, tiles: number): Keeping {
  const kept = keepableIn(binary, dispatch).filter(
    ({ variable }) => watches.has(variable) || moves(sliceIn(dispatch.sources[variable])),
  );
  const held = (variable: number): string => `montium_held${variable}`;
  const forget = (variable: number): string => `montium_forget(${held(variable)}, ${tiles});`;
  return {
    storage: kept.map(
      ({ variable }) =>
        `static struct montium_held ${held(variable)}[${tiles}]; static struct montium_range montium_watched${variable};`,
    ),
    before: kept.map(({ variable, operand }) =>
      watches.has(variable)
        ? `if (montium_has_changed(${watches.get(variable)}, montium_watched${variable}, ${rangeName(operand)})) ${forget(variable)}`
        : forget(variable),
    ),
    after: kept.flatMap(({ variable, operand }) =>
      watches.has(variable)
        ? [`montium_watch(${watches.get(variable)}, montium_watched${variable} = ${rangeName(operand)});`]
        : [],
    ),
    skipping: (tile) =>
      kept.map(({ variable }) => {
        const end = `montium_ends[${2 * variable}]`;
        return `${end} = montium_to_send(${tile}, &montium_this, &${held(variable)}[${tile}], montium_at[${variable}], ${end});`;
      }),
    forgetting: kept.map(({ variable }) => forget(variable)),
  };
}
