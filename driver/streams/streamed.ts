// Maps a kernel with some of its arrays on lanes. To its caller those stay variables, and the binary says how they travel.
import type { Graph, Value } from "../../cdfg/graph.js";
import { externalName } from "../../cdfg/objects.js";
import { type Offer, type Stream, withStreams } from "../../cdfg/streams/streams.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import { required } from "../../support/errors.js";
import { inputWordsOf, takeOutputWords, wordsOfStream } from "../../tile/array-streams.js";
import type { ArrayStream, Binary } from "../../tile/binary.js";
import { initialCells, nameOf } from "../../tile/cells.js";
import type { Compilation } from "../compilation.js";
import type { Kernel } from "../mapping/prepare.js";
import { typicalCount } from "./cost.js";
import { streamsNote } from "./note.js";

interface Placed {
  offer: Offer;
  stream: Stream;
  lane: number;
}

function signedWords(words: number[]): bigint[] {
  return words.map((word) => BigInt((word << 16) >> 16));
}

function withTypicalLanes({ cells }: TypicalCall, placed: Placed[], ends: Kernel["ends"]): TypicalCall {
  const given = new Map([...cells].map(([object, values]) => [externalName(object), values]));
  const lanes = new Map<number, Value[]>();
  for (const { offer, stream, lane } of placed.filter((one) => one.stream.direction === "in")) {
    const scale = stream.type.kind === "fixed" ? 2 ** stream.type.fraction : 1;
    const raw = Array.from(given.get(offer.name) ?? [], (value = 0n) =>
      typeof value === "bigint" ? value : BigInt(Math.round(value * scale)),
    );
    lanes.set(lane, signedWords(wordsOfStream(stream, stream.type, raw, typicalCount(stream, ends.get(offer.name)))));
  }
  return { cells, lanes };
}

function recordStream({ variables }: Binary, { offer, stream, lane }: Placed): ArrayStream {
  const variable = variables.findIndex((one) => nameOf(one) === offer.name);
  const { direction, cell, stride, count, least } = stream;
  if (direction === "out") variables[variable].output = true;
  else if (offer.isRequired) variables[variable].input = "required";
  return { variable, lane, direction, cell, stride, count, least };
}

export function mapStreamed(
  kernel: Kernel,
  prepared: Graph,
  plan: Offer[],
  map: (kernel: Kernel) => Compilation,
): Compilation {
  const { graph, lanes } = withStreams(prepared, plan);
  const placed = plan.flatMap((offer) =>
    offer.streams.map((stream) => ({ offer, stream, lane: required(lanes.get(stream), "lane") })),
  );
  const typical = kernel.typical.map((call) => withTypicalLanes(call, placed, kernel.ends));
  kernel.observe?.("streams", graph);
  const mapped = map({ ...kernel, source: graph, typical });
  const binary = { ...mapped.binary, lanes: [], streams: placed.map((one) => recordStream(mapped.binary, one)) };
  const interpretWords: Compilation["interpretWords"] = (inputs, _, afterBlock) => {
    const starting = new Map(binary.variables.map((one) => [one, inputs.get(one) ?? initialCells(one)]));
    const words = [...inputWordsOf(binary, starting)].map(([lane, some]): [number, bigint[]] => [
      lane,
      signedWords(some),
    ]);
    const run = mapped.interpretWords(inputs, new Map(words), afterBlock);
    takeOutputWords(binary, run.cells, (lane) => (run.lanes.get(lane) ?? []).map(Number));
    return { cells: run.cells, lanes: new Map() };
  };
  return { ...mapped, binary, interpretWords, notes: [...mapped.notes, streamsNote(binary)] };
}
