// What `montium soc` prints for people.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { timelineLines } from "../../report/chip-timeline.js";
import type { FlitLatency } from "../../sim/noc/fabric.js";
import type { HostSummary } from "../../sim/ridecore/host.js";
import { counted, grouped } from "../../support/wording.js";
import { madeUpLines, valueLines } from "../run/summary.js";
import { functionLines } from "./function-table.js";
import { pipelineRows, stageLines } from "./pipeline-summary.js";
import { frameRows, rateRows } from "./rate-summary.js";
import type { SocFlags, SocResult } from "./types.js";

export function unsupportedNotes({ unsupported }: HostSummary): Diagnostic[] {
  if (unsupported.length === 0) return [];
  const list = unsupported.map(
    ({ instruction, count, at }) => `\n  ${instruction}: ${counted(count, "time")}, first at ${at}`,
  );
  const message = `the host ran instructions that the real RIDECORE lacks (--strict refuses them)${list.join("")}`;
  return [{ severity: "note", message }];
}

function hostText({ model, cycles, instructions, ipc, branches, mispredicted, exitStatus }: HostSummary): string {
  const timing =
    model === "pipeline"
      ? `IPC ${ipc.toFixed(2)}, ${grouped(mispredicted)} of ${grouped(branches)} branches mispredicted`
      : "interpreted without pipeline timing";
  return `${counted(cycles, "cycle")}, ${counted(instructions, "instruction")}, ${timing}${exitStatus === 0 ? "" : `; exit status ${exitStatus}`}`;
}

function latencyRows(service: string, { flits, mean, max }: FlitLatency): [string, string][] {
  return flits === 0
    ? []
    : [
        [
          "",
          `${counted(flits, `${service} flit`)}, latency ${mean.toFixed(1)} cycles on average and ${grouped(max)} at most`,
        ],
      ];
}

function repeatedRows({ repeated, hostAlone }: SocResult): [string, string][] {
  if (!repeated) return [];
  const speedUp = hostAlone ? `, a speed-up of ${(hostAlone.cycles / repeated.cycles).toFixed(2)}x` : "";
  return [["Repeated", `${counted(repeated.cycles, "cycle")} for the same call once more${speedUp}`]];
}

function speedUpRows({ hostAlone, tiles, functions }: SocResult): [string, string][] {
  if (!hostAlone) return [];
  const { cycles, speedUp, compiler, flags, emulatesFloats } = hostAlone;
  const verdict = speedUp < 1 ? "the host alone is faster" : "the chip is faster";
  const computing = functions
    ? ""
    : `; ${(cycles / Math.max(1, tiles[0].compute)).toFixed(2)}x for the computing alone`;
  return [
    [
      "Host alone",
      `${counted(cycles, "cycle")} with ${compiler} ${flags}${emulatesFloats ? ", emulating floating point where the tile uses fixed point" : ""}`,
    ],
    [
      "Speed-up",
      tiles.length > 0
        ? `${speedUp.toFixed(2)}x end to end, so ${verdict}${computing}`
        : "none, as nothing ran on a tile",
    ],
  ];
}

export function summaryRows(result: SocResult): [string, string][] {
  const { tiles, network } = result;
  const rows: [string, string][] = [["Host", hostText(result.host)]];
  for (const { tile, configure, transfer, compute, stalled } of tiles) {
    const stalls = stalled > 0 ? `, ${grouped(stalled)} waiting for lanes` : "";
    rows.push([
      `Tile ${tile}`,
      `${counted(configure, "cycle")} configuring, ${grouped(transfer)} transferring, ${grouped(compute)} computing${stalls}`,
    ]);
  }
  if (tiles.length > 0)
    rows.push(
      ["Network", network.name],
      ...latencyRows("best-effort", network.bestEffort),
      ...latencyRows("guaranteed", network.guaranteed),
    );
  return [
    ...rows,
    ...speedUpRows(result),
    ...repeatedRows(result),
    ...frameRows(result),
    ...pipelineRows(result),
    ...rateRows(result.rate),
  ];
}

/** A host program prints its own results, so values are shown only for the generated driver. */
export function summaryLines(result: SocResult, flags: SocFlags): string[] {
  const rows = summaryRows(result);
  const width = Math.max(...rows.map(([name]) => name.length));
  return [
    ...(result.console ? [result.console.replace(/\n$/, ""), ""] : []),
    ...(flags.host
      ? []
      : [
          ...madeUpLines(result.inputs, flags.seed),
          ...valueLines(result.frames ? "Outputs, after the last call" : "Outputs", result.outputs ?? {}, result.saved),
        ]),
    ...rows.map(([name, text]) => `${name.padEnd(width)}  ${text}`),
    ...(result.tiles.length > 0 ? ["", ...timelineLines(result.timeline)] : []),
    ...stageLines(result),
    ...(result.functions ? ["", ...functionLines(result.functions)] : []),
  ];
}
