// Reads a network configuration and the files that it names.
import { dirname, isAbsolute, join } from "node:path";
import { configNotes, type NetworkConfig, readNetworkConfig } from "../../sim/noc/config/config.js";
import { COMMAND_LINE } from "../../sim/noc/config/syntax.js";
import { decodePieces } from "../../support/text.js";
import { readPieces, readText } from "../files.js";
import { printDiagnostics } from "../terminal.js";

/** A name in the configuration file is relative to that file, and one on the command line to the current folder. */
function locate(configPath: string, name: string, place: string): string {
  return place === COMMAND_LINE || isAbsolute(name) ? name : join(dirname(configPath), name);
}

/** Also shows the notes on keys without effect. */
export function readNetworkFile(path: string, overrides: readonly string[] = []): NetworkConfig {
  const readFile = (name: string, place: string): string => readText(locate(path, name, place));
  const config = readNetworkConfig(readText(path), { fileName: path, overrides, readFile });
  printDiagnostics(configNotes(config).map((message) => ({ severity: "note", message })));
  return config;
}

export function traceText(configPath: string, config: NetworkConfig): Generator<string> {
  return decodePieces(readPieces(locate(configPath, config.trace_file, config.places.trace_file)));
}
