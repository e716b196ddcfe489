// Works out the host's part in a pipeline: where its frames lie, what it moves on each lane, and what it must check.
import type {
  Area,
  BlockRead,
  HostLane,
  Limit,
  PipelinePlan,
  StagePlan,
  Store,
  Stretch,
} from "../../backend/host/pipeline-plan.js";
import type { MemoryObject } from "../../cdfg/graph.js";
import { externalName } from "../../cdfg/objects.js";
import { configurationMessages } from "../../driver/chip/messages.js";
import { required } from "../../support/errors.js";
import { groupBy, sumOf, upTo } from "../../support/lists.js";
import type { Binary, Placement } from "../../tile/binary.js";
import { cellTypes, nameOf } from "../../tile/cells.js";
import { LARGEST_STEP, Move } from "../../tile/descriptors.js";
import { dispatcherName } from "../instrument.js";
import { refuse } from "../refusal.js";
import type { Balanced } from "./balance.js";
import { type Dataflow, HOST } from "./dataflow.js";
import type { FixedFrame } from "./formats.js";
import type { Frame, Port } from "./frame.js";
import { cellsOf, evenRuns, type Parcel, tilesOf, type Wire, wiresOf } from "./layout.js";
import { isNamedBy } from "./mentions.js";
import type { Observation } from "./observation.js";
import { givenIndexes, prefixOf, type Site } from "./site.js";
import { ASSIGNMENT } from "./statements.js";

/** As in montium_pipeline.h. */
const [MOST_AREAS, MOST_TRANSFERS] = [256, 8];
/** What the host needs for a frame apart from moving its bytes. */
export const HOST_CYCLES = 230;
/** The queues of a lane bridge a read of so many bytes, and each read takes the host so many cycles more. */
const [SHORT_READ, CALL_CYCLES] = [128, 30];
/** Formats have room for more than was seen, so a frame may be this much louder than the loudest of the profile. */
const HEADROOM = 1.25;
/** The cells of a short variable, such as the sections of a filter, each have a limit of their own. */
const MOST_SINGLE_LIMITS = 48;

export interface Pipelined {
  site: Site;
  frame: Frame;
  seen: Observation;
  floats?: FixedFrame;
}

/** Throws a Refusal if the DMA engine cannot move a cell that goes to or comes from the host in each frame. */
export function checkHostEdges({ site, frame }: Pipelined, { handovers, portOf }: Dataflow): void {
  const { loop, host } = site;
  if (
    Math.max(loop.reads.length, loop.writes.length) > MOST_TRANSFERS ||
    frame.ports.length + host.mentions.length + loop.reads.length > MOST_AREAS
  )
    refuse("it has too many variables, reads or writes");
  for (const { object, cells } of handovers.filter(({ from, to }) => from === HOST || to === HOST))
    for (const place of cells.map((cell) => portOf(object)?.places[cell])) {
      const widths = place?.kind === "real" ? [32] : [8, 16, 32, 64];
      if (!place || place.kind === "pointer" || place.bit % 8 !== 0 || !widths.includes(place.width))
        refuse(`'${object.name}' has a double, a pointer or a bit-field, which no lane carries`, object.at);
    }
}

/** The loop does nothing but count in even steps, so it comes to every frame that its test has promised. */
function isSureToRun({ site: { loop, candidate, host }, frame, floats }: Pipelined): boolean {
  const { counting, head, tail, reads, writes } = loop;
  if (!counting || floats || head.length + tail.length > 2 || reads.length + writes.length > 0) return false;
  const words = counting.step.split(" ");
  const isEven =
    words.filter((word) => candidate.shapeOf(word)).length === counting.counters.length &&
    words.every((word) => !ASSIGNMENT.test(word) || ["++", "--", "+=", "-="].includes(word));
  const changesTheTest = frame.ports.some(
    ({ name, isWritten }) => isWritten && host.mentions.some((mention) => isNamedBy(mention, name)),
  );
  return isEven && !changesTheTest && frame.watched.every(({ place }) => place.width === 32);
}

