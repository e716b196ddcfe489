// One frame of a loop as a graph, and what becomes of each variable: it is fed to the tiles, handed back to the host in
// every frame, or stays on its tile until the loop ends.
import type { Area, Given } from "../../backend/host/pipeline-plan.js";
import { integer, mapUses, rewriteNodes } from "../../cdfg/edit.js";
import { promoteScalars } from "../../cdfg/extents/footprint.js";
import { cellType, type Graph, type MemoryObject } from "../../cdfg/graph.js";
import { externalName, isAccess, objectOf } from "../../cdfg/objects.js";
import type { CellPlace } from "../../cdfg/signature.js";
import { required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { operandIndex, originOf } from "../arguments.js";
import { type Operand, objectIn, placeOf } from "../candidate.js";
import { Refusal, refuse } from "../refusal.js";
import { prepare } from "../specialise.js";
import { checkComparisons, fixCell, type InputCell, separateCounter, steeringCells } from "./counters.js";
import { isSeenOutside, mayBeUsedOtherwise } from "./liveness.js";
import { isNamedBy } from "./mentions.js";
import type { BlockPlace, Observation, Scalar } from "./observation.js";
import { openLoops } from "./open-loops.js";
import type { Site } from "./site.js";
import { addNeeded, type Reach, surveyOf } from "./survey.js";

/** The part of an operand that a frame uses. Cells and bytes count from its start. */
export interface Port extends Pick<Area, "byte" | "stride" | "shifts" | "isWritten"> {
  name: string;
  operand: number;
  bytes: number;
  places: (CellPlace | undefined)[];
  /** The cells whose values at the start matter, and those of them that are new in each frame. */
  needed: Set<number>;
  fed: Set<number>;
  /** The read whose block it lies in, `byte` bytes from the start of that. */
  read?: { index: number; byte: number };
  /** It counts the frames, so the host knows beforehand what to feed. */
  isCounter: boolean;
  /** The host gets what is written of it after each frame; or the program may look at it after the loop. */
  isDelivered: boolean;
  isSeen: boolean;
}

export interface Frame {
  graph: Graph;
  ports: Port[];
  fixed: (Given & { value: number })[];
  watched: (Given & { step: number })[];
}

/** The loop takes in nothing new and gives nothing out, as one that repeats a benchmark. */
export class NoFrames extends Refusal {}

type Motion = Pick<Port, "stride" | "shifts">;

function hostWrites({ host }: Site, name: string): boolean {
  return host.mentions.some((mention) => mention.isWritten && isNamedBy(mention, name));
}

/** Shrinks an array to the cells from `first` up to before `end`. */
function shrink(graph: Graph, object: MemoryObject, { row }: Operand, first: number, end: number): void {
  const { element, cells } = required(row, "row");
  rewriteNodes(graph, (node, emit) => {
    if (isAccess(node) && node.object === object && first !== 0)
      node.args[0] = emit("sub", "i32", node.args[0], integer(first));
    return undefined;
  });
  for (const block of graph.blocks)
    mapUses(block, (node) =>
      node.op === "input" && node.object === object ? { ...node, cell: (node.cell ?? 0) - first } : node,
    );
  const type = { kind: "array" as const, element, length: (end - first) / cells };
  const external = { ...required(object.external, "interface"), type };
  Object.assign(object, {
    length: end - first,
    cellTypes: upTo(cells, (cell) => cellType(object, cell)),
    external,
    dataType: type,
    initial: undefined,
  });
}

class Framing {
  private readonly graph: Graph;
  private readonly frame: Frame;
  private readonly motions: Motion[];
  /** By operand. */
  private readonly fedCounters = new Set<number>();
  private readonly fixedCells: InputCell[] = [];
  readonly scalars: (Scalar & InputCell & { isSteering: boolean; isHosts: boolean })[];

  constructor(private readonly site: Site) {
    const { candidate } = site;
    if (candidate.comparesPointers) refuse("it compares pointers");
    const graph = prepare(candidate).graph;
    [this.graph, this.frame] = [graph, { graph, ports: [], fixed: [], watched: [] }];
    this.motions = candidate.operands.map(() => ({ stride: 0, shifts: [] }));
    const steering = steeringCells(graph);
    const stored = new Set(graph.blocks.flatMap(({ nodes }) => nodes.filter(({ op }) => op === "store").map(objectOf)));
    const changing = candidate.operands
      .filter(({ name, places }) => places.length === 1 && (places[0]?.width ?? 64) <= 32 && hostWrites(site, name))
      .map((operand) => ({ object: objectIn(graph, operand), cell: 0 }))
      .filter(({ object }) => !stored.has(object));
    this.scalars = [
      ...steering,
      ...changing.filter(({ object }) => !steering.some((one) => one.object === object)),
    ].flatMap((input) => {
      const operand = operandIndex(candidate, input.object);
      const own = candidate.operands[operand];
      const place = own && placeOf(own, input.cell - originOf(own));
      const isHosts = changing.some(({ object }) => object === input.object);
      return place && place.kind !== "pointer"
        ? [{ ...input, operand, place, isSteering: steering.includes(input), isHosts }]
        : [];
    });
  }

  finish(seen: Observation): Frame {
    const { site, graph, frame } = this;
    this.settleNumbers(seen);
    const { operands } = site.candidate;
    const isBounded = (object: MemoryObject): boolean => {
      const at = operandIndex(site.candidate, object);
      return at < 0 || !operands[at].row || (operands[at].external.role !== "pointee" && this.motions[at].stride === 0);
    };
    const { survey, shortLoops } = surveyOf(graph, isBounded, (name) => this.isFed(name, seen));
    openLoops(graph, shortLoops);
    // What the kernels were compiled for must stay as it is, like a table.
    for (const { object, cell } of this.fixedCells) addNeeded(survey, externalName(object), cell);
    if (graph.objects.some((object) => object.external?.traps && survey.get(externalName(object))?.written.size))
      refuse("it may end the program, as by exit or assert");
    for (const [at, operand] of operands.entries()) {
      const used = survey.get(operand.name);
      if (used) frame.ports.push(this.portOf(at, used, seen));
    }
    for (const object of graph.objects) {
      const port = frame.ports.find(({ name }) => name === externalName(object));
      const isShared = port && (port.needed.size > 0 || port.isDelivered || port.isSeen);
      Object.assign(object, { origin: undefined, external: isShared ? object.external : undefined });
    }
    return frame;
  }

  /** Roughly, as it only guides which loops are opened. */
  private isFed(name: string, { reads }: Observation): boolean {
    const at = this.site.candidate.operands.findIndex((operand) => operand.name === name);
    return this.motions[at]?.stride !== 0 || reads.some(({ distances }) => distances[at] === 0);
  }

  private settleNumbers({ scalars, addresses, reads }: Observation): void {
    const { site, graph, frame, motions } = this;
    const all = this.scalars.map((scalar) => ({ ...scalar, ...required(scalars.get(scalar), "course") }));
    for (const { operand: given, place, first, step, isRegular, isSteering, isHosts, ...input } of all) {
      if (isHosts && !isRegular) refuse(`the host code gives '${input.object.name}' a new value in most frames`);
      if (isHosts)
        frame.watched.push({ given, place: place.kind === "real" ? { ...place, kind: "unsigned" } : place, step });
      const isRead = reads.some(
        ({ bytes, distances: { [given]: start = Number.NaN } }) =>
          8 * start < place.bit + place.width && place.bit < 8 * (start + bytes),
      );
      const isNew = isRead || (site.host.movesPointers && addresses[given].step !== 0);
      if (!isSteering || step !== 0 || !isRegular || isNew) continue;
      this.fixedCells.push(input);
      frame.fixed.push({ given, place, value: first });
      fixCell(graph, input, first);
    }
    promoteScalars(graph);
    const counting = all.filter(({ isHosts, step }) => isHosts && step !== 0);
    for (const { place, object } of counting)
      if (place.kind === "real") refuse(`the host code gives '${object.name}' a new value in most frames`);
    const counters = counting.map((one) => ({ ...one, ...separateCounter(graph, one) }));
    for (const { operand: given, place, first, step, slopes, isFed, ...counter } of counters) {
      if (isFed) this.fedCounters.add(given);
      for (const [object, slope] of [...slopes].filter(([, cells]) => cells !== 0)) {
        const at = operandIndex(site.candidate, object);
        const row = site.candidate.operands[at]?.row;
        if (!row || slope % row.cells !== 0)
          refuse(`it uses another part of '${object.name}' in each frame`, object.at);
        const bytes = (slope / row.cells) * row.bytes;
        motions[at].shifts.push({ given, place, first, bytes });
        motions[at].stride += bytes * step;
      }
      fixCell(graph, counter, first);
    }
    if (counters.length > 0)
      checkComparisons(
        graph,
        counters.flatMap(({ compared }) => compared),
      );
    promoteScalars(graph);
    for (const [at, { external, name }] of site.candidate.operands.entries()) {
      if (external.role !== "pointee" || !site.host.movesPointers) continue;
      if (!addresses[at].isRegular) refuse(`'${name}' does not move by the same distance in each frame`);
      motions[at].stride += addresses[at].step;
    }
  }

  private portOf(at: number, used: Reach, seen: Observation): Port {
    const { site, graph } = this;
    const operand = site.candidate.operands[at];
    const { name, row } = operand;
    const object = objectIn(graph, operand);
    const [first, end] = row
      ? [Math.floor(used.low / row.cells), Math.floor(used.high / row.cells) + 1].map((element) => element * row.cells)
      : [0, object.length];
    const byte = row ? ((first - originOf(operand)) / row.cells) * row.bytes : 0;
    const places = upTo(end - first, (cell) => placeOf(operand, first + cell - originOf(operand))).map(
      (place) => place && { ...place, bit: place.bit - 8 * byte },
    );
    if (row) shrink(graph, object, operand, first, end);
    const bytes = places.reduce(
      (last, place) => Math.max(last, place ? Math.ceil((place.bit + place.width) / 8) : 0),
      1,
    );
    const [needed, isWritten] = [new Set([...used.needed].map((cell) => cell - first)), used.written.size > 0];
    const { stride, shifts } = this.motions[at];
    const startOf = ({ distances }: BlockPlace): number => (distances[at] ?? Number.NaN) - byte;
    const overlaps = (block: BlockPlace): boolean => startOf(block) < bytes && startOf(block) + block.bytes > 0;
    const blocks = seen.reads.filter(overlaps);
    if (blocks.length > 1 || (blocks.length > 0 && stride !== 0))
      refuse(`its reads go to more than one place in '${name}'`, object.at);
    const read = blocks.map((block) => ({ index: seen.reads.indexOf(block), byte: -startOf(block) })).at(0);
    const isRead = (cell: number): boolean => {
      const start = (places[cell]?.bit ?? Number.NaN) / 8 + (read?.byte ?? Number.NaN);
      const size = (places[cell]?.width ?? 0) / 8;
      const isTouched = start + size > 0 && start < blocks[0].bytes;
      if (isTouched && (start < 0 || start + size > blocks[0].bytes))
        refuse(`a read fills only part of a number in '${name}'`, object.at);
      return isTouched;
    };
    const isCounter = this.fedCounters.has(at);
    if (isCounter && read) refuse(`it reads the counter '${name}' from a file`, object.at);
    const fed = new Set([...needed].filter((cell) => stride !== 0 || isCounter || (read && isRead(cell))));
    if (isWritten && stride !== 0 && Math.abs(stride) < bytes)
      refuse(`one frame writes a part of '${name}' that another uses`, object.at);
    const isWatched = this.frame.watched.some(({ given }) => given === at);
    if (hostWrites(site, name) && !isWatched && (needed.size > fed.size || (stride !== 0 && fed.size > 0)))
      refuse(`its host code may change '${name}', which the tiles would keep`, object.at);
    const isNamed = site.host.mentions.some((mention) => isNamedBy(mention, name));
    // A block that moves by a counter is at no fixed distance, so whatever moves is handed back.
    const isDelivered = isWritten && (isNamed || stride !== 0 || seen.writes.some(overlaps));
    const isSeen = isWritten && (isSeenOutside(site, operand) || mayBeUsedOtherwise(site, this.frame, operand));
    return {
      name,
      operand: at,
      byte,
      bytes,
      stride,
      shifts,
      places,
      needed,
      fed,
      read,
      isCounter,
      isWritten,
      isDelivered,
      isSeen,
    };
  }
}

/** `observe` runs the program, and says what the given numbers are in its frames. */
export function frameOf(site: Site, observe: (scalars: Scalar[]) => Observation): { frame: Frame; seen: Observation } {
  const framing = new Framing(site);
  const seen = observe(framing.scalars);
  const frame = framing.finish(seen);
  for (const [at, { moves }] of seen.reads.entries())
    if (moves || !frame.ports.some(({ read }) => read?.index === at))
      refuse(
        "one of its reads does not fill the same variable of its stages in each frame",
        site.loop.within.tokens[site.loop.reads[at].at].at,
      );
  if (frame.ports.some(({ fed, isCounter, isDelivered }) => (fed.size > 0 && !isCounter) || isDelivered))
    return { frame, seen };
  const counter = frame.ports.find(({ isCounter }) => isCounter);
  throw new NoFrames(`no frames go through it${counter ? `, as no array moves evenly with '${counter.name}'` : ""}`);
}
