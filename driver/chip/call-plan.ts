// Works out what the generated driver moves in a kernel's first call and in its later ones.
import type { Moves } from "../../backend/host/chains.js";
import type { Call } from "../../backend/host/driver.js";
import { constantFlits } from "../../backend/host/messages.js";
import { type Direction, type Run, runsOf, type StreamRun, streamRunOf } from "../../backend/host/runs.js";
import { MEMORY_BYTES } from "../../sim/ridecore/image.js";
import type { Floorplan } from "../../sim/soc/floorplan.js";
import type { Cells } from "../../sim/tile/run-types.js";
import { upTo } from "../../support/lists.js";
import { countInCall, streamType } from "../../tile/array-streams.js";
import type { Binary } from "../../tile/binary.js";
import { designCode } from "../../tile/network-interface.js";
import type { Residency } from "../../tile/residency.js";
import { type Traffic, trafficOf } from "../../tile/traffic.js";
import { type Contents, lanesOf } from "../data/interface.js";
import { floatsOf, inputConversions, resultConversions } from "./floats.js";
import type { FoldBuffer } from "./folded.js";
import { FLOAT_BYTES, type MemoryImage } from "./memory-image.js";
import { configurationMessages } from "./messages.js";

/** The driver and its input streams lie in the lower half of the host's memory, output streams in the upper. */
export const HALF_OF_MEMORY = MEMORY_BYTES / 2;

export interface CallRequest {
  binary: Binary;
  /** By variable. */
  images: MemoryImage[];
  /** What the first call starts with, and the part of that which every call does. Only that says how much they move. */
  starting: Cells;
  steady: Cells;
  lanes: Contents["lanes"];
  residency: Residency;
  floorplan: Floorplan;
  /** If there is one, it has the last of the images. */
  foldBuffer?: FoldBuffer;
}

/** A stream of reals runs from or to the floats themselves. */
function streamRuns({ binary, images, steady }: CallRequest): StreamRun[] {
  return (binary.streams ?? []).map((stream) => {
    const inImage = { ...images[stream.variable].elements[stream.cell], base: stream.variable };
    const inFloats = { ...inImage, base: images.length + stream.variable, bytes: FLOAT_BYTES };
    const first = streamType(binary, stream).kind === "fixed" ? inFloats : inImage;
    return streamRunOf(stream, first, countInCall(binary, stream, steady));
  });
}

function movesOf(request: CallRequest, traffic: Traffic): Moves {
  const { constants, loads, results } = request.foldBuffer?.standIn(traffic) ?? traffic;
  const runs = (words: Traffic["loads"], direction: Direction): Run[] =>
    request.images.flatMap(({ variable, elements }, base) =>
      runsOf(words.get(variable) ?? [], (cell) => ({ ...elements[cell], base }), direction),
    );
  return {
    constants: constantFlits(constants),
    loads: runs(loads, "send"),
    results: runs(results, "fetch"),
    streams: streamRuns(request),
  };
}

function floatsFor({ binary, images, starting, residency }: CallRequest, cold: Traffic): Call["floats"] {
  return images.map((image, at) => {
    const { variable } = image;
    // The kernel's own state is no concern of its caller's, and stays in fixed point.
    const isOwn = residency.state.includes(variable);
    const cells = starting.get(variable) ?? [];
    const before = isOwn ? [] : inputConversions(image, cells, cold.loads.get(variable) ?? []);
    const after = isOwn ? [] : resultConversions(image, cold.results.get(variable) ?? []);
    const isStreamed = binary.streams?.some((one) => one.variable === at && streamType(binary, one).kind === "fixed");
    return isStreamed || before.length + after.length > 0
      ? { words: floatsOf(image, cells), before, after }
      : undefined;
  });
}

export function callOf(request: CallRequest): Call {
  const { binary, images, steady, lanes, residency, floorplan } = request;
  const outputs = lanesOf(binary, "out");
  const bufferBytes = 4 * Math.floor(HALF_OF_MEMORY / 4 / outputs.length);
  const cold = trafficOf(binary, steady);
  const isFree = (lane: number): boolean =>
    ![...binary.lanes, ...(binary.streams ?? [])].some((use) => use.direction === "in" && use.lane === lane);
  return {
    floats: floatsFor(request, cold),
    ...configurationMessages(binary),
    design: designCode(binary.parameters),
    variables: images.map(({ words }) => words),
    elements: images.map(({ elements }) => elements),
    steps: binary.steps ?? [],
    cold: movesOf(request, cold),
    repeated: movesOf(request, trafficOf(binary, steady, residency)),
    loading: {
      lanes: upTo(floorplan.flitsAtOnce - 1, (other) => other + 1).filter(isFree),
      memoryWords: 2 ** binary.parameters.MEM_ADDR_WIDTH,
    },
    inputs: lanesOf(binary, "in").map(({ lane, drain }) => ({
      lane,
      drain,
      words: (lanes.get(lane) ?? []).map(Number),
    })),
    outputs: outputs.map(({ lane }, index) => {
      const start = HALF_OF_MEMORY + index * bufferBytes;
      return { lane, buffer: { start, end: start + bufferBytes } };
    }),
  };
}
