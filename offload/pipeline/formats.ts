// Turns the floats of a whole frame into fixed point before it is cut, so that all stages agree on the formats and the
// noise is that of the whole chain.
import type { Graph, MemoryObject, Value } from "../../cdfg/graph.js";
import { interpret } from "../../cdfg/interpreter.js";
import { externalName } from "../../cdfg/objects.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import { chooseAndMap } from "../../driver/accuracy/auto.js";
import { modelText } from "../../driver/accuracy/float-model.js";
import { loudestStretch } from "../../driver/calibration.js";
import type { Compilation } from "../../driver/compilation.js";
import type { CompileOptions } from "../../driver/compile.js";
import { interfaceOf, objectOf } from "../../driver/reference.js";
import type { Cells } from "../../sim/tile/run-types.js";
import { required } from "../../support/errors.js";
import { sumOf } from "../../support/lists.js";
import { nameOf } from "../../tile/cells.js";
import type { Frame, Port } from "./frame.js";
import type { InputTypes } from "./layout.js";
import type { Observation } from "./observation.js";

/** Formats are chosen from about so many samples around the loudest, and from this many frames at least. */
const [SAMPLES_USED, FEWEST_FRAMES] = [4096, 3];
const MOST_CELLS_READ = 2_000_000;
/** The mapper may still regroup sums, and a float at the host's edge keeps only one word. */
const MARGIN_DB = 1;

export interface FixedFrame {
  graph: Graph;
  inputTypes: InputTypes;
  /** The frame's real arithmetic, and where its fixed point saturates. */
  model: string;
  /** By port and cell: the largest size that a frame of the profile found there. */
  peaks: Map<Port, number[]>;
}

/** What each frame finds in the ports. An array that moves by a counter is found by following it. */
function framesSeen({ ports }: Frame, seen: Observation): Map<Port, Value[]>[] {
  const frames: Map<Port, Value[]>[] = [];
  const cells = sumOf(ports, ({ needed }) => needed.size);
  seen.watch((read) => {
    if (frames.length * cells > MOST_CELLS_READ) return;
    const valuesOf = ({ operand, byte, shifts, places, needed }: Port): Value[] => {
      const start =
        byte + sumOf(shifts, ({ given, place, first, bytes }) => bytes * (Number(read(given, place)) - first));
      return places.map((place, cell) => {
        const value =
          place && place.kind !== "pointer" && needed.has(cell)
            ? read(operand, { ...place, bit: place.bit + 8 * start })
            : Number.NaN;
        return Number.isFinite(Number(value)) ? value : place?.kind === "real" ? 0 : 0n;
      });
    };
    frames.push(new Map(ports.filter(({ needed }) => needed.size > 0).map((port) => [port, valuesOf(port)])));
  });
  return frames;
}

function usedFrames(frames: Map<Port, Value[]>[], ports: Port[]): Map<Port, Value[]>[] {
  const samples = Math.max(
    1,
    sumOf(ports, ({ fed }) => fed.size),
  );
  const count = Math.max(FEWEST_FRAMES, Math.ceil(SAMPLES_USED / samples));
  const levels = frames.map((frame) =>
    sumOf(ports, (port) =>
      [...port.fed].reduce((most, cell) => Math.max(most, Math.abs(Number(frame.get(port)?.[cell]))), 0),
    ),
  );
  const first = loudestStretch(levels, count);
  return frames.slice(first, first + count);
}

export function inFixedPoint(frame: Frame, seen: Observation, options: CompileOptions): FixedFrame {
  const { graph: source, ports } = frame;
  const frames = framesSeen(frame, seen);
  const objectFor = (port: Port): MemoryObject =>
    required(
      source.objects.find((one) => externalName(one) === port.name),
      "object",
    );
  // After the first frame, the state is what the frames before have left.
  const calls = usedFrames(frames, ports).map((values, at): TypicalCall => {
    const given = [...values].filter(([port]) => at === 0 || port.fed.size > 0);
    return { cells: new Map(given.map(([port, cells]) => [objectFor(port), cells])), lanes: new Map() };
  });
  const isOutput = (name: string): boolean =>
    ports.some(
      (port) =>
        port.name === name && (port.isDelivered || (port.isWritten && !ports.some(({ isDelivered }) => isDelivered))),
    );
  const snrDb = options.snrDb && options.snrDb + MARGIN_DB;
  const { graph, inputTypes, floats } = chooseAndMap(
    { source, graph: source, typical: calls },
    { ...options, snrDb },
    false,
    (converted, _, types = new Map()) => {
      const binary = interfaceOf(converted);
      for (const variable of binary.variables)
        Object.assign(variable, { output: isOutput(nameOf(variable)), persistent: true });
      const interpretWords = (inputs: Cells): { cells: Cells; lanes: Map<number, bigint[]> } => {
        const own = (variable: (typeof binary.variables)[number]): MemoryObject =>
          required(objectOf(converted, variable), "object");
        const run = interpret(converted, new Map([...inputs].map(([variable, cells]) => [own(variable), cells])));
        return {
          cells: new Map(binary.variables.map((one) => [one, (run.cells.get(own(one)) ?? []).map(BigInt)])),
          lanes: new Map(),
        };
      };
      return {
        source,
        binary,
        interpretWords,
        notes: [],
        floats: undefined as Compilation["floats"],
        graph: converted,
        inputTypes: types,
      };
    },
  );
  const peakOf = (port: Port, cell: number): number =>
    frames.reduce((most, values) => Math.max(most, Math.abs(Number(values.get(port)?.[cell] ?? 0))), 0);
  return {
    graph,
    inputTypes,
    model: modelText({ source, floats }),
    peaks: new Map(ports.map((port) => [port, port.places.map((_, cell) => peakOf(port, cell))])),
  };
}
