// Chooses a signal file's reader or writer by its extension. Anything unknown is text.
import { extname } from "node:path";
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { parseJson } from "../../driver/data/json.js";
import { type Data, type Numeric, toCell } from "../../driver/data/scalars.js";
import { locate, MontiumError } from "../../support/errors.js";
import { readText } from "../files.js";
import { readRaw, writeRaw } from "./raw.js";
import type { Channel, SignalFile, SignalWriter } from "./signal.js";
import { readTable, writeTable } from "./table.js";
import { readWav, sampleRateOf, writeWav } from "./wav.js";

const RAW_EXTENSIONS = [".raw", ".bin", ".pcm"];
const SEPARATORS: Record<string, string> = { ".csv": ",", ".tsv": "\t" };
const DEFAULT_SAMPLE_RATE = 48_000;

function extensionOf(path: string): string {
  return extname(path).toLowerCase();
}

function flattened(data: Data): Data[] {
  return Array.isArray(data) ? data.flatMap(flattened) : [data];
}

function readJsonList(path: string, { name, row }: Channel, notes: Diagnostic[]): bigint[] {
  const items = flattened(parseJson(readText(path), path));
  try {
    return items.map((item, i) =>
      toCell(item, row[i % row.length].type, `${name}[${Math.floor(i / row.length)}]`, notes),
    );
  } catch (error) {
    throw locate(error, path);
  }
}

/** The raw cells in a file. Nothing is read until they are asked for. */
export function readSignal(file: SignalFile, channel: Channel, notes: Diagnostic[]): Iterable<Numeric> {
  const extension = extensionOf(file.path);
  if (extension === ".wav") return readWav(file, channel, notes);
  if (extension !== ".json" && !RAW_EXTENSIONS.includes(extension)) return readTable(file, channel, notes);
  if (file.column !== undefined) throw new MontiumError(`${file.path} has no columns to choose from`);
  return extension === ".json" ? readJsonList(file.path, channel, notes) : readRaw(file.path, channel);
}

/** Sound is written at the sample rate of the first WAV file among `inputs`. */
export function writeSignal(path: string, channel: Channel, inputs: SignalFile[]): SignalWriter {
  const extension = extensionOf(path);
  if (extension === ".json")
    throw new MontiumError(`cannot write '${channel.name}' to ${path}`, "--json prints every output as JSON");
  if (RAW_EXTENSIONS.includes(extension)) return writeRaw(path, channel);
  if (extension !== ".wav") return writeTable(path, channel, SEPARATORS[extension] ?? " ");
  const sound = inputs.find((input) => extensionOf(input.path) === ".wav");
  return writeWav(path, channel, sound ? sampleRateOf(sound.path) : DEFAULT_SAMPLE_RATE);
}
