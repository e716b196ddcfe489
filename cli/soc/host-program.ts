// Turns the files given to --host into a program image.
import { isElf, readElfImage } from "../../sim/ridecore/elf.js";
import { type HostImage, readHexImage } from "../../sim/ridecore/image.js";
import { decodeText } from "../../support/text.js";
import type { TileParameters } from "../../tile/parameters.js";
import { readBytes } from "../files.js";
import { UsageError } from "../terminal.js";
import { readTileNote, tileNote } from "./tile-note.js";
import { buildHost, type HostBuild, type Toolchain, withEnoughLibrary } from "./toolchain.js";

export function isSource(path: string): boolean {
  return /\.[csS]$/.test(path);
}

export interface LoadedProgram {
  image: HostImage;
  /** Of a program that was built here. */
  elf?: Uint8Array;
  toolchain?: Toolchain;
  /** Of one that was given as such. */
  saved?: Uint8Array;
  /** The designs of the tiles that a saved program was built for. */
  tiles?: TileParameters[];
}

/** `tiles` are recorded in a program that is built from source. */
export function loadHostProgram(build: HostBuild, tiles: TileParameters[], needsFiles: boolean): LoadedProgram {
  const { sources } = build;
  const files = sources.map(readBytes);
  if (sources.every(isSource)) {
    return withEnoughLibrary((toolchain) => {
      const { image, elf, warnings } = buildHost(toolchain, { ...build, apart: [tileNote(tiles)] });
      if (warnings) process.stderr.write(`${warnings}\n`);
      return { image, elf, toolchain };
    }, needsFiles);
  }
  if (sources.length > 1)
    throw new UsageError("--host takes one ELF or hex file, or any number of C and assembly files");
  const [[path], [bytes]] = [sources, files];
  if (!isElf(bytes) && !/\.elf$/i.test(path)) return { image: readHexImage(decodeText(bytes), path) };
  return { image: readElfImage(bytes, path), tiles: readTileNote(bytes, path), saved: bytes };
}
