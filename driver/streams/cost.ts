// An estimate of the cycles of a call on the chip, which says whether lanes gain. The host converts the floats that
// are loaded and fetched, a link carries a flit a cycle each way, and the host's memory has one 32-bit port.
import type { Offer, Stream } from "../../cdfg/streams/streams.js";
import { configureMessage, unknownConfigurationMemory } from "../../sim/tile/messages.js";
import { sumOf, upTo } from "../../support/lists.js";
import { type Course, countBefore, streamType, wordsPerCell } from "../../tile/array-streams.js";
import type { Binary, Variable } from "../../tile/binary.js";
import { cellTypes, nameOf } from "../../tile/cells.js";
import { encodeConfiguration } from "../../tile/configuration-words.js";
import type { Ends } from "../../tile/extents.js";
import { placedWords } from "../../tile/locations.js";
import type { TileParameters } from "../../tile/parameters.js";
import type { Compilation } from "../compilation.js";

/** Which call is to be short: one that finds the tile empty, or one that finds the kernel there. */
export type StreamGoal = "first" | "repeated";

/** What RIDECORE takes to convert one float, either way. */
const HOST_CONVERSION = 45;

/** About what a lane adds to a call: its start, and in a first call the configuration and table of a conversion. */
const OPENING = { lane: 48, in: 400, out: 700 };

/** The ends of a typical call, by the array's name. */
type TypicalEnds = Map<string, Ends>;

export function typicalCount(stream: Course, ends: Ends | undefined): number {
  return ends ? countBefore(stream, Math.max(ends.loaded, ends.fetched)) : stream.count;
}

/** By name: how many times over DMA loads each variable. */
export function copiesIn({ variables }: Binary): Map<string, number> {
  const copiesOf = ({ loads }: Variable): number => {
    const words = loads.flatMap(({ cell, stride, count, word }) =>
      upTo(count, (at) => `${cell + at * stride} ${word}`),
    );
    return words.length > 0 ? words.length / new Set(words).size : 1;
  };
  return new Map(variables.map((variable) => [nameOf(variable), copiesOf(variable)]));
}

/** The most that a call can gain by the offer, if it would otherwise load `copies` of the array. */
export function savedCycles({ name, isInOrder, streams }: Offer, ends: TypicalEnds, copies: number): number {
  const perCell = ({ type, direction }: Stream): number => {
    const moved = direction === "in" ? copies : 1;
    if (type.kind === "fixed") return moved + HOST_CONVERSION;
    // A loop at the edge takes as long as loading one copy.
    return wordsPerCell(type) * (isInOrder ? moved : moved - 1);
  };
  return sumOf(streams, (stream) => typicalCount(stream, ends.get(name)) * perCell(stream));
}

export function openingCycles({ streams }: Offer, goal: StreamGoal): number {
  // Conversions often need a configuration of their own, which a repeated call loads in part.
  const share = goal === "first" ? 1 : 0.5;
  return sumOf(streams, ({ type, direction }) => (type.kind === "fixed" ? share * OPENING[direction] : OPENING.lane));
}

function hostConversions(variable: Variable, tile: TileParameters, ends: Ends | undefined): number {
  if (variable.input === "none" && !variable.output) return 0;
  const types = cellTypes(variable.type);
  const reals = (which: "loads" | "results", end: number = types.length): number =>
    new Set(
      placedWords(tile, variable[which]).flatMap(({ cell }) =>
        cell < end && types[cell].kind === "fixed" ? cell : [],
      ),
    ).size;
  return reals("loads", ends?.loaded) + reals("results", ends?.fetched);
}

/** However fast the tile is, its lanes take this long. */
function laneCycles({ binary }: Compilation, ends: TypicalEnds): number {
  const totals = { in: 0, out: 0, accesses: 0 };
  for (const stream of binary.streams ?? []) {
    const type = streamType(binary, stream);
    const cells = typicalCount(stream, ends.get(nameOf(binary.variables[stream.variable])));
    const bytes = type.kind === "fixed" ? 4 : Math.ceil(type.bits / 8);
    totals[stream.direction] += cells * wordsPerCell(type);
    totals.accesses += (cells * Math.min(Math.max(4, bytes), bytes * Math.abs(stream.stride))) / 4;
  }
  return Math.max(...Object.values(totals));
}

export function callCycles(compilation: Compilation, ends: TypicalEnds, goal: StreamGoal): number {
  const { binary, cost } = compilation;
  const { parameters, configurations, constants, variables } = binary;
  const first = encodeConfiguration(configurations[0], parameters);
  const opening =
    goal === "first"
      ? configureMessage(first, unknownConfigurationMemory(parameters)).length
      : cost.restart - sumOf(constants, ({ words }) => words.length);
  const conversions = sumOf(variables, (variable) => hostConversions(variable, parameters, ends.get(nameOf(variable))));
  const running = Math.max(cost.run, laneCycles(compilation, ends));
  return opening + cost.transfer + HOST_CONVERSION * conversions + running + cost.reconfigure;
}
