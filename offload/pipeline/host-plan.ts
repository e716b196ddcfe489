// Works out the host's part in a pipeline: where its frames lie, what it moves on each lane, and what it must check.
import type { Area, BlockRead, HostLane, PipelinePlan, Store, Stretch } from "../../backend/host/pipeline-plan.js";
import { required } from "../../support/errors.js";
import { groupBy, sumOf, upTo } from "../../support/lists.js";
import { LARGEST_STEP, Move } from "../../tile/descriptors.js";
import { dispatcherName } from "../instrument.js";
import { refuse } from "../refusal.js";
import type { Balanced } from "./balance.js";
import { type Dataflow, HOST } from "./dataflow.js";
import { type PlacedCells, pipelineNoteText } from "./float-note.js";
import type { FixedFrame } from "./formats.js";
import type { Frame, Port } from "./frame.js";
import { cellsOf, type Parcel, stretchesOf, type Wire, wiresOf } from "./layout.js";
import { limitsOf } from "./limits.js";
import { isNamedBy } from "./mentions.js";
import type { Observation } from "./observation.js";
import { givenIndexes, prefixOf, type Site } from "./site.js";
import { stagePlanOf } from "./stage-plan.js";
import { ASSIGNMENT } from "./statements.js";

/** As in montium_pipeline.h. */
const [MOST_AREAS, MOST_TRANSFERS] = [256, 8];
/** What the host needs for a frame apart from moving its bytes. */
export const HOST_CYCLES = 230;
/** The queues of a lane bridge a read of so many bytes, and each read takes the host so many cycles more. */
const [SHORT_READ, CALL_CYCLES] = [128, 30];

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

/** What a chain with floats starts from. Following those shows where it saturates. */
function followedPorts({ frame, floats }: Pipelined): Port[] {
  return floats ? frame.ports.filter(({ needed }) => needed.size > 0) : [];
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
      const [{ bytes, read, fed }, area, delivered] = [port, this.areaOf(port), this.deliveredOf(port)];
      if (fed.size > 0) this.inputStores.set(port, read?.index ?? this.stores.push(this.inputStoreOf(port)) - 1);
      const isCopied = port.stride === 0 || fed.size > 0 || !isSureToRun(pipelined);
      if (delivered.length > 0)
        this.outputStores.set(port, this.stores.push({ kind: "output", area, bytes, isCopied, delivered }) - 1);
    }
  }

  plan(): PipelinePlan {
    const { site, frame, seen } = this.pipelined;
    const wires = wiresOf(this.balanced.layout);
    const reads = seen.reads.map((_, at) => this.readOf(at));
    const limits = this.ports.map((port) => ({ port, all: limitsOf(port, this.pipelined.floats) }));
    return {
      ...{
        prefix: prefixOf(site),
        dispatcher: dispatcherName(site.loop.region),
        framesGiven: givenIndexes(site).frames,
      },
      ...{ movesPointers: site.host.movesPointers, fixed: frame.fixed, watched: frame.watched },
      ...{ areas: this.areas(reads), reads, stores: this.stores, ...this.reading() },
      writes: site.loop.writes.map(({ name }) => (name === "write" ? name : "fwrite")),
      feeds: wires.filter(({ from }) => !from).map((wire) => this.laneOf(wire)),
      collects: wires.filter(({ to }) => !to).map((wire) => this.laneOf(wire)),
      links: wires.flatMap(({ from, to }) => (from && to ? { from, to } : [])),
      stages: this.balanced.binaries.map((_, at) =>
        stagePlanOf(this.pipelined, this.balanced, at, (port) => this.areaOf(port)),
      ),
      announced: followedPorts(this.pipelined).map((port) => {
        const store = this.inputStores.get(port);
        return {
          area: this.areaOf(port),
          fed: store === undefined ? undefined : { store, byte: port.read?.byte ?? 0 },
        };
      }),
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

  private inputStoreOf(port: Port): Store {
    const [{ bytes, operand, isCounter, isWritten }, area] = [port, this.areaOf(port)];
    if (!isCounter) return { kind: "input", area, bytes, isCopied: isWritten };
    const watched = this.pipelined.frame.watched.findIndex(({ given }) => given === operand);
    return { kind: "counter", area, bytes, isCopied: true, watched };
  }

  /** The feeds stand still during a read. A stage that has no time to spare gets by on what its lanes hold. */
  private reading(): Pick<PipelinePlan, "longestRead" | "framesARead"> {
    const { layout, traces, period } = this.balanced;
    const fed = layout.channels
      .filter(({ from }) => from === HOST)
      .map(({ to }) => traces[to].cycles / layout.parts[to].copies);
    const bytes = Math.max(1, ...this.pipelined.seen.reads.map((read) => read.bytes));
    const isStageBusy = period - Math.max(...fed) < bytes / 4;
    const hasHostTime = period - HOST_CYCLES - bytes / 4 > (CALL_CYCLES * bytes) / SHORT_READ;
    const framesARead = !hasHostTime && this.pipelined.seen.reads.every((read) => read.bytes % 4 === 0) ? 2 : 1;
    return { framesARead, longestRead: isStageBusy && hasHostTime ? SHORT_READ : framesARead * bytes };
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
    const mentions = site.host.mentions.filter(
      (mention, at) => seen.reads[index].mentions.includes(at) || own.some(({ name }) => isNamedBy(mention, name)),
    );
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
    const { site, seen } = this.pipelined;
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
    for (const [read, { mentions }] of seen.reads.entries())
      pairs.push(...mentions.map((at) => [read, reads.length + this.ports.length + at]));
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
}

/** C that describes the pipeline's floats to later runs. Empty if it has none. */
export function floatsTextOf(pipelined: Pipelined): string {
  const { site, floats } = pipelined;
  if (!floats) return "";
  const inputs = followedPorts(pipelined).map(({ name, places, needed, fed }) => {
    const placed = (cells: number[]): PlacedCells =>
      cells.flatMap((cell): PlacedCells => {
        const place = places[cell];
        return place && place.kind !== "pointer" ? [[cell, place]] : [];
      });
    return { name, kept: placed([...needed].filter((cell) => !fed.has(cell))), fed: placed([...fed]) };
  });
  const names = { name: site.loop.name, prefix: prefixOf(site), dispatcher: dispatcherName(site.loop.region) };
  return pipelineNoteText({ version: 1, ...names, model: floats.model, inputs });
}

export function hostPlanOf(pipelined: Pipelined, balanced: Balanced): PipelinePlan {
  return new HostPlanning(pipelined, balanced).plan();
}
