// What the frames of a profiling run have in common. The pipeline is made for that, and checks it as it runs.
import { idlePipeline } from "../../backend/host/pipeline-wrappers.js";
import type { CellPlace } from "../../cdfg/signature.js";
import type { HostOptions } from "../../sim/ridecore/host.js";
import type { HostImage } from "../../sim/ridecore/image.js";
import { groupBy, upTo } from "../../support/lists.js";
import { dispatcherName } from "../instrument.js";
import { type Reader, watchCalls } from "../profile.js";
import { refuse } from "../refusal.js";
import { givenIndexes, prefixOf, type Site, textsWithPipeline } from "./site.js";

/** So many frames stand for all. */
const SAMPLED_FRAMES = 256;

export interface Scalar {
  operand: number;
  place: CellPlace;
}

/** How a number or an address goes from frame to frame. */
export interface Course {
  first: number;
  step: number;
  /** Most frames follow it. */
  isRegular: boolean;
}

/** Where a read or a write has its block, in bytes from each operand's address, if that is mostly the same. */
export interface BlockPlace {
  bytes: number;
  moves: boolean;
  distances: (number | undefined)[];
  /** The numbers of the host code's mentions that lie in it. */
  mentions: number[];
}

export interface Observation {
  frames: number;
  /** Of one run of the loop. */
  framesInARow: number;
  scalars: Map<Scalar, Course>;
  /** By operand. */
  addresses: Course[];
  reads: BlockPlace[];
  writes: BlockPlace[];
  /** Runs the program again, and shows the memory at the start of each chain. */
  watch(visit: (read: Reader) => void): void;
}

function commonest(values: number[]): number | undefined {
  const [most] = [...groupBy(values, (value) => value).values()].sort((a, b) => b.length - a.length);
  return most && 2 * most.length > values.length ? most[0] : undefined;
}

function courseOf(values: number[]): Course {
  const step = commonest(values.slice(1).map((value, at) => value - values[at]));
  return { first: step ? values[0] : (commonest(values) ?? values[0]), step: step ?? 0, isRegular: step !== undefined };
}

export function observe(
  site: Site,
  scalars: Scalar[],
  build: (units: string[], others: string[]) => { image: HostImage },
  options: HostOptions,
): Observation {
  const { candidate, loop } = site;
  const [reads, writes] = [loop.reads, loop.writes].map((some) => some.map(({ name }) => name));
  const { image } = build(textsWithPipeline(site, true), [
    idlePipeline(prefixOf(site), dispatcherName(loop.region), reads, writes),
  ]);
  const given = givenIndexes(site);
  const samples: { values: number[]; addresses: number[]; blocks: number[]; left: number; mentions: number[][] }[] = [];
  let frames = 0;
  watchCalls(
    image,
    [candidate],
    (_, read, addressOf, memory) => {
      if (frames++ >= SAMPLED_FRAMES) return;
      samples.push({
        values: scalars.map(({ operand, place }) => Number(read(operand, place))),
        addresses: upTo(candidate.operands.length, addressOf),
        blocks: upTo(2 * (reads.length + writes.length), (word) => memory[(addressOf(given.blocks) >> 2) + word]),
        mentions: site.host.mentions.map((_, at) => upTo(2, (word) => addressOf(given.mention(at) + word))),
        left: addressOf(given.frames),
      });
    },
    options,
  );
  if (frames < 2) refuse("it has only one frame in the profile");
  // A write is seen at the next frame's chain.
  function blockPlace(record: number, delay: number): BlockPlace {
    const later = samples.slice(1);
    const distanceFrom = (operand: number): number | undefined =>
      commonest(later.map(({ blocks }, at) => blocks[2 * record] - samples[at + 1 - delay].addresses[operand]));
    const addresses = later.map(({ blocks }) => blocks[2 * record]);
    const bytes =
      commonest(later.map(({ blocks }) => blocks[2 * record + 1])) ??
      Math.max(...later.map(({ blocks }) => blocks[2 * record + 1]));
    return {
      bytes,
      moves: commonest(addresses) === undefined,
      distances: upTo(candidate.operands.length, distanceFrom),
      mentions: later[0].mentions.flatMap(([start, size], at) =>
        start < addresses[0] + bytes && addresses[0] < start + size ? at : [],
      ),
    };
  }
  return {
    frames,
    framesInARow: Math.min(frames, Math.max(...samples.map(({ left }) => left))),
    scalars: new Map(scalars.map((scalar, at) => [scalar, courseOf(samples.map(({ values }) => values[at]))])),
    addresses: candidate.operands.map((_, at) => courseOf(samples.map(({ addresses }) => addresses[at]))),
    reads: reads.map((_, at) => blockPlace(at, 0)),
    writes: writes.map((_, at) => blockPlace(reads.length + at, 1)),
    watch: (visit) => watchCalls(image, [candidate], (_, read) => visit(read), options),
  };
}
