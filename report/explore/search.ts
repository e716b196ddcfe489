// Looks for the smallest tile that is fast enough. Each round tries one step down in every parameter that matters,
// and keeps the steps that hold. The search is greedy, so its answer is small, but not proven smallest.
import type { ParameterName, TileParameters } from "../../tile/parameters.js";
import { PARAMETER_NAMES, parameterRange } from "../../tile/resolve-parameters.js";
import { type Design, isFastEnough, type Measured, type Point, type Speed, smallestAt } from "./designs.js";
import { tileBits } from "./size.js";

const MAX_ROUNDS = 10;
const ROOMY_FACTOR = 4;
/** A step that saves less than this share of the tile's bits is not worth a compilation. */
const LEAST_SAVING = 0.005;

type Measure = (designs: Design[]) => Promise<Point[]>;

function stepDown(parameters: TileParameters, name: ParameterName): Partial<TileParameters> {
  const smaller = name.endsWith("WIDTH") ? parameters[name] - 1 : Math.ceil(parameters[name] / 2);
  const least = name === "MEM_ADDR_WIDTH" ? parameters.IR_AGU_BASE_WIDTH : 0;
  return { [name]: Math.max(smaller, least, parameterRange(name)[0]) };
}

function changed({ parameters, clock }: Design, ...changes: Partial<TileParameters>[]): Design {
  return { parameters: Object.assign({ ...parameters }, ...changes), clock };
}

/** A tile so large that its tables and registers should not hold the kernel back. */
function roomy(design: Design): Design {
  const names = PARAMETER_NAMES.filter((name) => name.endsWith("HEIGHT") || name === "RF_DEPTH");
  const larger = (name: ParameterName): number =>
    Math.min(ROOMY_FACTOR * design.parameters[name], parameterRange(name)[1]);
  return changed(design, ...names.map((name) => ({ [name]: larger(name) })));
}

/** Steps down in `names` for as long as the tile stays fast enough, and returns the smallest tile that did. */
async function descend(start: Measured, names: ParameterName[], speed: Speed, measure: Measure): Promise<Measured> {
  let best = start;
  let open = names;
  for (let round = 0; round < MAX_ROUNDS && open.length > 0; round++) {
    const from = best;
    const step = (name: ParameterName): Partial<TileParameters> => stepDown(from.parameters, name);
    open = open.filter(
      (name) => tileBits(changed(from, step(name)).parameters) <= (1 - LEAST_SAVING) * from.figures.tileBits,
    );
    const singly = await measure(open.map((name) => changed(from, step(name))));
    open = open.filter((_, i) => isFastEnough(singly[i], speed));
    const together = await measure([changed(from, ...open.map(step))]);
    best = smallestAt([from, ...singly, ...together], speed) ?? from;
  }
  return best;
}

/** Memories go first, because they hold most of the bits, and smaller ones may need more table entries. */
async function shrinkTile(start: Measured, speed: Speed, measure: Measure): Promise<void> {
  const storage = await descend(start, ["MEM_ADDR_WIDTH", "RF_DEPTH"], speed, measure);
  // Dropping the entries that the binary does not use often does most of the rest at once.
  const tight = await measure([changed(storage, storage.figures.heightsUsed)]);
  const best = await descend(smallestAt([storage, ...tight], speed) ?? storage, PARAMETER_NAMES, speed, measure);
  await measure([changed(best, { WIDE_MODE: 0 })]);
}

/** The caller's `measure` sees every design that is tried, and so holds the answer. */
export async function searchSmallest(start: Point, speed: Speed, measure: Measure): Promise<void> {
  const [first] = isFastEnough(start, speed) ? [start] : await measure([roomy(start)]);
  if (isFastEnough(first, speed)) await shrinkTile(first, speed, measure);
}
