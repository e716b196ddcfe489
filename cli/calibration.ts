// Reads the typical inputs that --calibrate names, in any form that --input takes.
import type { Diagnostic } from "../cdfg/diagnostics.js";
import type { Calibration } from "../driver/calibration.js";
import { readSignal, unrounded } from "../signals/formats.js";
import type { SignalSource } from "../signals/signal.js";
import { fromCell, type Numeric } from "../support/scalars.js";
import type { LaneUse, Variable } from "../tile/binary.js";
import type { Given } from "./given.js";
import { channelOf } from "./inputs.js";
import { printDiagnostics } from "./terminal.js";

function* samplesIn(file: SignalSource, target: Variable | LaneUse, showsNotes: boolean): Generator<Numeric> {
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
  const shown = new Set<SignalSource>();
  const isNews = (file: SignalSource): boolean => showsNotes && !shown.has(file) && shown.add(file).size > 0;
  return {
    data,
    signals: new Map([...signals].map(([name, file]) => [name, (target) => samplesIn(file, target, isNews(file))])),
  };
}
