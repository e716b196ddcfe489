// The inputs on which ranges and noise are measured: the typical ones, completed with made-up ones where they are
// missing, and signals that drive the kernel to its extremes.

import { upTo } from "../../../support/lists.js";
import { seededRandom } from "../../../support/random.js";
import { nameOf } from "../../../tile/cells.js";
import { coneOf } from "../../analysis/cones.js";
import { nodesIn } from "../../analysis/flow.js";
import { cellType, edgesOf, type MemoryObject, type Node, type Value } from "../../graph.js";
import { initialCell } from "../../objects.js";
import { maxOf, minOf } from "../../types.js";
import type { TypicalCall } from "../../typical-call.js";
import type { Interval } from "../formats/bounds.js";
import type { Holder } from "../formats/holders.js";
import type { RealProgram } from "../formats/program.js";

/** An input whose values are made up: some cells of an object, or a lane. */
export interface Source {
  name: string;
  object?: MemoryObject;
  cells: number[];
  lane?: number;
  range: Interval;
  isInteger: boolean;
}

/** From -1 to 1, given the sample's number, how many there are, and the number of the source. */
export type Waveform = (index: number, count: number, source: number) => number;

export const LANE_SAMPLES = 2048;

export function noise(amplitude: number, seed: number = 1): Waveform {
  const random = seededRandom(seed);
  return () => amplitude * (2 * random() - 1);
}

/** A sweep from the lowest frequency to the highest meets every resonance, and spends longest on the low ones. */
const sweep: Waveform = (index, count) => Math.sign(Math.cos((Math.PI * index ** 3) / (3 * count ** 2)));

const impulse: Waveform = (index) => Number(index === 0);

/** Signals that are the same throughout. Filters and transforms are at their largest on constants and tones. */
export function steadyWaveforms(): Waveform[] {
  const random = seededRandom(2);
  return [
    () => 1,
    () => -1,
    (_, __, source) => (source % 2 === 0 ? 1 : -1),
    (index) => (index % 2 === 0 ? 1 : -1),
    () => Math.sign(random() - 0.5),
    noise(1, 3),
    // A gain that levels a signal is at its largest on silence.
    () => 0,
  ];
}

/** Signals that change their nature as they go. What is divided by a signal's level is at its largest on an impulse. */
export const CHANGING_WAVEFORMS: Waveform[] = [
  impulse,
  (index, count) => -Number(index === count - 1),
  // The same for a range that starts at 0.
  (index) => (index === 0 ? 1 : -1),
  (index, count) => (2 * index < count ? -1 : 1),
  sweep,
];

/** The levels of these impulses are so close that a gain between two of them stays within its headroom. */
const [QUIET_IMPULSES, QUIET_STEP] = [24, 1.5];
/** The fading noise ends this many halvings below full scale. */
const FADE_BITS = 14;

/**
 * For a kernel that divides by a signal or takes its logarithm. Behind a guard such as `energy > 1e-4f`, that is
 * largest at one small level, and not on silence. Unless `isOneBlock`, a single trial can pass through all levels.
 */
export function quietWaveforms(isOneBlock: boolean): Waveform[] {
  const hiss = noise(1, 4);
  const fade: Waveform = (index, count, source) => hiss(index, count, source) / 2 ** ((FADE_BITS * index) / count);
  const quietImpulse =
    (level: number): Waveform =>
    (index) =>
      Number(index === 0) / QUIET_STEP ** (level + 1);
  return isOneBlock ? [fade, ...upTo(QUIET_IMPULSES, quietImpulse)] : [fade];
}

export function sourceOf({ name = "", object, cells, lane }: Holder, range: Interval): Source {
  return { name, object, cells, lane: lane?.lane, range, isInteger: false };
}

function inputsBehind(roots: Node[], program: RealProgram): Set<Node> {
  const cone = coneOf(roots, (node) =>
    node.op === "load" ? [] : program.flow.sourcesOf(node).filter(({ type }) => type !== "real"),
  );
  return new Set([...cone].filter(({ op, object }) => op === "laneRead" || (object?.external && object.origin?.input)));
}

/** Whether `node` makes a real of the integers of `source`. */
export function readsSource(program: RealProgram, { op, args }: Node, source: Source): boolean {
  const inputs = op === "convert" && args[0].type !== "real" ? [...inputsBehind(args, program)] : [];
  return inputs.some(({ object, lane }) => object === source.object && lane === source.lane);
}

/** The integer inputs that are samples: they become reals, and are neither subscripts nor the bounds of loops. */
export function integerSources(program: RealProgram, ranges: Record<string, Interval>): Source[] {
  const { flow } = program;
  const nodes = nodesIn(flow.order);
  const converted = nodes.filter(
    ({ op, type, args }) => op === "convert" && type === "real" && args[0].type !== "real",
  );
  const loopTests = flow.order.flatMap((block) =>
    block.exit.kind === "branch" && edgesOf(block).some(({ to }) => flow.loopOf.get(to) !== flow.loopOf.get(block))
      ? [block.exit.condition]
      : [],
  );
  const subscripts = nodes.flatMap(({ object, args }) => (object ? [args[0]] : []));
  const controls = new Set([...inputsBehind([...loopTests, ...subscripts], program)].map(({ object }) => object));
  const sources: Map<string, Source> = new Map();
  for (const { object, lane, type } of inputsBehind(
    converted.map(({ args }) => args[0]),
    program,
  )) {
    const name = object?.external ? nameOf(object.external) : `lane${lane}`;
    const isState = object && (object.initial !== undefined || object.external?.role === "static");
    if (!ranges[name] && object && (controls.has(object) || isState)) continue;
    const cells = object ? upTo(object.length, (cell) => cell).filter((cell) => cellType(object, cell) === type) : [];
    sources.set(name, {
      name,
      object,
      cells,
      lane,
      range: ranges[name] ?? [Number(minOf(type)), Number(maxOf(type))],
      isInteger: true,
    });
  }
  return [...sources.values()];
}

/** `count` calls like `base`, in which the sources follow the waveform from one call into the next. */
export function callsWith(
  base: TypicalCall,
  sources: Source[],
  waveform: Waveform,
  count: number,
  laneSamples: number = LANE_SAMPLES,
): TypicalCall[] {
  return upTo(count, (index) => {
    const call: TypicalCall = { cells: new Map(index === 0 ? base.cells : []), lanes: new Map(base.lanes) };
    for (const [number, { object, cells, lane, range, isInteger }] of sources.entries()) {
      const length = object ? cells.length : laneSamples;
      const samples = upTo(length, (sample): Value => {
        const value =
          (range[0] + range[1] + (range[1] - range[0]) * waveform(index * length + sample, count * length, number)) / 2;
        return isInteger ? BigInt(Math.trunc(Math.max(-(2 ** 62), Math.min(2 ** 62, value)))) : value;
      });
      if (!object) call.lanes.set(lane ?? 0, samples);
      else {
        const known = call.cells.get(object) ?? base.cells.get(object);
        const values = upTo(object.length, (cell) => known?.[cell] ?? initialCell(object, cell));
        for (const [position, cell] of cells.entries()) values[cell] = samples[position];
        call.cells.set(object, values);
      }
    }
    return call;
  });
}
