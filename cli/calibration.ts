// Reads the typical inputs that --calibrate names, in any form that --input takes.
import type { Diagnostic } from "../cdfg/diagnostics.js";
import type { Calibration } from "../driver/calibration.js";
import { fromCell, type Numeric } from "../driver/data/scalars.js";
import type { LaneUse, ScalarType, Variable } from "../tile/binary.js";
import type { Given } from "./given.js";
import { channelOf } from "./inputs.js";
import { holdsCells, readSignal } from "./signals/formats.js";
import type { Channel, SignalFile } from "./signals/signal.js";
import { printDiagnostics } from "./terminal.js";

/** The readers round floats to a format, and none has been chosen yet. This one holds any value that matters exactly. */
const ANY_REAL = { kind: "fixed", bits: 256, fraction: 128 } as unknown as ScalarType;

/** The channel with its floats as they are in the file. Raw words are in a format already: that of --float, or Q15. */
export function unrounded(channel: Channel, file: SignalFile): Channel {
  const row = channel.row.map((scalar) =>
    scalar.type.kind === "fixed" && !holdsCells(file) ? { ...scalar, type: ANY_REAL } : scalar,
  );
  return { ...channel, row };
}

function* samplesIn(file: SignalFile, target: Variable | LaneUse, showsNotes: boolean): Generator<Numeric> {
  const channel = unrounded(channelOf(target), file);
  const { row } = channel;
  const notes: Diagnostic[] = [];
  let count = 0;
  try {
    for (const cell of readSignal(file, channel, notes)) yield fromCell(cell, row[count++ % row.length].type);
  } finally {
    if (showsNotes) printDiagnostics(notes);
  }
}

/** The signal files are read only when the compiler asks for them. A run shows the notes on its inputs itself. */
export function calibrationOf({ data, signals }: Given, showsNotes: boolean = true): Calibration {
  const shown = new Set<SignalFile>();
  const isNews = (file: SignalFile): boolean => showsNotes && !shown.has(file) && shown.add(file).size > 0;
  return {
    data,
    signals: new Map([...signals].map(([name, file]) => [name, (target) => samplesIn(file, target, isNews(file))])),
  };
}
