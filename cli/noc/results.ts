// The results of network runs as text, CSV and a plot.
import { formatCsv } from "../../report/csv.js";
import { renderPlot } from "../../report/plot.js";
import type { NocResult, Status } from "../../sim/noc/run/measure.js";
import { grouped } from "../../support/wording.js";

export interface LoadResult extends NocResult {
  /** The value of injection_rate; null for a trace. */
  readonly injectionRate: number | null;
}

const COLUMNS = [
  ...(["injectionRate", "offeredFlitRate", "acceptedFlitRate", "packetLatency", "networkLatency"] as const),
  ...(["maxPacketLatency", "hops", "packets", "cycles", "status"] as const),
];

const VERDICTS: Record<Status, string> = {
  stable: "stable",
  saturated: "saturated: packets are offered faster than they arrive, or latency is above latency_thres",
  deadlock: "deadlock",
  unsettled: "unsettled: the warm-up did not end within max_samples periods",
};

const fixed = (value: number | null, digits: number): string => value?.toFixed(digits) ?? "-";

export function formatResult(result: NocResult): string {
  const rows: [string, string][] = [["status", VERDICTS[result.status]]];
  if (result.packetLatency !== null) {
    rows.push(["packet latency", `${fixed(result.packetLatency, 2)} cycles, at most ${result.maxPacketLatency}`]);
    rows.push(["network latency", `${fixed(result.networkLatency, 2)} cycles`], ["hops", fixed(result.hops, 2)]);
  }
  if (result.offeredFlitRate !== null) rows.push(["offered", `${fixed(result.offeredFlitRate, 4)} flits/node/cycle`]);
  rows.push(["accepted", `${fixed(result.acceptedFlitRate, 4)} flits/node/cycle`]);
  if (result.fallbacks > 0) rows.push(["fallbacks to XY", grouped(result.fallbacks)]);
  for (const { source, destination, meanLatency, maxLatency, latencyBound } of result.guaranteed) {
    const latency = `${fixed(meanLatency, 2)} cycles, at most ${maxLatency}, bound ${latencyBound}`;
    rows.push(["guaranteed", `node ${source} to ${destination}: ${latency}`]);
  }
  rows.push([
    "simulated",
    `${grouped(result.cycles)} cycles, ${grouped(result.nodes)} nodes, ${grouped(result.packets)} packets measured`,
  ]);
  return rows.map(([label, value]) => `${label.padEnd(17)}${value}\n`).join("");
}

function sweepLine(cells: readonly string[], status: string): string {
  return `${cells.map((cell) => cell.padStart(14)).join(" ")}  ${status}\n`;
}

export const SWEEP_HEADER = sweepLine(["injection_rate", "accepted flits", "packet latency"], "status");

export function formatSweepRow(result: LoadResult): string {
  return sweepLine(
    [`${result.injectionRate}`, fixed(result.acceptedFlitRate, 4), fixed(result.packetLatency, 2)],
    result.status,
  );
}

export function resultsCsv(results: readonly LoadResult[]): string {
  return formatCsv(
    COLUMNS,
    results.map((result) => COLUMNS.map((column) => result[column])),
  );
}

export function latencyPlot(title: string, results: readonly LoadResult[]): string {
  const load = (result: LoadResult): number => result.offeredFlitRate ?? result.acceptedFlitRate;
  const byLoad = results.toSorted((a, b) => load(a) - load(b));
  const points = byLoad
    .filter((result) => result.status === "stable")
    .map((result) => ({ x: load(result), y: result.packetLatency ?? Number.NaN }));
  const firstFailure = byLoad.find((result) => result.status !== "stable");
  return renderPlot({
    title,
    xLabel: "offered load (flits per node and cycle)",
    yLabel: "mean packet latency (cycles)",
    series: [{ name: title, points, style: "line" }],
    markers: firstFailure ? [{ x: load(firstFailure), label: firstFailure.status }] : [],
  });
}
