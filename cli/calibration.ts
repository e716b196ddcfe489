// Reads the typical inputs that --calibrate names, in any form that --input takes.
import type { Diagnostic } from "../cdfg/diagnostics.js";
import type { Calibration } from "../driver/calibration.js";
import { realSamples } from "../driver/signals.js";
import type { SignalSource } from "../signals/signal.js";
import type { Numeric } from "../support/scalars.js";
import type { LaneUse, Variable } from "../tile/binary.js";
import type { Given } from "./given.js";
import { printDiagnostics } from "./terminal.js";

function* samplesIn(file: SignalSource, target: Variable | LaneUse, showsNotes: boolean): Generator<Numeric> {
  const notes: Diagnostic[] = [];
  try {
    yield* realSamples(file, target, notes);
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
