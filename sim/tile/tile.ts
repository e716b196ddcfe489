// The tile processor: its state and lanes, and the loaded program with the engine that runs it.

import { upTo } from "../../support/lists.js";
import { DONE_SIGNAL } from "../../tile/configuration.js";
import type { Program } from "../../tile/instruction.js";
import { LANE_COUNT, type TileParameters } from "../../tile/parameters.js";
import { GeneratedEngine } from "./generator/engine.js";
import { execute, type Machine, mustStall } from "./interpreter.js";
import { LaneQueue } from "./lane.js";
import { checkBranch, followPoison, initialShadow, resetShadow, type Shadow } from "./poison.js";
import type { Engine } from "./run-types.js";
import { initialState, resetControl, type TileState } from "./state.js";

export interface TileOptions {
  engine?: Engine;
  check?: boolean;
  /** Words in each lane's FIFO. */
  laneDepth?: number;
  /** How often the fast engine interprets a line before it generates code from there. */
  warmUp?: number;
}

export class Tile implements Machine {
  readonly parameters: TileParameters;
  readonly state: TileState;
  readonly inputs: LaneQueue[];
  readonly outputs: LaneQueue[];
  /** Present under `check`. */
  readonly shadow: Shadow | undefined;
  program: Program | undefined;
  /** How often each line ran. Whoever wants them per configuration swaps the array. */
  lineCounts: Float64Array;
  /** Instructions and stalls since the tile was made. */
  cycles: number = 0;
  private readonly engine: GeneratedEngine | undefined;

  constructor(parameters: TileParameters, { engine = "fast", check = false, laneDepth = 4, warmUp }: TileOptions = {}) {
    this.parameters = parameters;
    this.state = initialState(parameters);
    this.inputs = upTo(LANE_COUNT, () => new LaneQueue(laneDepth));
    this.outputs = upTo(LANE_COUNT, () => new LaneQueue(laneDepth));
    this.shadow = check ? initialShadow(parameters) : undefined;
    this.lineCounts = new Float64Array(parameters.IM_SEQ_HEIGHT);
    this.engine = engine === "fast" && !check ? new GeneratedEngine(this, warmUp) : undefined;
  }

  get done(): boolean {
    return (this.state.gpo & DONE_SIGNAL) !== 0;
  }

  /** Whether the coming instruction has to wait for a lane. */
  get blocked(): boolean {
    return this.program === undefined || mustStall(this.program.instruction(this.state.pc), this);
  }

  configure(program: Program | undefined): void {
    this.program = program;
    resetControl(this.state, this.parameters);
    if (this.shadow) resetShadow(this.shadow);
  }

  /** A DMA write. */
  setWord(address: number, word: number): void {
    this.state.words[address] = word;
    if (this.shadow) this.shadow.words[address] = 0;
  }

  /** One clock cycle. Returns false if it was a stall. */
  step(): boolean {
    const { program } = this;
    if (!program || this.blocked) {
      this.cycles++;
      return false;
    }
    const line = this.state.pc;
    if (!this.engine?.step(program)) this.interpret(program);
    this.lineCounts[line]++;
    this.cycles++;
    return true;
  }

  /** Runs at most `budget` instructions. It stops early, without counting a stall, when it is done or blocked. */
  run(budget: number): void {
    const end = this.cycles + budget;
    if (this.engine && this.program) this.engine.run(this.program, end);
    else while (this.cycles < end && !this.done && !this.blocked) this.step();
  }

  private interpret(program: Program): void {
    const { state, shadow } = this;
    const instruction = program.instruction(state.pc);
    if (shadow) checkBranch(program.lines[state.pc].instruction, shadow);
    const follow = shadow && instruction && followPoison(instruction, state, shadow, this.parameters);
    execute(program, this);
    follow?.();
  }
}
