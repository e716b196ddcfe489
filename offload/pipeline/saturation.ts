// Warns where a value inside a pipeline has left its format. As for offloaded kernels, the program runs once more, and
// each batch is followed in real arithmetic: from the state that it starts with, through the frames that it hands over.
import { TAKEN } from "../../backend/host/guards.js";
import { announcerName } from "../../backend/host/pipeline.js";
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import type { Value } from "../../cdfg/graph.js";
import { interpret } from "../../cdfg/interpreter.js";
import { externalName } from "../../cdfg/objects.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import { type FloatModel, parseModel } from "../../driver/accuracy/float-model.js";
import { saturationsOf } from "../../driver/accuracy/warnings.js";
import type { HostImage } from "../../sim/ridecore/image.js";
import { sumOf } from "../../support/lists.js";
import { counted } from "../../support/wording.js";
import { CallWatcher } from "../call-watcher.js";
import { valueAt } from "../profile.js";
import { MOST_STEPS, STEPS_A_CELL } from "../saturation.js";
import type { ChipMaker } from "../trial.js";
import type { PipelineNote, PlacedCells } from "./float-note.js";

/** A batch that has been announced. It may yet be turned down. */
interface Batch {
  frames: TypicalCall[];
  /** By input: its cells at the start, and where it is fed from. */
  inputs: { kept: Value[]; first: number; stride: number }[];
}

/** The cells that are not listed stay empty, and so keep what the frame before has left. */
function valuesAt(memory: Int32Array, address: number, cells: PlacedCells): Value[] {
  const [bytes, values] = [new Uint8Array(memory.buffer), [] as Value[]];
  for (const [cell, place] of cells) values[cell] = valueAt(bytes, address, place);
  return values;
}

class Follower {
  private readonly model: FloatModel;
  private readonly batches: Batch[] = [];
  private stepsAFrame?: number;
  private followed = 0;
  /** It has had more frames than it can follow in some seconds. */
  isSpent = false;

  constructor(readonly note: PipelineNote) {
    this.model = parseModel(note.model);
  }

  startBatch(memory: Int32Array, addresses: number): void {
    if (this.isSpent) return;
    if (this.batches.at(-1)?.frames.length === 0) this.batches.pop();
    const inputs = this.note.inputs.map(({ kept }, at) => {
      const [inProgram, first, second] = memory.subarray((addresses >> 2) + 3 * at);
      return { kept: valuesAt(memory, inProgram, kept), first, stride: second - first };
    });
    this.batches.push({ frames: [], inputs });
  }

  addFrame(memory: Int32Array): void {
    const batch = this.batches.at(-1);
    this.isSpent ||= this.followed * (this.stepsAFrame ?? 0) > MOST_STEPS;
    if (!batch || this.isSpent) return;
    const [{ source }, frame] = [this.model, batch.frames.length];
    const cells: TypicalCall["cells"] = new Map();
    for (const [at, { name, fed }] of this.note.inputs.entries()) {
      const [{ kept, first, stride }, object] = [
        batch.inputs[at],
        source.objects.find((one) => externalName(one) === name),
      ];
      if (!object || (frame > 0 && fed.length === 0)) continue;
      cells.set(object, Object.assign(frame === 0 ? kept : [], valuesAt(memory, first + frame * stride, fed)));
    }
    batch.frames.push({ cells, lanes: new Map() });
    this.followed++;
    this.stepsAFrame ??=
      interpret(source, cells, { stepLimit: MOST_STEPS }).steps +
      STEPS_A_CELL * sumOf(this.note.inputs, ({ fed }) => fed.length);
  }

  findings(): Diagnostic[] {
    const { name } = this.note;
    const sessions = this.batches.map(({ frames }) => frames);
    const [first] = saturationsOf(this.model, { sessions, stepLimit: 2 * MOST_STEPS }, []).notes;
    const warning: Diagnostic = {
      severity: "warning",
      message: `floats saturated in the pipeline of '${name}': ${first?.message}`,
      help: "offload the program again with inputs like these, so that its formats hold them",
    };
    const rest: Diagnostic = {
      severity: "note",
      message: `only the first ${counted(this.followed, "frame")} of '${name}' on tiles were checked for saturation`,
    };
    return [...(first ? [warning] : []), ...(this.isSpent ? [rest] : [])];
  }
}

/** `makeChip` must interpret the host, whose memory is then up to date when a batch starts. */
export function pipelineWarnings(image: HostImage, notes: PipelineNote[], makeChip: ChipMaker): Diagnostic[] {
  const followers = notes.map((note) => new Follower(note));
  const announcing = new Map(followers.map((one) => [announcerName(one.note.prefix), one]));
  const handingOver = new Map(
    followers.flatMap((one) => [one.note.dispatcher, `${one.note.prefix}_next`].map((name) => [name, one] as const)),
  );
  const watcher = new CallWatcher(image, [...announcing.keys(), ...handingOver.keys()], {
    onEntry: (name, addresses, { memory }) => announcing.get(name)?.startBatch(memory.words, addresses),
    onReturn({ name, result }): void {
      if (result === TAKEN) handingOver.get(name)?.addFrame(watcher.state.memory.words);
      if (followers.every(({ isSpent }) => isSpent)) chip.stop();
    },
  });
  const chip = makeChip(image, { onCommit: watcher.onCommit });
  watcher.state = chip.host.state;
  chip.run();
  return followers.flatMap((follower) => follower.findings());
}
