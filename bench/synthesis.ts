// Synthesises tiles for a Lattice ECP5 with Yosys, and sets their size beside the one that `montium explore` expects.
// Run: npx tsx bench/synthesis.ts [--route] [TILE...]. Each tile takes a minute or two.
// With --route, nextpnr-ecp5 also places and routes each tile on an LFE5U-85F, and gives its clock.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { designFiles, writeFiles } from "../cli/rtl/design.js";
import { LUTS_PER_BLOCK_RAM, tileArea, tileBits } from "../report/explore/size.js";
import { DEFAULT_PARAMETERS, type TileParameters } from "../tile/parameters.js";
import { PARAMETER_NAMES, resolveParameters } from "../tile/resolve-parameters.js";
import { type Cell, logicDelayNs } from "./logic-delay.js";
import { printHeader, printRow } from "./markdown.js";

/** The decoders and configuration registers at a multiple of their default heights. */
function tablesTimes(factor: number): Partial<TileParameters> {
  const names = PARAMETER_NAMES.filter((name) => /^(CR|DEC|IR_AGU)_.*HEIGHT/.test(name));
  return Object.fromEntries(names.map((name) => [name, Math.max(2, factor * DEFAULT_PARAMETERS[name])]));
}

const TILES: Record<string, Partial<TileParameters>> = {
  tiny: { ...tablesTimes(1 / 4), MEM_ADDR_WIDTH: 7, RF_DEPTH: 2, IM_SEQ_HEIGHT: 32, WIDE_MODE: 0 },
  default: {},
  "twice-tables": { ...tablesTimes(2), MEM_ADDR_WIDTH: 9, RF_DEPTH: 8 },
  "deep-files": { MEM_ADDR_WIDTH: 9, RF_DEPTH: 64 },
  "large-memories": { MEM_ADDR_WIDTH: 11 },
  "tall-tables": { ...tablesTimes(4), MEM_ADDR_WIDTH: 8 },
};

/** A small RAM takes four LUTs, and its write port two more. */
const LUTS_PER_SMALL_RAM = 6;

/** Wide LUTs would add a third to the size. The last steps of synth_ecp5 only name and check, and are slow. */
const SCRIPT = `synth_ecp5 -abc9 -nowidelut -top montium_tile -run :check
  setattr -mod -unset keep_hierarchy; flatten; opt_clean -purge
  blackbox =A:whitebox; hierarchy -top montium_tile -purge_lib; write_json tile.json`;

function synthesise(parameters: TileParameters, folder: string): Cell[] {
  const files = designFiles(parameters);
  writeFiles(folder, { ...files, "tile.ys": `read_verilog ${Object.keys(files).join(" ")}\n${SCRIPT}\n` });
  execFileSync("yosys", ["-q", "-s", "tile.ys"], { cwd: folder, stdio: ["ignore", "ignore", "inherit"] });
  return Object.values(JSON.parse(readFileSync(join(folder, "tile.json"), "utf8")).modules.montium_tile.cells);
}

function routedMhz(folder: string): number {
  const options =
    "--85k --package CABGA381 --speed 6 --json tile.json --report report.json --timing-allow-fail --quiet";
  execFileSync("nextpnr-ecp5", options.split(" "), { cwd: folder, stdio: ["ignore", "ignore", "inherit"] });
  const { fmax } = JSON.parse(readFileSync(join(folder, "report.json"), "utf8"));
  return Math.min(...Object.values<{ achieved: number }>(fmax).map(({ achieved }) => achieved));
}

function figuresOf(parameters: TileParameters, cells: Cell[]): (string | number)[] {
  const count = (wanted: string): number => cells.filter(({ type }) => type === wanted).length;
  const luts = count("LUT4") + 2 * count("CCU2C") + LUTS_PER_SMALL_RAM * count("TRELLIS_DPR16X4");
  return [
    ...[luts, count("TRELLIS_DPR16X4"), count("TRELLIS_FF"), count("DP16KD"), count("MULT18X18D")],
    logicDelayNs(cells).toFixed(1),
    ...[luts + LUTS_PER_BLOCK_RAM * count("DP16KD"), tileArea(parameters), tileBits(parameters)],
  ];
}

const { values, positionals } = parseArgs({ options: { route: { type: "boolean" } }, allowPositionals: true });
const unknown = positionals.find((name) => !Object.hasOwn(TILES, name));
if (unknown) throw new Error(`there is no tile '${unknown}'; the tiles are ${Object.keys(TILES).join(", ")}`);

printHeader([
  ...["Tile", "LUTs", "Small RAMs", "Flip-flops", "Block RAMs", "Multipliers", "Logic delay (ns)"],
  ...["Area", "Area that `explore` expects", "Bits stored", ...(values.route ? ["Routed clock (MHz)"] : [])],
]);
for (const name of positionals.length > 0 ? positionals : Object.keys(TILES)) {
  const folder = mkdtempSync(join(tmpdir(), "montium-synthesis-"));
  try {
    const parameters = resolveParameters(TILES[name]);
    const figures = figuresOf(parameters, synthesise(parameters, folder));
    printRow([name, ...figures, ...(values.route ? [routedMhz(folder).toFixed(1)] : [])]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
