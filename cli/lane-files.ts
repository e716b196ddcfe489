// `montium ccu record` and `montium ccu play`.

import { Ccu } from "../sim/tile/ccu.js";
import type { Flit } from "../sim/tile/flits.js";
import { laneFileText, loadMemoryFile, memoryFileText, readLaneFile } from "../sim/tile/pair-files.js";
import { playFlits, recordFlits } from "../sim/tile/replay.js";
import { upTo } from "../support/lists.js";
import { counted } from "../support/wording.js";
import { DEFAULT_PARAMETERS, LANE_COUNT, type ParameterName } from "../tile/parameters.js";
import { resolveParameters } from "../tile/resolve-parameters.js";
import { readText, writeWhole } from "./files.js";
import type { CompileFlags, InputFlags } from "./options.js";
import { UsageError } from "./terminal.js";

interface PlayFlags {
  output?: string;
  load?: Record<string, string>;
  save?: Record<string, string>;
  param?: Record<string, number>;
  maxCycles?: number;
}

/** Writes lane 0, and the other lanes that carry anything. */
function writeLanes(prefix: string, lanes: Flit[][]): void {
  for (const [lane, flits] of lanes.entries()) {
    if (lane > 0 && flits.length === 0) continue;
    writeWhole(`${prefix}${lane}`, laneFileText(flits));
    process.stderr.write(`Wrote ${prefix}${lane}: ${counted(flits.length, "flit")}\n`);
  }
}

export async function record(
  files: string[],
  flags: CompileFlags & InputFlags & { output: string; maxCycles?: number },
): Promise<void> {
  const { loadCall } = await import("./call.js");
  const { binary, cells, laneInputs } = await loadCall(files, flags);
  writeLanes(`${flags.output}.li`, recordFlits(binary, cells, laneInputs, flags.maxCycles));
  const changed = Object.entries(binary.parameters).filter(
    ([name, value]) => value !== DEFAULT_PARAMETERS[name as ParameterName],
  );
  const options = changed.map(([name, value]) => `--param ${name}=${value}`);
  if (options.length > 0) process.stderr.write(`Play them with ${options.join(" ")}\n`);
}

export function play(files: string[], flags: PlayFlags): void {
  const lanes: Flit[][] = upTo(LANE_COUNT, () => []);
  const numbers = files.map((name) => Number(/\.li([0-3])$/i.exec(name)?.[1] ?? (files.length === 1 ? 0 : -1)));
  for (const [at, name] of files.entries()) {
    if (numbers[at] < 0) throw new UsageError(`which lane is ${name} for?`, "end its name in .li0, .li1, .li2 or .li3");
    if (numbers.indexOf(numbers[at]) < at) throw new UsageError(`two files are for lane ${numbers[at]}`);
    lanes[numbers[at]] = readLaneFile({ name, text: readText(name) });
  }
  const ccu = new Ccu(resolveParameters(flags.param));
  for (const [region, name] of Object.entries(flags.load ?? {}))
    loadMemoryFile(ccu.tile, region, { name, text: readText(name) });
  const { outputs, cycles } = playFlits(ccu, lanes, flags.maxCycles);
  for (const [region, name] of Object.entries(flags.save ?? {})) writeWhole(name, memoryFileText(ccu.tile, region));
  if (flags.output === undefined) process.stdout.write(laneFileText(outputs[0]));
  else writeLanes(`${flags.output}.lo`, outputs);
  const unseen = flags.output === undefined && outputs.slice(1).some((flits) => flits.length > 0);
  process.stderr.write(
    `${counted(cycles, "cycle")}${unseen ? "; other lanes carried flits too, which -o saves" : ""}\n`,
  );
}
