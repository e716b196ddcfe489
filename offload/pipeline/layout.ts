// Lays a frame's steps out as stages on tiles, and gives the cells that pass between them their lanes.
import type { Stretch } from "../../backend/host/pipeline-plan.js";
import { cellType, type MemoryObject } from "../../cdfg/graph.js";
import { wordsIn } from "../../cdfg/types.js";
import { groupBy, sumOf, upTo } from "../../support/lists.js";
import type { DataType, ScalarType } from "../../tile/binary.js";
import { cellTypes } from "../../tile/cells.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import { type Dataflow, HOST } from "./dataflow.js";

/** Lane 0 of a tile carries its messages. */
const TILE_LANES = LANE_COUNT - 1;
/** Each stretch of cells takes a loop or a descriptor. */
const MOST_STRETCHES = 12;

/** The steps from `first` up to before `end`. Its copies take the frames in turn. */
export interface Part {
  first: number;
  end: number;
  copies: number;
}

export interface CellRun {
  cell: number;
  stride: number;
  count: number;
  /** To and from the host, a real travels as an IEEE float. */
  format?: Extract<ScalarType, { kind: "fixed" }>;
}

export interface Parcel {
  object: MemoryObject;
  runs: CellRun[];
}

/** What one stage sends another in each frame, in order. Either may be the host. */
export interface Channel {
  from: number;
  to: number;
  parcels: Parcel[];
  words: number;
  /** At each end: its lanes, which take the frames in turn. The host's end has none. */
  fromLanes: number[];
  toLanes: number[];
}

export interface Layout {
  parts: Part[];
  channels: Channel[];
}

/** One lane of one tile, or the host. */
export interface Wire {
  channel: Channel;
  turn: number;
  turns: number;
  from?: [tile: number, lane: number];
  to?: [tile: number, lane: number];
}

/** By name, the variables that come in with other formats than they go out with. */
export type InputTypes = Map<string, DataType>;

export function cellsOf({ runs }: Parcel): number[] {
  return runs.flatMap(({ cell, stride, count }) => upTo(count, (at) => cell + at * stride));
}

export function wordsPerCell(object: MemoryObject, { cell, format }: CellRun): number {
  return format ? 2 : wordsIn(cellType(object, cell));
}

/** Splits rising numbers into runs of even steps. */
function evenRuns(numbers: number[]): CellRun[] {
  const runs: CellRun[] = [];
  for (const cell of numbers) {
    const last = runs.at(-1);
    if (last?.count === 1) Object.assign(last, { stride: cell - last.cell, count: 2 });
    else if (last && cell === last.cell + last.count * last.stride) last.count++;
    else runs.push({ cell, stride: 1, count: 1 });
  }
  return runs;
}

export function stretchesOf(bytes: number[]): Stretch[] {
  return evenRuns(bytes).map(({ cell, stride, count }) => ({ byte: cell, step: stride, count }));
}

/** Cells in a pattern that repeats, as two of a struct's three members do, go field by field. */
function runsOf(cells: number[]): CellRun[] {
  const ways = upTo(8, (at) => [...groupBy(cells, (cell) => cell % (at + 1)).values()].flatMap(evenRuns));
  return ways.reduce((best, runs) => (runs.length < best.length ? runs : best));
}

function parcelOf(object: MemoryObject, cells: number[], hostType: DataType | undefined): Parcel {
  const types = hostType ? cellTypes(hostType) : [];
  const alike = groupBy(
    [...new Set(cells)].sort((a, b) => a - b),
    (cell) => `${cellType(object, cell)} ${JSON.stringify(types[cell])}`,
  );
  const runs = [...alike.values()].flatMap((own) => {
    const type = types[own[0]];
    return runsOf(own).map((run) => (type?.kind === "fixed" ? { ...run, format: type } : run));
  });
  return { object, runs };
}

export function tilesOf({ parts }: Pick<Layout, "parts">, part: number): number[] {
  const first = sumOf(parts.slice(0, part), ({ copies }) => copies);
  return upTo(parts[part].copies, (copy) => first + copy);
}

