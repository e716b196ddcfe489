// Follows the calls of some functions through a run of the host, by the instructions that commit.
import type { CoreState } from "../sim/ridecore/core.js";
import type { HostImage } from "../sim/ridecore/image.js";

const [RETURN_ADDRESS, STACK_POINTER, FIRST_ARGUMENT] = [1, 2, 10];

export interface FinishedCall {
  name: string;
  cycles: number;
  result: number;
}

export interface CallListener {
  /** Memory is up to date only with the interpreter, which has no store buffer. */
  onEntry?(name: string, firstArgument: number, state: CoreState): void;
  onReturn?(call: FinishedCall): void;
}

interface Frame {
  name: string;
  start: number;
  returnAddress: number;
  stackPointer: number;
}

export class CallWatcher {
  /** The core that is watched. It must be set before the run. */
  state!: CoreState;
  /** By the word address of a function's first instruction. */
  private readonly entries: (string | undefined)[];
  private readonly frames: Frame[] = [];
  private top: Frame | undefined;
  /** As they were before the instruction that commits. */
  private stackPointer = 0;
  private firstArgument = 0;

  constructor(
    image: HostImage,
    names: Iterable<string>,
    private readonly listener: CallListener,
  ) {
    const wanted = new Set(names);
    this.entries = new Array(image.words.length).fill(undefined);
    for (const { name, address } of image.symbols) {
      // gcc names its specialised copies of f like f.constprop.0.
      const [own] = name.split(".");
      if (wanted.has(own)) this.entries[address >> 2] = own;
    }
  }

  readonly onCommit = (pc: number): void => {
    const { registers, cycles } = this.state;
    const { stackPointer } = this;
    while (this.top?.returnAddress === pc && this.top.stackPointer === stackPointer) this.leave();
    const name = this.entries[pc >> 2];
    // A loop may lead back to a function's first instruction.
    if (name !== undefined && !(this.top?.name === name && this.top.stackPointer === stackPointer)) {
      this.top = { name, start: cycles, returnAddress: registers[RETURN_ADDRESS], stackPointer };
      this.frames.push(this.top);
      this.listener.onEntry?.(name, this.firstArgument, this.state);
    }
    this.stackPointer = registers[STACK_POINTER];
    this.firstArgument = registers[FIRST_ARGUMENT];
  };

  /** How long the outermost call that is under way has taken so far. */
  get openCycles(): number {
    return this.frames.length > 0 ? this.state.cycles - this.frames[0].start : 0;
  }

  /** Ends the calls that the program has stopped in. */
  finish(): void {
    while (this.top) this.leave();
  }

  private leave(): void {
    const { frames } = this;
    const frame = frames.pop();
    this.top = frames.at(-1);
    // The time of a recursive call is part of the outer one's.
    if (!frame || frames.some(({ name }) => name === frame.name)) return;
    const cycles = this.state.cycles - frame.start;
    this.listener.onReturn?.({ name: frame.name, cycles, result: this.firstArgument });
  }
}
