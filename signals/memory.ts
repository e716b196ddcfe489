// Signal files that are held in memory, for callers without a file system.
import type { Note } from "../support/errors.js";
import type { Numeric } from "../support/scalars.js";
import { joinBytes } from "./bytes.js";
import { writeSignal } from "./formats.js";
import type { Channel, Draft, SignalFile, SignalSource } from "./signal.js";

export function sourceOfBytes(file: SignalFile, bytes: Uint8Array): SignalSource {
  return { ...file, pieces: () => [bytes], size: bytes.length };
}

/** The file that holds these cells. The WAV files among `inputs` give a sound its sample rate. */
export function signalBytes(
  file: SignalFile,
  channel: Channel,
  cells: Iterable<Numeric>,
  notes: Note[],
  inputs: SignalSource[] = [],
): Uint8Array {
  const parts: Uint8Array[] = [];
  const draft: Draft = {
    append: (bytes) => void parts.push(bytes),
    finish: (header) => void (header && parts.unshift(header)),
  };
  const writer = writeSignal({ file, channel, notes, start: () => draft }, inputs);
  for (const cell of cells) writer.write(cell);
  writer.finish();
  return joinBytes(parts);
}
