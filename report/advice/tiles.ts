// Tries larger tiles: taller configuration tables, deeper register files and longer memories.
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import type { Compilation } from "../../driver/compilation.js";
import { listed } from "../../support/wording.js";
import type { ParameterName, TileParameters } from "../../tile/parameters.js";
import { parameterRange } from "../../tile/resolve-parameters.js";
import { mostUsed } from "../answers.js";
import { explainedName } from "../parameters.js";
import { capacitiesOf } from "../report.js";
import type { TileReport } from "../types.js";
import type { Experiment } from "./experiment.js";

type Settings = [name: ParameterName, value: number][];

/** A table this full has probably kept the compiler from a faster mapping, or made it split the kernel. */
const CROWDED = 0.75;
/** The flags name every table, so the headline need not. */
const MOST_NAMES = 3;

function onTile(action: string, settings: Settings, at: SourcePlace | undefined): Experiment {
  return {
    kind: "parameter",
    at,
    action,
    caveat: "This is another design of the tile, and a larger one.",
    flags: settings.map(([name, value]) => `--param ${name}=${value}`).join(" "),
    options: { parameters: Object.fromEntries(settings) },
  };
}

function atMostLargest(name: ParameterName, value: number): Settings[number] {
  return [name, Math.min(value, parameterRange(name)[1])];
}

/** Every table is first made roomy. Only those that the faster binary then fills further are advised. */
function tallerTables({ fitting }: TileReport, tile: TileParameters, at: SourcePlace | undefined): Experiment[] {
  const isCrowded = fitting.parts > 1 || fitting.capacities.some((one) => mostUsed(one) >= CROWDED * one.capacity);
  if (!isCrowded) return [];
  const roomy = fitting.capacities.map(({ parameter, capacity }) => {
    const needed = fitting.overflows.find((overflow) => overflow.parameter === parameter)?.needed ?? 0;
    return atMostLargest(parameter, 2 * Math.max(capacity, needed));
  });
  function narrowDown({ binary }: Compilation): Experiment | undefined {
    const grown = capacitiesOf(binary).filter((one) => mostUsed(one) > tile[one.parameter]);
    // An index has a whole number of bits, so the entries up to the next power of two come cheaply.
    const settings = grown.map((one) => atMostLargest(one.parameter, 2 ** Math.ceil(Math.log2(mostUsed(one)))));
    const names =
      settings.length > MOST_NAMES
        ? `${settings.length} tables`
        : listed(settings.map(([name]) => explainedName(name)));
    return grown.length > 0 ? onTile(`Give the tile more entries in ${names}`, settings, at) : undefined;
  }
  return [{ ...onTile("Give the tile taller tables", roomy, at), narrowDown }];
}

/** `at` is where the kernel spends most of its time. */
export function tileExperiments(report: TileReport, tile: TileParameters, at: SourcePlace | undefined): Experiment[] {
  const { files, memories } = report.traffic;
  const experiments = tallerTables(report, tile, at);
  const [, depth] = atMostLargest("RF_DEPTH", 2 * tile.RF_DEPTH);
  if (depth > tile.RF_DEPTH && files.some(({ registers }) => registers === tile.RF_DEPTH))
    experiments.push(onTile(`Give each register file ${depth} registers`, [["RF_DEPTH", depth]], at));
  // Below half, a memory has room for a second copy of all that it holds.
  const [, width] = atMostLargest("MEM_ADDR_WIDTH", tile.MEM_ADDR_WIDTH + 1);
  if (width > tile.MEM_ADDR_WIDTH && memories.some(({ words, capacity }) => words > capacity / 2))
    experiments.push(onTile("Make the memories twice as long", [["MEM_ADDR_WIDTH", width]], at));
  return experiments;
}
