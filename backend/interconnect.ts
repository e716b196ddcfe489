// The entries of the local and the global interconnect for a set of lines.

import { upTo } from "../support/lists.js";
import { type Configuration, LOCAL_OUT1 } from "../tile/configuration.js";
import { BUS_COUNT, FILES_PER_PP, LANE_COUNT, PP_COUNT, type TileParameters } from "../tile/parameters.js";
import { FIRST_LANE_SOURCE, isLocal, placeInPp, type Source } from "../tile/sources.js";
import { assignBuses, type Routes } from "./buses.js";
import type { Line } from "./lines.js";
import { ANY, CUBES, type Cube, lowestOf, only } from "./merge.js";
import { excessOf, type Group, type Measured, packGroup, type Usage } from "./usage.js";

export interface Interconnect {
  local: Measured<Cube>;
  global: Measured<Cube>;
  usage: Usage;
}

const LOCAL: Group<Cube> = {
  rules: CUBES,
  decoder: "DEC_LINT_HEIGHT",
  registerOf: (unit) => (unit < PP_COUNT ? "CR_LINTR_HEIGHT" : "CR_LINTM_HEIGHT"),
};
const GLOBAL: Group<Cube> = {
  rules: CUBES,
  decoder: "DEC_GINT_HEIGHT",
  registerOf: (unit) => (unit < BUS_COUNT ? "CR_GINT_HEIGHT" : "CR_SIO_HEIGHT"),
};

function localCubes(line: Line, buses: Routes): Cube[] {
  const from = (source: Source | undefined, pp: number): number => {
    if (source === undefined) return ANY;
    return buses.reduce(
      (ways: number, carried, bus) => (carried === source ? ways | only(bus) : ways),
      isLocal(source, pp) ? only(LOCAL_OUT1 + placeInPp(source)) : 0,
    );
  };
  return [
    ...upTo(PP_COUNT, (pp) => upTo(FILES_PER_PP, (file) => from(line.writes[FILES_PER_PP * pp + file]?.source, pp))),
    ...upTo(PP_COUNT, (pp) => upTo(2, (side) => from(line.memories[2 * pp + side]?.source, pp))),
  ];
}

function globalCubes({ lanesIn, lanesOut }: Line, buses: Routes): Cube[] {
  const drivers = upTo(BUS_COUNT, (bus) => [
    only((buses[bus] ?? FIRST_LANE_SOURCE) < FIRST_LANE_SOURCE ? buses[bus] : undefined),
  ]);
  const lanes = [
    ...upTo(LANE_COUNT, (lane) => (lanesIn[lane] ? FIRST_LANE_SOURCE + lane : undefined)),
    ...upTo(LANE_COUNT, (lane) => lanesOut[lane]),
  ];
  // For lanes, value 0 is "not connected".
  return [...drivers, lanes.map((source) => only(source === undefined ? 0 : 1 + buses.indexOf(source)))];
}

function packRoutes(lines: Line[], routes: Routes[], tile: TileParameters): Interconnect {
  const rows = lines.map((line, row) => localCubes(line, routes[row]));
  const local = packGroup(LOCAL, rows, tile);
  const global = packGroup(
    GLOBAL,
    lines.map((line, row) => globalCubes(line, routes[row])),
    tile,
  );
  return { local, global, usage: { ...local.usage, ...global.usage } };
}

export function interconnectOf(lines: Line[], tile: TileParameters): Interconnect {
  const allocated = packRoutes(
    lines,
    lines.map(({ buses }) => buses),
    tile,
  );
  const excess = excessOf(allocated.usage, tile);
  if (excess === 0) return allocated;
  const reassigned = packRoutes(lines, assignBuses(lines, tile.CR_GINT_HEIGHT), tile);
  return excessOf(reassigned.usage, tile) < excess ? reassigned : allocated;
}

export function interconnectTables({
  local,
  global,
}: Interconnect): Pick<Configuration, "decLint" | "decGint" | "crLintR" | "crLintM" | "crGint" | "crSio"> {
  const values = (entries: Cube[] = []): number[][] => entries.map((cube) => cube.map(lowestOf));
  const lanes = (cube: number[]): (number | null)[] => cube.map((value) => (value === 0 ? null : value - 1));
  return {
    decLint: local.decoder,
    decGint: global.decoder,
    crLintR: upTo(PP_COUNT, (pp) => values(local.registers[pp])),
    crLintM: upTo(PP_COUNT, (pp) => values(local.registers[PP_COUNT + pp])),
    crGint: upTo(BUS_COUNT, (bus) => values(global.registers[bus]).flat()),
    crSio: values(global.registers[BUS_COUNT]).map((cube) => ({
      inputs: lanes(cube.slice(0, LANE_COUNT)),
      outputs: lanes(cube.slice(LANE_COUNT)),
    })),
  };
}
