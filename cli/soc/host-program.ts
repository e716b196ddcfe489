// Turns the files given to --host into a program image.
import { isElf, readElfImage } from "../../sim/ridecore/elf.js";
import { type HostImage, readHexImage } from "../../sim/ridecore/image.js";
import { decodeText } from "../../support/text.js";
import { readBytes } from "../files.js";
import { UsageError } from "../terminal.js";
import { buildHost, type HostBuild, requireToolchain } from "./toolchain.js";

export function isSource(path: string): boolean {
  return /\.[csS]$/.test(path);
}

export function loadHostProgram(build: HostBuild): HostImage {
  const { sources } = build;
  const files = sources.map(readBytes);
  if (sources.every(isSource)) {
    const { image, warnings } = buildHost(requireToolchain(), build);
    if (warnings) process.stderr.write(`${warnings}\n`);
    return image;
  }
  if (sources.length > 1)
    throw new UsageError("--host takes one ELF or hex file, or any number of C and assembly files");
  const [[path], [bytes]] = [sources, files];
  return isElf(bytes) || /\.elf$/i.test(path) ? readElfImage(bytes, path) : readHexImage(decodeText(bytes), path);
}
