// The Verilog files of a tile: the handwritten modules that the package ships, completed for its design parameters.
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Constants, designConstants } from "../../rtl/constants.js";
import { declareConstants } from "../../rtl/declare.js";
import type { TileParameters } from "../../tile/parameters.js";
import { makeFolder, readText, writeWhole } from "../files.js";
import { inPackage } from "../package-files.js";

/** Each file's text, by its path in the folder that is written. */
export type Files = Record<string, string>;

/** A checkout on Windows may have turned the line ends. */
function shippedText(path: string): string {
  return readText(inPackage(join("rtl", path))).replaceAll("\r\n", "\n");
}

export function designFiles(parameters: TileParameters): Files {
  const constants = designConstants(parameters);
  const names = readdirSync(inPackage("rtl/verilog")).filter((name) => name.endsWith(".v"));
  return Object.fromEntries(
    names.sort().map((name) => [name, declareConstants(shippedText(`verilog/${name}`), constants)]),
  );
}

/** A file of rtl/benches/, which may use further constants. */
export function benchText(name: string, parameters: TileParameters, constants: Constants = {}): string {
  return declareConstants(shippedText(`benches/${name}`), { ...designConstants(parameters), ...constants });
}

export function writeFiles(folder: string, files: Files): void {
  for (const [name, text] of Object.entries(files)) {
    makeFolder(dirname(join(folder, name)));
    writeWhole(join(folder, name), text);
  }
}
