// Ties the signal formats to files on disk.
import { statSync } from "node:fs";
import { parseInputName, parseOutputName } from "../signals/options.js";
import type { SignalFile, SignalSource } from "../signals/signal.js";
import { isFile, readPieces } from "./files.js";

/** `argument` is a path, perhaps with a column and options after colons. Nothing is opened yet. */
export function inputFile(argument: string): SignalSource {
  const file = parseInputName(argument, isFile);
  const size = isFile(file.path) ? statSync(file.path).size : undefined;
  return { ...file, pieces: () => readPieces(file.path), size };
}

export function outputFile(argument: string): SignalFile {
  return parseOutputName(argument, isFile);
}