/** Two stages with copies have equally many, and each copy has its own partner. */
function turnsAt(parts: Part[], own: number, other: number): number {
  return (parts[own]?.copies ?? 1) > 1 ? 1 : (parts[other]?.copies ?? 1);
}

export function wiresOf(layout: Layout): Wire[] {
  return layout.channels.flatMap((channel) => {
    const turns = Math.max(...[channel.from, channel.to].map((part) => layout.parts[part]?.copies ?? 1));
    const endAt = (part: number, lanes: number[], turn: number): Wire["from"] =>
      part === HOST ? undefined : [tilesOf(layout, part)[turn % layout.parts[part].copies], lanes[turn % lanes.length]];
    return upTo(turns, (turn) => ({
      channel,
      turn,
      turns,
      from: endAt(channel.from, channel.fromLanes, turn),
      to: endAt(channel.to, channel.toLanes, turn),
    }));
  });
}

/** Each array has a lane of its own, while there are enough. Then the shortest between two stages share one. */
function shareLanes(parts: Part[], channels: Channel[]): boolean {
  for (const part of [HOST, ...parts.keys()])
    for (const [own, other] of [
      ["from", "to"],
      ["to", "from"],
    ] as const) {
      const here = (): Channel[] =>
        channels.filter((channel) => channel[own] === part).sort((a, b) => a.words - b.words);
      while (
        sumOf(here(), (channel) => turnsAt(parts, part, channel[other])) > (part === HOST ? LANE_COUNT : TILE_LANES)
      ) {
        const pair = [...groupBy(here(), (channel) => channel[other]).values()].find(({ length }) => length > 1);
        if (!pair) return false;
        Object.assign(pair[1], {
          parcels: [...pair[1].parcels, ...pair[0].parcels],
          words: pair[0].words + pair[1].words,
        });
        channels.splice(channels.indexOf(pair[0]), 1);
      }
    }
  return true;
}

export class LayoutMaker {
  private readonly parcels = new Map<string, Parcel>();

  constructor(
    private readonly flow: Dataflow,
    private readonly inputTypes: InputTypes,
  ) {}

  /** Undefined if the lanes do not suffice. */
  layoutOf(parts: Part[]): Layout | undefined {
    const { handovers, graph, portOf } = this.flow;
    const partOf = (step: number): number => parts.findIndex(({ first, end }) => step >= first && step < end);
    const crossing = handovers.filter(({ from, to }) => partOf(from) !== partOf(to));
    const groups = groupBy(
      crossing,
      ({ from, to, object }) => `${partOf(from)} ${partOf(to)} ${graph.objects.indexOf(object)}`,
    );
    const channels = [...groups.values()].map((own): Channel => {
      const [{ object }, from, to] = [own[0], partOf(own[0].from), partOf(own[0].to)];
      const given = from === HOST ? this.inputTypes.get(portOf(object)?.name ?? "") : undefined;
      const key = own.map((one) => handovers.indexOf(one)).join();
      const hostType = from === HOST || to === HOST ? (given ?? object.external?.type) : undefined;
      const parcel =
        this.parcels.get(key) ??
        parcelOf(
          object,
          own.flatMap(({ cells }) => cells),
          hostType,
        );
      this.parcels.set(key, parcel);
      return {
        from,
        to,
        parcels: [parcel],
        words: sumOf(parcel.runs, (run) => run.count * wordsPerCell(object, run)),
        fromLanes: [],
        toLanes: [],
      };
    });
    if (channels.some(({ parcels: [{ runs }] }) => runs.length > MOST_STRETCHES) || !shareLanes(parts, channels))
      return undefined;
    // Tiles that all keep to this order of their channels cannot wait for one another in a circle.
    const rank = (part: number): number => (part === HOST ? parts.length : part);
    channels.sort((a, b) => a.from - b.from || rank(a.to) - rank(b.to));
    for (const part of parts.keys()) {
      let [inputs, outputs] = [1, 1];
      for (const channel of channels) {
        if (channel.to === part) channel.toLanes = upTo(turnsAt(parts, part, channel.from), () => inputs++);
        if (channel.from === part) channel.fromLanes = upTo(turnsAt(parts, part, channel.to), () => outputs++);
      }
    }
    return { parts, channels };
  }
}
