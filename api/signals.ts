// Signal files for the library's users: from bytes to values, and from values to bytes.
import type { Diagnostic } from "../cdfg/diagnostics.js";
import { readSignal as readCells, unrounded } from "../signals/formats.js";
import { signalBytes, sourceOfBytes } from "../signals/memory.js";
import { parseInputName, parseOutputName } from "../signals/options.js";
import { type Channel, elementName, type SignalFile } from "../signals/signal.js";
import { MontiumError } from "../support/errors.js";
import { isObject, member } from "../support/json.js";
import { type Data, fromCell, type ScalarType, toCell } from "../support/scalars.js";
import { type SignalOptions, unknownOptions } from "./options.js";

const Q15: ScalarType = { kind: "fixed", bits: 16, fraction: 15 };

function scalarTypeOf(name: string): ScalarType {
  if (name === "float" || name === "double") return Q15;
  const [, unsigned, bits] = /^(u?)int(8|16|32|64)_t$/.exec(name) ?? [];
  if (bits !== undefined) return { kind: "integer", bits: Number(bits) as 8 | 16 | 32 | 64, signed: !unsigned };
  throw new MontiumError(`a signal cannot have the type '${name}'`, "give float, or an integer type such as int16_t");
}

function channelOf(file: SignalFile, { name = "x", type = "float", fields = [] }: SignalOptions): Channel {
  const suffixes = fields.length > 0 ? fields.map((field) => `.${field}`) : [""];
  return unrounded({ name, row: suffixes.map((suffix) => ({ suffix, type: scalarTypeOf(type) })) }, file);
}

/** `fileName` chooses the format, and may have a column and options after colons, as on the command line. */
export function readSignal(
  fileName: string,
  bytes: Uint8Array,
  options: SignalOptions = {},
): { values: Data[]; notes: Diagnostic[] } {
  const notes = unknownOptions("readSignal", options);
  const file = sourceOfBytes(parseInputName(fileName), bytes);
  const channel = channelOf(file, options);
  const scalars = Array.from(readCells(file, channel, notes), (cell) => fromCell(cell, channel.row[0].type));
  const { fields = [] } = options;
  if (fields.length === 0) return { values: scalars, notes };
  if (scalars.length % fields.length !== 0)
    throw new MontiumError(`${file.path} has no value for '${elementName(channel, scalars.length)}'`);
  const values = Array.from({ length: scalars.length / fields.length }, (_, element) =>
    Object.fromEntries(fields.map((field, part) => [field, scalars[element * fields.length + part]])),
  );
  return { values, notes };
}

/** `values` are numbers, or structs of numbers, as a run's outputs are. */
export function writeSignal(
  fileName: string,
  values: ArrayLike<Data>,
  options: SignalOptions = {},
): { bytes: Uint8Array; notes: Diagnostic[] } {
  const notes = unknownOptions("writeSignal", options);
  const file = parseOutputName(fileName);
  const [first] = Array.from(values);
  const { fields = isObject(first) ? Object.keys(first) : [] } = options;
  const channel = channelOf(file, { ...options, fields });
  const cells = Array.from(values)
    .flatMap((value) => (fields.length > 0 ? fields.map((field) => member(value, field) ?? null) : [value]))
    .map((value, index) => toCell(value, channel.row[0].type, elementName(channel, index), notes));
  return { bytes: signalBytes(file, channel, cells, notes), notes };
}
