// The fast engine. It interprets a line until it has run often enough, then generates code for the block that starts
// there, so a configuration that hardly runs costs nothing to load.

import { upTo } from "../../../support/lists.js";
import { linesAfter } from "../../../tile/control-flow.js";
import type { Instruction, Program } from "../../../tile/instruction.js";
import { lookAhead } from "../../../tile/look-ahead.js";
import { LANE_COUNT } from "../../../tile/parameters.js";
import { computeAlus } from "../alu.js";
import type { Machine } from "../interpreter.js";
import { reverseLowBits } from "../interpreter.js";
import { blockCode, blockLines } from "./block-code.js";

/** Generating a line and warming it up costs about as much as interpreting it this often. */
const WARM_UP = 200;
/** V8 swaps in optimised code only at a call, so a long loop returns after this many passes and is called again. */
const MAX_PASSES = 4096;
/** The set of ALU results with every bit set. */
const ALL_RESULTS = -1;
const REVERSED_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => reverseLowBits(byte, 8));

/** Numbers the generated functions. */
let compiled = 0;

interface Block {
  lines: number[];
  /** Runs the block at most `limit` times over, and returns how many passes it made. */
  run: (limit: number) => number;
  /** Its last instruction that is not frozen. */
  lastComputing: Instruction | undefined;
  /** Passes that are not yet in the tile's line counts. */
  passes: number;
}

interface Generated {
  /** By first line. */
  blocks: (Block | undefined)[];
  /** How often the interpreter has met each line that starts no block yet. */
  visits: Int32Array;
  /** Single lines that compute every result, for a caller that goes cycle by cycle. */
  singleLines: (Block["run"] | undefined)[];
  singleLineVisits: Int32Array;
  loopStarts: Set<number>;
  neededAfter: (line: number) => number;
}

/** What the engine needs of the tile that it runs. */
interface SteppedTile extends Machine {
  readonly done: boolean;
  readonly blocked: boolean;
  cycles: number;
  lineCounts: Float64Array;
  step(): boolean;
}

export class GeneratedEngine {
  private readonly tile: SteppedTile;
  private readonly warmUp: number;
  private readonly programs: Map<Program, Generated> = new Map();

  constructor(tile: SteppedTile, warmUp: number = WARM_UP) {
    this.tile = tile;
    this.warmUp = warmUp;
  }

  /** Runs until the tile's cycle count is `end`, or it is done or blocked. The state is then exactly the reference's. */
  run(program: Program, end: number): void {
    const { tile } = this;
    const { state } = tile;
    const generated = this.generatedFor(program);
    const used: Block[] = [];
    /** The instruction whose unneeded ALU results were skipped, if they are still the tile's latest. */
    let incomplete: Instruction | undefined;
    try {
      while (tile.cycles < end && !tile.done) {
        const line = state.pc;
        const block = generated.blocks[line] ?? this.visit(program, generated, line);
        const passes = block ? block.run(Math.min(MAX_PASSES, (end - tile.cycles) / block.lines.length) | 0) : 0;
        if (block && passes > 0) {
          if (block.passes === 0) used.push(block);
          block.passes += passes;
          tile.cycles += passes * block.lines.length;
          incomplete = block.lastComputing ?? incomplete;
        } else if (tile.blocked) break;
        else if (tile.step() && !program.lines[line].freeze) incomplete = undefined;
      }
    } finally {
      // ALU results depend only on the registers, so what was skipped can be made up for here.
      if (incomplete) computeAlus(incomplete.alus, state);
      for (const block of used) {
        for (const line of block.lines) tile.lineCounts[line] += block.passes;
        block.passes = 0;
      }
    }
  }

  /** Runs the line at the PC, without counting it. Returns false if that is left to the interpreter. */
  step(program: Program): boolean {
    const { singleLines, singleLineVisits } = this.generatedFor(program);
    const line = this.tile.state.pc;
    if (!singleLines[line] && singleLineVisits[line]++ >= this.warmUp)
      singleLines[line] = this.compile(blockCode(program, [line], ALL_RESULTS));
    return singleLines[line]?.(1) === 1;
  }

  private generatedFor(program: Program): Generated {
    let generated = this.programs.get(program);
    if (!generated) {
      const { lines } = program;
      const backward = lines.flatMap(({ instruction }, at) => linesAfter(instruction, at).filter((next) => next <= at));
      generated = {
        blocks: lines.map(() => undefined),
        visits: new Int32Array(lines.length),
        singleLines: lines.map(() => undefined),
        singleLineVisits: new Int32Array(lines.length),
        loopStarts: new Set(backward),
        neededAfter: lookAhead(program),
      };
      this.programs.set(program, generated);
    }
    return generated;
  }

  /** Counts a visit to a line, and generates the block that starts there once it is worth it. */
  private visit(program: Program, generated: Generated, first: number): Block | undefined {
    if (generated.visits[first]++ < this.warmUp) return undefined;
    const lines = blockLines(program, first, generated.loopStarts);
    // A run that stops inside the block resumes there, which must not count as a reason to generate its tail again.
    for (const line of lines) generated.visits[line] = 0;
    const computing = lines.findLast((line) => !program.lines[line].freeze);
    const source = blockCode(program, lines, generated.neededAfter(lines[lines.length - 1]));
    const lastComputing = computing === undefined ? undefined : program.instruction(computing);
    generated.blocks[first] = { lines, run: this.compile(source), lastComputing, passes: 0 };
    return generated.blocks[first];
  }

  private compile(source: string): Block["run"] {
    const { state, inputs, outputs } = this.tile;
    const { counters, stack, words, addresses, bases, accessed, status } = state;
    const lanes = upTo(LANE_COUNT, (lane) => [
      [`input${lane}`, inputs[lane].words],
      [`output${lane}`, outputs[lane].words],
    ]);
    const scope = {
      ...{ state, counters, stack, words, addresses, bases, accessed, status, outputs: state.outputs },
      ...{ inputQueues: inputs, outputQueues: outputs, reversedBytes: REVERSED_BYTES },
      ...Object.fromEntries(lanes.flat()),
    };
    // V8 folds a closure's constants into its code only if they are `const`, and if no other closure shares that code.
    const prelude = `"use strict"; /* ${compiled++} */ const { ${Object.keys(scope).join(", ")} } = scope;`;
    return new Function("scope", `${prelude}\nreturn function (limit) {\n${source}\n};`)(scope);
  }
}
