// Trace files: one packet a line, as `cycle source destination flits`, in order of time. They are read as a stream, so
// only the packets that wait at busy sources are ever in memory.
import { MontiumError } from "../../../tile/errors.js";
import { WorkSet } from "../collections.js";
import { quote } from "../config/syntax.js";
import type { TracePacket } from "../fabric.js";
import { MAX_CYCLES, MAX_PACKET_FLITS } from "../limits.js";
import type { Emit, Traffic } from "./traffic.js";

const VERSION = 1;
const COLUMNS = ["cycle", "source", "destination", "flits"];
const MAX_LINE = 4096;
/** With more packets than this waiting at their sources, the network counts as saturated. */
const MAX_BACKLOG = 1_000_000;

/** The start of a trace file; `formatTracePacket` gives each of its other lines. */
export const TRACE_HEADER = `# montium trace ${VERSION}\n# ${COLUMNS.join(" ")}\n`;

export function formatTracePacket({ cycle, source, destination, flits }: TracePacket): string {
  return `${cycle} ${source} ${destination} ${flits}\n`;
}

function* linesOf(chunks: Iterable<string>, fileName: string): Generator<string> {
  let rest = "";
  for (const chunk of chunks) {
    // A carriage return at the end of a chunk may be the first half of a line break.
    const lines = (rest + chunk).split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop() ?? "";
    yield* lines;
    if (rest.length > MAX_LINE) throw new MontiumError(`${fileName}: a line is longer than ${MAX_LINE} characters`);
  }
  yield rest;
}

function parsePacket(fields: readonly string[], line: string, place: string, nodes: number): TracePacket {
  if (fields.length !== COLUMNS.length || !fields.every((field) => /^\+?\d+(\.0+)?$/.test(field))) {
    throw new MontiumError(
      `${place}: expected four whole numbers, not ${quote(line)}`,
      `a line is: ${COLUMNS.join(" ")}`,
    );
  }
  const [cycle, source, destination, flits] = fields.map(Number);
  const stranger = [source, destination].find((node) => node >= nodes);
  if (stranger !== undefined)
    throw new MontiumError(`${place}: the network has no node ${stranger}`, `its nodes are 0 to ${nodes - 1}`);
  if (flits < 1 || flits > MAX_PACKET_FLITS)
    throw new MontiumError(`${place}: a packet has 1 to ${MAX_PACKET_FLITS} flits`);
  if (cycle > MAX_CYCLES) throw new MontiumError(`${place}: cycle ${cycle} is past the limit of ${MAX_CYCLES}`);
  return { cycle, source, destination, flits };
}

/** Spaces, tabs, commas and semicolons all separate, and a row of the column names is skipped, as spreadsheets write. */
export function* readTrace(chunks: Iterable<string>, fileName: string, nodes: number): Generator<TracePacket> {
  let lineNumber = 0;
  let latest = 0;
  for (const line of linesOf(chunks, fileName)) {
    const place = `${fileName}:${++lineNumber}`;
    const version = /^# montium trace (\d+)/.exec(line)?.[1];
    if (version !== undefined && Number(version) !== VERSION) {
      throw new MontiumError(`${place}: this is a trace of version ${version}, and we read version ${VERSION}`);
    }
    const fields = line.replace(/#.*/s, "").match(/[^\s,;"]+/g) ?? [];
    if (fields.length === 0 || fields.join().toLowerCase() === COLUMNS.join()) continue;
    const packet = parsePacket(fields, line, place, nodes);
    if (packet.cycle < latest)
      throw new MontiumError(`${place}: cycle ${packet.cycle} comes after cycle ${latest}`, "sort the trace by cycle");
    latest = packet.cycle;
    yield packet;
  }
}

interface Queued {
  readonly packet: TracePacket;
  next?: Queued;
}

export function traceTraffic(packets: Iterator<TracePacket>, nodes: number, unsent: Int32Array, emit: Emit): Traffic {
  const first = new Array<Queued | undefined>(nodes);
  const last = new Array<Queued>(nodes);
  const waiting = new WorkSet(nodes);
  let backlog = 0;
  let overflowed = false;
  let ahead = packets.next();

  function enqueue(packet: TracePacket): void {
    const queued = { packet };
    if (first[packet.source] === undefined) {
      first[packet.source] = queued;
      waiting.add(packet.source);
    } else last[packet.source].next = queued;
    last[packet.source] = queued;
    backlog++;
  }

  function generate(now: number): void {
    for (; !ahead.done && ahead.value.cycle <= now && backlog < MAX_BACKLOG; ahead = packets.next())
      enqueue(ahead.value);
    for (let at = waiting.size - 1; at >= 0; at--) {
      const node = waiting.items[at];
      const queued = first[node];
      if (queued === undefined || unsent[node] > 0) continue;
      emit(node, queued.packet.destination, queued.packet.flits, queued.packet.cycle);
      backlog--;
      first[node] = queued.next;
      if (queued.next === undefined) waiting.remove(node);
    }
    if (!ahead.done && ahead.value.cycle <= now) overflowed = true;
  }

  const nextCycle = (): number => (ahead.done ? Number.POSITIVE_INFINITY : ahead.value.cycle);
  return {
    generate,
    clock: (node) => first[node]?.packet.cycle ?? nextCycle(),
    upcoming: () => (overflowed ? "overflow" : backlog > 0 ? 0 : nextCycle()),
  };
}
