// Warns where a value inside an offloaded kernel has left its format. A dispatcher checks only the sizes of the inputs,
// and a tile saturates without a sign. So the program runs once more, and each call is followed in real arithmetic.
import { TAKEN } from "../backend/host/guards.js";
import { CompileError, type Diagnostic } from "../cdfg/diagnostics.js";
import { interpret } from "../cdfg/interpreter.js";
import { externalName } from "../cdfg/objects.js";
import type { TypicalCall } from "../cdfg/typical-call.js";
import { type FloatModel, parseModel } from "../driver/accuracy/float-model.js";
import { saturationsOf } from "../driver/accuracy/warnings.js";
import type { CoreState } from "../sim/ridecore/core.js";
import type { HostImage } from "../sim/ridecore/image.js";
import { required } from "../support/errors.js";
import { sumOf } from "../support/lists.js";
import { counted, grouped } from "../support/wording.js";
import { quantityValues } from "../tile/extents.js";
import { callsOf, type Input, inTurn } from "./call-inputs.js";
import { CallWatcher, type FinishedCall } from "./call-watcher.js";
import type { FloatNote } from "./float-note.js";
import { type Reader, readerOf } from "./profile.js";
import type { ChipMaker } from "./trial.js";

/** Following this many steps takes some seconds. Later calls are not looked at. */
export const MOST_STEPS = 30_000_000;
/** Reading a cell from the host's memory takes about as long as this many. */
export const STEPS_A_CELL = 4;

class Follower {
  /** The calls that have run on tiles, and those of them in which something saturated. */
  calls = 0;
  saturated = 0;
  first?: Diagnostic;
  private readonly model: FloatModel;
  private readonly inputs: Input[];

  constructor(readonly note: FloatNote) {
    this.model = parseModel(note.model);
    this.inputs = note.inputs.flatMap(({ name, source, places }) => {
      const object = this.model.source.objects.find((one) => externalName(one) === name);
      return object ? [{ object, source, places: places?.map((place) => place ?? undefined) }] : [];
    });
  }

  /** The pieces of the call that is starting. It may yet be turned down, so its sizes may be absurd. */
  *piecesOf(read: Reader): Generator<TypicalCall> {
    const { quantities, numbers, axes } = this.note;
    const values = quantityValues(quantities, (operand, cell) => {
      const number = numbers.find((one) => one.operand === operand && one.cell === cell);
      return Number(read(operand, required(number, "place of a number").place));
    });
    yield* callsOf(this.inputs, axes, read, values);
  }

  /** Returns the steps that it took. */
  follow(pieces: TypicalCall[]): number {
    const findings = Array.from(inTurn(this.model.source, this.inputs, pieces), (piece) => {
      const { steps, saturations } = interpret(this.model.source, piece.cells, { stepLimit: MOST_STEPS });
      return { steps, ...saturationsOf(this.model, { sessions: [[piece]], stepLimit: MOST_STEPS }, saturations) };
    });
    const first = findings.find(({ count }) => count > 0);
    this.first ??= first?.notes[0];
    this.calls++;
    this.saturated += Number(first !== undefined);
    return sumOf(findings, ({ steps }) => steps);
  }
}

/** `makeChip` must interpret the host, whose memory is then up to date when a call starts. */
export function saturationWarnings(image: HostImage, notes: FloatNote[], makeChip: ChipMaker): Diagnostic[] {
  const followers = new Map(notes.map((note) => [note.dispatcher, new Follower(note)]));
  let [steps, unchecked] = [0, 0];
  let pending: TypicalCall[] = [];
  function onEntry(name: string, addresses: number, { memory }: CoreState): void {
    pending = [];
    for (const piece of followers.get(name)?.piecesOf(readerOf(memory.words, addresses)) ?? []) {
      if (steps >= MOST_STEPS) return;
      pending.push(piece);
      steps += STEPS_A_CELL * sumOf(piece.cells.values(), ({ length }) => length);
    }
  }
  function onReturn({ name, result }: FinishedCall): void {
    if (result !== TAKEN) return;
    try {
      if (steps < MOST_STEPS) steps += followers.get(name)?.follow(pending) ?? 0;
      else unchecked++;
    } catch (error) {
      // The interpreter has met its limit in a single call.
      if (!(error instanceof CompileError)) throw error;
      [steps, unchecked] = [MOST_STEPS, 1];
    }
  }
  const watcher = new CallWatcher(image, followers.keys(), { onEntry, onReturn });
  const chip = makeChip(image, { onCommit: watcher.onCommit });
  watcher.state = chip.host.state;
  chip.run();
  const warnings = [...followers.values()].flatMap(({ note, first, calls, saturated }): Diagnostic[] => {
    const where = `floats saturated in ${grouped(saturated)} of the ${counted(calls, "call")} of '${note.region}' on tiles`;
    const help = "offload the program again with inputs like these, so that its formats hold them";
    return first ? [{ severity: "warning", message: `${where}; in the first, ${first.message}`, help }] : [];
  });
  const rest: Diagnostic = {
    severity: "note",
    message: `the last ${counted(unchecked, "call")} with floats were not checked for saturation`,
  };
  return unchecked > 0 ? [...warnings, rest] : warnings;
}