function stretchesOf(bytes: number[]): Stretch[] {
  return evenRuns(bytes).map(({ cell, stride, count }) => ({ byte: cell, step: stride, count }));
}

/** The bytes of the cells, as few blocks. */
function blocksOf({ places }: Port, cells: number[]): (Stretch & { bytes: number })[] {
  const blocks: { byte: number; bytes: number }[] = [];
  for (const { bit, width } of cells.flatMap((cell) => places[cell] ?? []).sort((a, b) => a.bit - b.bit)) {
    const last = blocks.at(-1);
    if (last && last.byte + last.bytes === bit / 8) last.bytes += width / 8;
    else blocks.push({ byte: bit / 8, bytes: width / 8 });
  }
  return [...groupBy(blocks, ({ bytes }) => bytes)].flatMap(([bytes, own]) =>
    stretchesOf(own.map(({ byte }) => byte)).map((stretch) => ({ ...stretch, bytes })),
  );
}

/** The placements of the cells that `isWanted` accepts. */
function placementsOf(placements: Placement[], isWanted: (cell: number) => boolean): Placement[] {
  return placements.flatMap((placement) => {
    const { cell, stride, count, at } = placement;
    const wanted = upTo(count, (index) => index).filter((index) => isWanted(cell + index * stride));
    if (wanted.length === count) return [placement];
    return wanted.map((index) => ({
      ...placement,
      cell: cell + index * stride,
      count: 1,
      at: at.kind === "memory" ? { ...at, address: at.address + index } : at,
    }));
  });
}

class HostPlanning {
  private readonly stores: Store[];
  private readonly inputStores = new Map<Port, number>();
  private readonly outputStores = new Map<Port, number>();
  private readonly ports: Port[];

  constructor(
    private readonly pipelined: Pipelined,
    private readonly balanced: Balanced,
  ) {
    this.ports = pipelined.frame.ports;
    this.stores = pipelined.seen.reads.map(({ bytes }) => ({ kind: "read", bytes }));
    for (const port of this.ports) {
      const [{ bytes, read, fed, isWritten }, area, delivered] = [port, this.areaOf(port), this.deliveredOf(port)];
      if (fed.size > 0)
        this.inputStores.set(
          port,
          read?.index ?? this.stores.push({ kind: "input", area, bytes, isCopied: isWritten }) - 1,
        );
      const isCopied = port.stride === 0 || fed.size > 0 || !isSureToRun(pipelined);
      if (delivered.length > 0)
        this.outputStores.set(port, this.stores.push({ kind: "output", area, bytes, isCopied, delivered }) - 1);
    }
  }

  plan(): PipelinePlan {
    const { site, frame, seen } = this.pipelined;
    const wires = wiresOf(this.balanced.layout);
    const reads = seen.reads.map((_, at) => this.readOf(at));
    const limits = this.ports.map((port) => ({ port, all: this.limitsOf(port) }));
    return {
      ...{
        prefix: prefixOf(site),
        dispatcher: dispatcherName(site.loop.region),
        framesGiven: givenIndexes(site).frames,
      },
      ...{ movesPointers: site.host.movesPointers, fixed: frame.fixed, watched: frame.watched },
      ...{ areas: this.areas(reads), reads, stores: this.stores, longestRead: this.longestRead() },
      writes: site.loop.writes.map(({ name }) => (name === "write" ? name : "fwrite")),
      feeds: wires.filter(({ from }) => !from).map((wire) => this.laneOf(wire)),
      collects: wires.filter(({ to }) => !to).map((wire) => this.laneOf(wire)),
      links: wires.flatMap(({ from, to }) => (from && to ? { from, to } : [])),
      stages: this.balanced.binaries.map((binary, at) => this.stageOf(binary, at)),
      areaLimits: limits.flatMap(({ port, all }) => all.kept.map((limit) => ({ ...limit, within: this.areaOf(port) }))),
      storeLimits: limits.flatMap(({ port, all }) =>
        all.fed.map((limit) => ({
          ...limit,
          byte: limit.byte + (port.read?.byte ?? 0),
          within: this.inputStores.get(port) ?? 0,
        })),
      ),
    };
  }

