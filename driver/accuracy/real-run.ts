// Follows a run of the tile in real floating point, call by call. The reference keeps its own state, so that an error
// which builds up over many calls shows.
import { CompileError } from "../../cdfg/diagnostics.js";
import type { WorstOutput } from "../../cdfg/floats/auto/shortfall.js";
import type { Value } from "../../cdfg/graph.js";
import { type Interpretation, interpret } from "../../cdfg/interpreter.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import type { Cells } from "../../sim/tile/run-types.js";
import { entryOf } from "../../support/lists.js";
import { fromCell } from "../../support/scalars.js";
import type { Binary, LaneUse, ScalarType } from "../../tile/binary.js";
import { nameOf, scalarsOf } from "../../tile/cells.js";
import { type Comparison, compareValue, emptyComparison, signalToNoise } from "../data/comparison.js";
import { laneName, lanesOf } from "../data/interface.js";
import { asValue, objectOf } from "../reference.js";
import { callOf } from "./calls.js";
import type { FloatModel } from "./float-model.js";
import { RECORDED_STEPS, type Saturation, type Searched } from "./warnings.js";

/** Unless every call must be judged, the reference stops after so many steps, which take about a second. */
const USUAL_STEPS = 15_000_000;
/** No run of that length reads more words. */
const USUAL_WORDS = 1 << 21;
/** The start of a stream that is searched for saturations. */
const SEARCHED_WORDS = 1 << 16;
/** An error this many times the largest among the first values of a run is likely to come from a saturation. */
const [LEAP, EARLY_VALUES] = [4, 1024];

export class RealRun {
  /** All outputs together, and each by its name. */
  readonly overall: Comparison = emptyComparison();
  readonly byOutput = new Map<string, Comparison>();
  /** Where reals left the graph's one format. */
  readonly saturations: Saturation[] = [];
  /** How many calls were followed to their end, and whether that was the whole run. */
  calls = 0;
  isWhole = true;
  private readonly contents: TypicalCall["cells"] = new Map();
  private readonly words = new Map<LaneUse, Int16Array[]>();
  private readonly firstCalls: TypicalCall[] = [];
  private worstLater?: TypicalCall;
  private steps = 0;
  private wordCount = 0;
  private compared = 0;
  private earlyError = 0;

  constructor(
    readonly model: FloatModel,
    private readonly binary: Binary,
    private readonly judgesAll: boolean,
  ) {}

  /**
   * The first calls in a row, and the later one with the largest error. A search is slower than the reference, so it only
   * goes to the end of a stream or a long call if the error has leapt since the start.
   */
  get searched(): Searched {
    const sessions = this.worstLater ? [this.firstCalls, [this.worstLater]] : [this.firstCalls];
    const hasLeapt = this.overall.largestError > LEAP * this.earlyError;
    if (this.firstCalls.length > 1 || !hasLeapt) return { sessions, stepLimit: RECORDED_STEPS };
    const lanes = new Map(lanesOf(this.binary, "in").map((use) => [use.lane, [...this.valuesOn(use)]]));
    sessions[0] = this.firstCalls.map((call) => ({ ...call, lanes }));
    return { sessions, stepLimit: Math.max(USUAL_STEPS, this.steps) };
  }

  get worstOutput(): WorstOutput {
    const all = [...this.byOutput].map(([name, one]) => ({ name, snrDb: signalToNoise(one) ?? Infinity }));
    return all.reduce((a, b) => (b.snrDb < a.snrDb ? b : a), { name: "", snrDb: Infinity });
  }

  /** Hears the words that pass on a lane during a call. */
  hear(use: LaneUse, words: Int16Array): void {
    this.wordCount += words.length;
    if (this.judgesAll || this.wordCount <= USUAL_WORDS) entryOf(this.words, use, () => []).push(words.slice());
  }

  /** `given` is what the caller set for the call, and `outputs` what the tile left. */
  follow(given: Cells, outputs: Cells): void {
    if (!this.isWhole) return;
    const { source } = this.model;
    const call = this.start(given);
    const [errorBefore, isEarly] = [this.overall.largestError, this.steps < RECORDED_STEPS];
    const before = isEarly ? call : { ...call, cells: new Map(this.contents) };
    if (isEarly) this.firstCalls.push(call);
    const run = this.interpret();
    this.isWhole = run !== undefined && (this.judgesAll || this.wordCount <= USUAL_WORDS);
    if (!run) return;
    this.steps += run.steps;
    this.calls++;
    this.saturations.push(...run.saturations);
    for (const [variable, cells] of run.ranDry ? [] : outputs) {
      const object = objectOf(source, variable);
      const values = object && run.cells.get(object);
      if (!object || !values) continue;
      this.contents.set(object, values);
      for (const { cell, type } of variable.output && !variable.traps ? scalarsOf(variable.type) : [])
        this.compare(nameOf(variable), type, cells[cell], values[cell]);
    }
    if (!isEarly && this.overall.largestError > errorBefore) this.worstLater = before;
  }

  private start(given: Cells): TypicalCall {
    const { cells } = callOf(this.model.source, this.binary, { cells: given, lanes: new Map() }, this.calls === 0);
    for (const [object, values] of cells)
      this.contents.set(object, Object.assign([...(this.contents.get(object) ?? [])], values));
    const startOf = (use: LaneUse): Value[] => {
      const values: Value[] = [];
      for (const value of this.valuesOn(use)) if (values.push(value) === SEARCHED_WORDS) break;
      return values;
    };
    return { cells, lanes: new Map(lanesOf(this.binary, "in").map((use) => [use.lane, startOf(use)])) };
  }

  private *cellsOn(use: LaneUse): Generator<bigint> {
    const mask = use.type.kind === "integer" && !use.type.signed ? 0xffff : -1;
    for (const piece of this.words.get(use) ?? []) for (const word of piece) yield BigInt(word & mask);
  }

  private *valuesOn(use: LaneUse): Generator<Value> {
    for (const cell of this.cellsOn(use)) yield asValue(cell, use.type);
  }

  /** Undefined if the steps run out. What the lanes carried until then has been compared. */
  private interpret(): Interpretation | undefined {
    const written = new Map(lanesOf(this.binary, "out").map((use) => [use.lane, { use, cells: this.cellsOn(use) }]));
    const onLaneWrite = (lane: number, value: Value): void => {
      const output = written.get(lane);
      const cell = output?.cells.next();
      if (output && cell && !cell.done) this.compare(laneName(output.use), output.use.type, cell.value, value);
    };
    const lanes = new Map(lanesOf(this.binary, "in").map((use) => [use.lane, this.valuesOn(use)]));
    // A call that only ends in fixed point must not keep the reference busy for ever.
    const stepLimit = this.judgesAll ? USUAL_STEPS * (10 + this.wordCount / 1000) : USUAL_STEPS - this.steps;
    try {
      return interpret(this.model.source, this.contents, { lanes, onLaneWrite, stepLimit });
    } catch (error) {
      if (error instanceof CompileError) return undefined;
      throw error;
    }
  }

  /** What floating point cannot compute either is left out. */
  private compare(name: string, type: ScalarType, cell: bigint, wanted: Value): void {
    if (!Number.isFinite(Number(wanted))) return;
    for (const comparison of [this.overall, entryOf(this.byOutput, name, emptyComparison)])
      compareValue(comparison, name, fromCell(cell, type), wanted, Infinity);
    if (++this.compared <= EARLY_VALUES) this.earlyError = this.overall.largestError;
  }
}
