// Trace files: one packet a line, as `cycle source destination flits`, in order of time. They are read as a stream, so
// only the packets that wait at busy sources are ever in memory.
import { MontiumError } from "../../../support/errors.js";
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

/** NaN unless the field is a whole number. "1.000" is refused, since some spreadsheets mean a thousand by it. */
function wholeNumber(field: string | undefined): number {
  const isNumber = /^(\+?\d+(\.0|(\.\d+)?e\+?\d+)?|0x[\da-f]+)$/i.test(field ?? "");
  return isNumber && Number.isInteger(Number(field)) ? Number(field) : Number.NaN;
}

function parsePacket(fields: readonly string[], columns: readonly string[], place: string, nodes: number): TracePacket {
  const [cycle, source, destination, flits] = COLUMNS.map((name) => wholeNumber(fields[columns.indexOf(name)]));
  if (fields.length !== columns.length || Number.isNaN(cycle + source + destination + flits)) {
    const help = `a line is: ${columns.join(" ")}; a comment starts with '# '`;
    throw new MontiumError(`${place}: expected four whole numbers, not ${quote(fields.join(" "))}`, help);
  }
  const stranger = [source, destination].find((node) => node >= nodes);
  if (stranger !== undefined)
    throw new MontiumError(`${place}: the network has no node ${stranger}`, `its nodes are 0 to ${nodes - 1}`);
  if (flits < 1 || flits > MAX_PACKET_FLITS)
    throw new MontiumError(`${place}: a packet has 1 to ${MAX_PACKET_FLITS} flits`);
  if (cycle > MAX_CYCLES) throw new MontiumError(`${place}: cycle ${cycle} is past the limit of ${MAX_CYCLES}`);
  return { cycle, source, destination, flits };
}

/** Spaces, tabs, commas and semicolons all separate. A row of column names gives their order, and may name others. */
export function* readTrace(chunks: Iterable<string>, fileName: string, nodes: number): Generator<TracePacket> {
  let lineNumber = 0;
  let latest = 0;
  let columns = COLUMNS;
  let isEmpty = true;
  for (const line of linesOf(chunks, fileName)) {
    const place = `${fileName}:${++lineNumber}`;
    const version = /^# montium trace (\d+)/.exec(line)?.[1];
    if (version !== undefined && Number(version) !== VERSION) {
      throw new MontiumError(`${place}: this is a trace of version ${version}, and we read version ${VERSION}`);
    }
    // Without the space, a spreadsheet's #N/A would hide its row.
    const fields: string[] =
      line
        .toLowerCase()
        .replace(/#(\s.*|$)/s, "")
        .match(/[^\s,;"]+/g) ?? [];
    if (version !== undefined) isEmpty = false;
    if (COLUMNS.every((name) => fields.includes(name))) columns = fields;
    else if (fields.length > 0) {
      const packet = parsePacket(fields, columns, place, nodes);
      if (packet.cycle < latest)
        throw new MontiumError(
          `${place}: cycle ${packet.cycle} comes after cycle ${latest}`,
          "sort the trace by cycle",
        );
      latest = packet.cycle;
      isEmpty = false;
      yield packet;
    }
  }
  if (isEmpty) throw new MontiumError(`${fileName}: the trace holds no packets`);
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