  /** The feeds stand still during a read. A stage that has no time to spare gets by on what its lanes hold. */
  private longestRead(): number {
    const { layout, traces, period } = this.balanced;
    const fed = layout.channels
      .filter(({ from }) => from === HOST)
      .map(({ to }) => traces[to].cycles / layout.parts[to].copies);
    const bytes = Math.max(1, ...this.pipelined.seen.reads.map((read) => read.bytes));
    const isStageBusy = period - Math.max(...fed) < bytes / 4;
    const hasHostTime = period - HOST_CYCLES - bytes / 4 > (CALL_CYCLES * bytes) / SHORT_READ;
    return isStageBusy && hasHostTime ? SHORT_READ : bytes;
  }

  private areaOf(port: Port): number {
    return this.pipelined.seen.reads.length + this.ports.indexOf(port);
  }

  private deliveredOf(port: Port): (Stretch & { bytes: number })[] {
    const { handovers, portOf } = this.balanced.flow;
    return blocksOf(
      port,
      handovers.flatMap(({ to, object, cells }) => (to === HOST && portOf(object) === port ? cells : [])),
    );
  }

  private readOf(index: number): BlockRead {
    const { site, seen } = this.pipelined;
    const [{ bytes }, own] = [seen.reads[index], this.ports.filter(({ read }) => read?.index === index)];
    const mentions = site.host.mentions.filter((mention) => own.some(({ name }) => isNamedBy(mention, name)));
    const replaced = sumOf(own, (port) =>
      sumOf(this.deliveredOf(port), (block) =>
        sumOf(
          upTo(block.count, (at) => (port.read?.byte ?? 0) + block.byte + at * block.step),
          (start) => Math.max(0, Math.min(bytes, start + block.bytes) - Math.max(0, start)),
        ),
      ),
    );
    const isWrittenOut = seen.writes.some((write) =>
      own.some(({ operand }) => {
        const distance =
          (write.distances[operand] ?? Number.NaN) - (seen.reads[index].distances[operand] ?? Number.NaN);
        return distance < bytes && distance + write.bytes > 0;
      }),
    );
    return {
      name: site.loop.reads[index].name === "read" ? "read" : "fread",
      bytes,
      copies: mentions.length > 0 || (replaced < bytes && (replaced > 0 || isWrittenOut)),
      isReplaced: replaced === bytes,
      isCompared: mentions.some(({ isWritten }) => isWritten),
      holds: own.map((port) => ({ area: this.areaOf(port), byte: port.read?.byte ?? 0 })),
    };
  }

  private areas(reads: BlockRead[]): Area[] {
    const { site } = this.pipelined;
    const still = { byte: 0, stride: 0, shifts: [], isStale: false, isHosts: false, isPointee: false, twins: [] };
    const areas: Area[] = [
      ...reads.map(({ bytes, copies }) => ({ ...still, bytes, isWritten: true, isStale: !copies })),
      ...this.ports.map(({ operand, byte, bytes, stride, shifts, isWritten, isDelivered }) => ({
        ...{ ...still, given: operand, byte, bytes, stride, shifts, isWritten, isStale: isWritten && !isDelivered },
        isPointee: site.candidate.operands[operand].external.role === "pointee",
      })),
      ...site.host.mentions.map(({ isWritten }, at) => ({
        ...still,
        given: givenIndexes(site).mention(at),
        isWritten,
        isHosts: true,
      })),
    ];
    const pairs = this.ports.flatMap((port) => {
      const named = site.host.mentions.flatMap((mention, at) =>
        isNamedBy(mention, port.name) ? reads.length + this.ports.length + at : [],
      );
      const own = [this.areaOf(port), ...(port.read ? [port.read.index] : [])];
      return [own, ...named.flatMap((mention) => own.map((area) => [area, mention]))];
    });
    return areas.map((area, at) => ({
      ...area,
      twins: [...new Set(pairs.filter((pair) => pair.includes(at)).flat())],
    }));
  }

