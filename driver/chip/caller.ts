// Calls a kernel on tile 0 by the generated driver, once or many times. Between two calls the driver has stopped, and
// the caller's variables are put into the host's memory and read from there at no cost.
import { BUFFER_FULL, type Call, type Driver, generateDriver } from "../../backend/host/driver.js";
import { DEFAULT_MAX_CYCLES, type HostOptions } from "../../sim/ridecore/host.js";
import { Chip, type ChipSummary } from "../../sim/soc/chip.js";
import type { Floorplan } from "../../sim/soc/floorplan.js";
import { flitData } from "../../sim/tile/flits.js";
import { canFinish } from "../../sim/tile/host.js";
import { resultAddresses, resultCells, startingCells, successorOf } from "../../sim/tile/messages.js";
import type { Cells } from "../../sim/tile/run-types.js";
import { MontiumError, required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { takeOutputWords } from "../../tile/array-streams.js";
import type { Binary, Variable } from "../../tile/binary.js";
import { cellWithWord } from "../../tile/cells.js";
import { Move } from "../../tile/descriptors.js";
import { checkReaches } from "../../tile/extents.js";
import { carriedOver } from "../../tile/input-types.js";
import { placedWords } from "../../tile/locations.js";
import { type Residency, residencyOf } from "../../tile/residency.js";
import { trafficOf } from "../../tile/traffic.js";
import { TrapError, trapReached } from "../../tile/traps.js";
import { hasWindow } from "../../tile/windows.js";
import { requireAnEnd, withGiven } from "../calls.js";
import { type Contents, laneName, lanesOf } from "../data/interface.js";
import { callOf, HALF_OF_MEMORY } from "./call-plan.js";
import { floatsOf } from "./floats.js";
import { FoldBuffer } from "./folded.js";
import { cellsIn, type MemoryImage, memoryImage } from "./memory-image.js";

/** A second call that takes this many times as long as the first is taken to be endless. */
const PATIENCE = 20;

export interface ChipCall {
  outputs: Contents;
  /** Of all calls so far. */
  summary: ChipSummary;
}

function tooLong(what: string): MontiumError {
  return new MontiumError(
    `${what} do not fit 8 MiB of the host's memory, at two bytes a word`,
    "use montium run for long streams",
  );
}

function checkEnding(binary: Binary, notice: number): void {
  const ending = successorOf(flitData(notice), binary);
  if (typeof ending === "number")
    throw new MontiumError(`the kernel asks for configuration ${ending} without a SIG that names it`);
  if (ending === "running" && canFinish(binary)) {
    const lanes = lanesOf(binary, "in").map(laneName).join(" or ");
    throw new MontiumError(
      `${binary.name} reads more words from ${lanes} than the input has`,
      "give it a longer input",
    );
  }
}

/** Whether the kernel writes a cell of the variable from which the host works out what the next call sets. */
function changesItsSteps({ steps = [], variables, parameters }: Binary, variable: Variable): boolean {
  const read = steps.flatMap((step) =>
    step.kind === "cell" && variables[step.variable] === variable ? step.cell : [],
  );
  return read.length > 0 && placedWords(parameters, variable.results).some(({ cell }) => read.includes(cell));
}

export class ChipCaller {
  readonly first: ChipCall;
  private readonly images: MemoryImage[];
  private readonly residency: Residency;
  /**
   * The results whose copies hold other cells in each call. The driver's chains are fixed, so it takes the time to fetch
   * one copy whole, and the right words are read from the tile.
   */
  private readonly scattered: Variable[];
  private readonly foldBuffer?: FoldBuffer;
  private readonly call: Call;
  private readonly driver: Driver;
  private readonly chip: Chip;
  /** What the latest call started with, and what it left for the next. */
  private starting: Cells;
  private kept: Cells = new Map();

  /** Makes the first call. Later ones may have other values only in `varying`, and in state that `inputs` leaves out. */
  constructor(
    private readonly binary: Binary,
    private readonly inputs: Contents,
    floorplan: Floorplan,
    private readonly options: HostOptions,
    varying: Variable[] = [],
  ) {
    requireAnEnd(binary, options);
    const starting = startingCells(binary, inputs.cells);
    checkReaches(binary, starting);
    this.starting = starting;
    const untouched = binary.variables.filter((variable) => variable.persistent && !inputs.cells.has(variable));
    this.residency = residencyOf(binary, untouched);
    const isSteady = (variable: Variable): boolean => !varying.includes(variable) && !changesItsSteps(binary, variable);
    const steady = new Map([...starting].filter(([variable]) => isSteady(variable)));
    const knowsSteps = (binary.steps ?? []).every(
      (step) => step.kind !== "cell" || steady.has(binary.variables[step.variable]),
    );
    this.scattered = knowsSteps ? [] : binary.variables.filter((variable) => hasWindow(binary, variable, "results"));
    if (!knowsSteps && binary.windows?.some(({ folded, fetched }) => folded && !fetched))
      this.foldBuffer = new FoldBuffer(binary);
    this.images = [...this.inHostMemory()].map(([variable, cells]) => memoryImage(variable, cells));
    this.call = callOf({
      binary,
      images: this.images,
      starting,
      steady,
      lanes: inputs.lanes,
      residency: this.residency,
      floorplan,
      foldBuffer: this.foldBuffer,
    });
    this.driver = generateDriver(this.call);
    const { words, entry, labels } = this.driver;
    if (4 * words.length > HALF_OF_MEMORY) throw tooLong("the inputs");
    const image = { words, entry, writableFrom: 0, symbols: [...labels].map(([name, address]) => ({ name, address })) };
    const tiles = floorplan.tileNodes.map(() => binary.parameters);
    this.chip = new Chip(image, floorplan, tiles, { ...options, strict: true });
    const summary = this.chip.run();
    if (summary.host.exitStatus === BUFFER_FULL) throw tooLong("the output streams");
    this.first = { summary, outputs: this.outputs([]) };
  }

  /** As in C, a variable that `given` leaves out holds what the call before has left in it. */
  next(given: Cells): ChipCall {
    const summary = this.runAgain(
      withGiven(new Map([...this.starting, ...this.kept]), given),
      this.options.maxCycles ?? DEFAULT_MAX_CYCLES,
    );
    return { summary, outputs: this.outputs(this.residency.state) };
  }

  /** For each lane that the C reads, how much of its input the kernel has used. */
  wordsRead(): number[] {
    return [...this.inputs.lanes].map(([lane, { length }]) => Math.min(length, this.chip.wordsRead(0, lane)));
  }

  /** Makes the first call once more, for its time alone; unless the kernel has used up a stream. */
  repeatFirst(): ChipSummary | undefined {
    if (this.binary.lanes.length > 0) return undefined;
    // The caller brings the same inputs, also where the first call has worked in place.
    return this.runAgain(this.inputs.cells, PATIENCE * this.first.summary.host.cycles);
  }

  private inHostMemory(): Cells {
    const { starting, foldBuffer } = this;
    return foldBuffer ? new Map(starting).set(foldBuffer.variable, foldBuffer.cellsFor(starting)) : starting;
  }

  /** The call may take `cycles`. */
  private runAgain(given: Cells, cycles: number): ChipSummary {
    const { binary, chip, driver } = this;
    this.starting = startingCells(binary, given, this.kept);
    checkReaches(binary, this.starting);
    const held = this.inHostMemory();
    const { memory, cycles: now } = chip.host.state;
    for (const [at, image] of this.images.entries()) {
      const cells = held.get(image.variable) ?? [];
      memory.words.set(memoryImage(image.variable, cells).words, driver.variables[at].start / 4);
      if (this.call.floats[at]) memory.words.set(floatsOf(image, cells), driver.floats[at].start / 4);
    }
    return chip.run({ ...this.options, maxCycles: now + cycles });
  }

  /** The words that the DMA engine has stored from a lane. */
  private collected(lane: number): number[] {
    const { call, driver } = this;
    const { words } = this.chip.host.state.memory;
    const memory = new DataView(words.buffer);
    const count = words[driver.report / 4 + 1 + lane];
    const buffer = call.outputs.find((output) => output.lane === lane)?.buffer;
    if (buffer) return upTo(count, (at) => memory.getUint16(buffer.start + 2 * at, true));
    const stream = call.cold.streams.find((one) => one.direction === "out" && one.lane === lane);
    const { base, byte, step, move } = required(stream, "stream");
    const start = [...driver.variables, ...driver.floats][base].start + byte;
    return upTo(count, (at) =>
      move === Move.fetchByte ? memory.getUint8(start + at * step) : memory.getUint16(start + at * step, true),
    );
  }

  /** No host fetches the variables that have stayed `onTile`, so they are read there. */
  private outputs(onTile: Variable[]): Contents {
    const { binary, chip, driver, starting } = this;
    const { words } = chip.host.state.memory;
    checkEnding(binary, words[driver.report / 4]);
    const traffic = trafficOf(binary, starting);
    traffic.results = new Map(
      [...traffic.results].filter(([variable]) => [...onTile, ...this.scattered].includes(variable)),
    );
    const [addresses, tileWords] = [resultAddresses(traffic), chip.tileWords(0)];
    const state = resultCells(
      binary,
      starting,
      traffic,
      addresses,
      addresses.map((address) => tileWords[address]),
    );
    const cells: Cells = new Map();
    for (const [at, image] of this.images.entries()) {
      const { variable } = image;
      const { start, end } = driver.variables[at];
      if (variable.output || variable.persistent)
        cells.set(variable, state.get(variable) ?? cellsIn(image, words.subarray(start / 4, end / 4)));
    }
    takeOutputWords(binary, cells, (lane) => this.collected(lane));
    const trap = trapReached(cells);
    if (trap) throw new TrapError(binary.name, trap);
    this.kept = new Map([...cells].map(([variable, values]) => [variable, carriedOver(variable, values)]));
    const lanes = lanesOf(binary, "out").map(({ lane, type }): [number, bigint[]] => [
      lane,
      this.collected(lane).map((word) => cellWithWord(0n, type, 0, word)),
    ]);
    return { cells, lanes: new Map(lanes) };
  }
}
