// The section of an ELF file that says which tiles the program was built for.
import { readElfSection } from "../../sim/ridecore/elf.js";
import { locate, MontiumError } from "../../support/errors.js";
import type { TileParameters } from "../../tile/parameters.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";

const SECTION = ".montium";
const HEADING = "montium tiles 1";

/** C that makes the section: a heading, and for each tile a line such as `MEM_ADDR_WIDTH=10 RF_DEPTH=4`. */
export function tileNote(tiles: readonly TileParameters[]): string {
  const lines = tiles.map((tile) =>
    Object.entries(tile)
      .map((pair) => pair.join("="))
      .join(" "),
  );
  const text = JSON.stringify([HEADING, ...lines].join("\n"));
  return `__asm__(${JSON.stringify(`.pushsection ${SECTION}\n.ascii ${text}\n.popsection`)});\n`;
}

/** Undefined for a program that was built otherwise. */
export function readTileNote(elf: Uint8Array, path: string): TileParameters[] | undefined {
  const section = readElfSection(elf, path, SECTION);
  if (!section) return undefined;
  const [heading, ...lines] = new TextDecoder().decode(section).split("\n");
  if (heading !== HEADING) throw new MontiumError(`${path} is damaged, or was saved by a later version of montium`);
  const pairsIn = (line: string): [string, number][] =>
    line.split(" ").map((pair) => [pair.split("=")[0], Number(pair.split("=")[1])]);
  try {
    return lines.map((line) => resolveParameters(Object.fromEntries(pairsIn(line))));
  } catch (error) {
    throw locate(error, path);
  }
}
