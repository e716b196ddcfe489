// Builds signal files byte by byte, and reads and writes them as the command line would.
import { readFileSync } from "node:fs";
import { startDraft } from "../../cli/files.js";
import { inputFile, outputFile } from "../../cli/signal-files.js";
import { readSignal, writeSignal } from "../../signals/formats.js";
import { scratchFolder } from "../cli/scratch.js";
import { complaint, int, Q15 } from "../driver/interfaces.js";

export const channel = (type, suffixes = [""]) => ({ name: "x", row: suffixes.map((suffix) => ({ suffix, type })) });
export const [integers, reals, pairs] = [channel(int(16)), channel(Q15), channel(int(16), [".re", ".im"])];

/** A name may have a column and options after colons. */
export function signalFiles() {
  const { folder, file } = scratchFolder();
  const relative = (text) => text.replaceAll(`${folder}/`, "");
  function read(name, content, target, column?, notes = []) {
    file(name.split(":")[0], content);
    return [...readSignal({ column, ...inputFile(file(name)) }, target, notes)].map(Number);
  }
  function notesOf(name, content, target) {
    const notes = [];
    read(name, content, target, undefined, notes);
    return relative(notes.map(({ message, help }) => (help ? `${message} (${help})` : message)).join("\n"));
  }
  function write(name, cells, target, inputs = []) {
    const output = outputFile(file(name));
    const writer = writeSignal(
      { file: output, channel: target, notes: [], start: () => startDraft(output.path) },
      inputs,
    );
    for (const cell of cells) writer.write(cell);
    writer.finish();
    return readFileSync(output.path);
  }
  return { file, read, notesOf, write, rejection: (...args) => relative(complaint(() => read(...args))) };
}

export function chunk(id, body) {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(body.length);
  return Buffer.concat([Buffer.from(id), length, body, Buffer.alloc(body.length % 2)]);
}

export function wav(samples, { channels = 1, tag = 1, extra = [] } = {}) {
  const bits = 8 * samples.BYTES_PER_ELEMENT;
  const format = Uint16Array.of(tag, channels, 8000, 0, 0, 0, (channels * bits) / 8, bits);
  const chunks = [
    chunk("fmt ", Buffer.from(format.buffer)),
    ...extra,
    chunk("data", Buffer.from(samples.buffer)),
    ...extra,
  ];
  return chunk("RIFF", Buffer.concat([Buffer.from("WAVE"), ...chunks]));
}

export function npy(type, shape, values, isFortran = "False") {
  const header = `{'descr': ${type}, 'fortran_order': ${isFortran}, 'shape': ${shape}, }`.padEnd(117);
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, "latin1"), Buffer.from(values.buffer)]);
}