  private runsOf(parcel: Parcel, isFed: boolean): HostLane["runs"] {
    const port = required(this.balanced.flow.portOf(parcel.object), "port");
    const store = required((isFed ? this.inputStores : this.outputStores).get(port), "store");
    const start = isFed ? (port.read?.byte ?? 0) : 0;
    return parcel.runs.flatMap((run) => {
      const places = cellsOf({ ...parcel, runs: [run] }).map((cell) => required(port.places[cell], "place"));
      const [{ width, kind }] = places;
      const sending = width > 8 ? Move.sendHalf : kind === "signed" ? Move.sendSignedByte : Move.sendByte;
      const move = isFed ? sending : width > 8 ? Move.fetchHalf : Move.fetchByte;
      const bytes = places.flatMap(({ bit }) => upTo(Math.ceil(width / 16), (word) => start + bit / 8 + 2 * word));
      const stretches = stretchesOf(bytes).flatMap((one) =>
        one.step > LARGEST_STEP
          ? upTo(one.count, (at) => ({ byte: one.byte + at * one.step, step: 0, count: 1 }))
          : one,
      );
      return stretches.map((stretch) => ({ ...stretch, store, move }));
    });
  }

  private laneOf({ channel, turn, turns, from, to }: Wire): HostLane {
    const [tile, lane] = required(from ?? to, "tile");
    return { tile, lane, turn, turns, runs: channel.parcels.flatMap((parcel) => this.runsOf(parcel, !from)) };
  }

  /** A variable may be shared between stages, so each loads only the cells that it needs and fetches only its own. */
  private stageOf(compiled: Binary, index: number): StagePlan {
    const { layout, flow } = this.balanced;
    const { first, end } = layout.parts[index];
    const variables = compiled.variables.map((variable) => {
      const port = this.ports.find(({ name }) => name === nameOf(variable));
      const isAmong = (bySteps: Map<MemoryObject, Set<number>>[]): ((cell: number) => boolean) => {
        const sets = bySteps
          .slice(first, end)
          .flatMap((own) => [...own].filter(([object]) => externalName(object) === port?.name));
        return (cell) => sets.some(([, cells]) => cells.has(cell));
      };
      const [loads, results] = [
        placementsOf(variable.loads, isAmong(flow.loaded)),
        placementsOf(variable.results, isAmong(flow.kept)),
      ];
      const inputType = this.pipelined.floats?.inputTypes.get(nameOf(variable));
      return { port, variable: { ...variable, extent: undefined, ...(port && { loads, results, inputType }) } };
    });
    const binary = {
      ...compiled,
      variables: variables.map(({ variable }) => variable),
      quantities: undefined,
      assumed: undefined,
      reaches: undefined,
    };
    return {
      ...{ binary, messages: configurationMessages(binary), tiles: tilesOf(layout, index) },
      variables: variables.map(({ port }) =>
        port
          ? {
              area: this.areaOf(port),
              places: port.places,
              isSaved: port.isDelivered || this.pipelined.frame.watched.some(({ given }) => given === port.operand),
            }
          : { places: [{ kind: "unsigned", bit: 0, width: 16 }] },
      ),
    };
  }

  /** With floats, the formats suit only values like those of the profile. That goes for integers too. */
  private limitsOf(port: Port): Record<"fed" | "kept", Omit<Limit, "within">[]> {
    const { floats } = this.pipelined;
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
}

export function hostPlanOf(pipelined: Pipelined, balanced: Balanced): PipelinePlan {
  return new HostPlanning(pipelined, balanced).plan();
}
