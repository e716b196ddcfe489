// Reads the typical inputs that --calibrate names, in any form that --input takes.
import type { Diagnostic } from "../cdfg/diagnostics.js";
import type { Calibration } from "../driver/calibration.js";
import { fromCell, type Numeric } from "../driver/data/scalars.js";
import type { LaneUse, ScalarType, Variable } from "../tile/binary.js";
import type { Given } from "./given.js";
import { channelOf } from "./inputs.js";
import { holdsCells, readSignal } from "./signals/formats.js";
import type { SignalFile } from "./signals/signal.js";
import { printDiagnostics } from "./terminal.js";

/** The readers round floats to a format, and none has been chosen yet. This one holds any value that matters exactly. */
const ANY_REAL = { kind: "fixed", bits: 256, fraction: 128 } as unknown as ScalarType;

function* samplesIn(file: SignalFile, target: Variable | LaneUse): Generator<Numeric> {
  const channel = channelOf(target);
  // Raw words are already in a format: the one that --float names, or else Q15.
  const row = channel.row.map((scalar) =>
    scalar.type.kind === "fixed" && !holdsCells(file) ? { ...scalar, type: ANY_REAL } : scalar,
  );
  const notes: Diagnostic[] = [];
  let count = 0;
  try {
    for (const cell of readSignal(file, { ...channel, row }, notes))
      yield fromCell(cell, row[count++ % row.length].type);
  } finally {
    printDiagnostics(notes);
  }
}

/** The signal files are read only when the compiler asks for them. */
export function calibrationOf({ data, signals }: Given): Calibration {
  return {
    data,
    signals: new Map([...signals].map(([name, file]) => [name, (target) => samplesIn(file, target)])),
  };
}
