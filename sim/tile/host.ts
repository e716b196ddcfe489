// A host wired straight to one tile. It does everything through flits, and counts the cycles that they take.

import { MontiumError, required } from "../../support/errors.js";
import { entryOf } from "../../support/lists.js";
import { inputWordsOf, takeOutputWords } from "../../tile/array-streams.js";
import type { Binary, Variable } from "../../tile/binary.js";
import { cellName, nameOf } from "../../tile/cells.js";
import { DONE_SIGNAL, SUCCESSOR_SHIFT } from "../../tile/configuration.js";
import type { ConfigurationWords } from "../../tile/configuration-words.js";
import type { Program } from "../../tile/instruction.js";
import { type Residency, residencyOf } from "../../tile/residency.js";
import { stepsOfCall, wordValue } from "../../tile/set-by-call.js";
import { type Traffic, trafficOf } from "../../tile/traffic.js";
import { TrapError, trapReached } from "../../tile/traps.js";
import { validateBinary } from "../../tile/validate.js";
import type { Flit } from "./flits.js";
import { type Connect, SimulatorLink, type TileLink } from "./link.js";
import {
  configureMessage,
  GET_GPO,
  loadMessage,
  RUN,
  resultAddresses,
  resultCells,
  retrieveMessage,
  settingsMessage,
  startingCells,
  successorOf,
  unknownConfigurationMemory,
} from "./messages.js";
import { describeLine, describePoison } from "./places.js";
import { PoisonError, poisonWords, type Shadow } from "./poison.js";
import type { Cells, CycleCounts, RunOptions, RunResult } from "./run-types.js";
import { restoreState, type TileState } from "./state.js";
import { Streams, type StreamsSnapshot } from "./streams.js";

/** How far a call has come. */
interface Progress {
  configuration: number;
  cycles: CycleCounts;
  ending: RunResult["ending"] | undefined;
  lineCounts: Float64Array[];
}

export interface HostSnapshot {
  program: Program | undefined;
  streams: StreamsSnapshot;
  data: { progress: Progress; state: TileState; shadow: Shadow | undefined; held: Int32Array; memory: Uint16Array };
}

/** A kernel that can finish needs a word from a lane whose input is used up. */
export class InputEndedError extends MontiumError {}

/** False for an endless kernel. */
export function canFinish({ configurations }: Binary): boolean {
  const instructions = configurations.flatMap(({ lines }) => lines.map(({ instruction }) => instruction));
  return instructions.some((one) => one.op === "SIG" && one.set & DONE_SIGNAL && one.set >> SUCCESSOR_SHIFT === 0);
}

/** A call is `start`, then `advance` until there is an ending, then `finish`. */
export class Host<Link extends TileLink = SimulatorLink> {
  readonly binary: Binary;
  readonly tile: Link["tile"];
  readonly streams: Streams;
  progress: Progress;
  /** Every variable's cells when this call started. */
  starting: Cells = new Map();
  /** Sees each message just before it is sent. */
  onMessage: ((flits: Flit[]) => void) | undefined;
  private readonly link: Link;
  private readonly words: ConfigurationWords[];
  private readonly held: Int32Array;
  private readonly residencies = new Map<string, Residency>();
  private lastResults: Cells | undefined;
  /** What the call before has left on the tile for this one, and the variables that this one was not given anew. */
  private resident: Residency | undefined;
  private untouched: Variable[] = [];
  private isFinished = false;

  /** Without `connect`, the tile is the simulator. */
  constructor(binary: Binary, options: RunOptions, connect?: Connect<Link>) {
    this.binary = binary;
    this.words = validateBinary(binary);
    const link: TileLink =
      connect?.(binary.parameters, (lane) => this.streams.fill(lane)) ?? new SimulatorLink(binary.parameters, options);
    this.link = link as Link;
    this.tile = link.tile;
    this.streams = new Streams(this.tile, binary.lanes, options);
    this.held = unknownConfigurationMemory(binary.parameters);
    this.progress = this.noProgress();
  }

  /** Where the tile is, in words. */
  get place(): string {
    return describeLine(this.binary, this.progress.configuration, this.tile.state.pc);
  }

  start(inputs: Cells): void {
    const { binary, lastResults, tile } = this;
    this.starting = startingCells(binary, inputs, lastResults);
    const isUntouched = (variable: Variable): boolean =>
      [undefined, lastResults?.get(variable)].includes(inputs.get(variable));
    this.untouched = binary.variables.filter((variable) => variable.persistent && isUntouched(variable));
    this.resident = this.isFinished ? this.residency() : undefined;
    this.isFinished = false;
    this.progress = this.noProgress();
    this.streams.collected = this.streams.collected.map(() => []);
    for (const [lane, words] of inputWordsOf(binary, this.starting)) this.streams.supply(lane, words);
    if (tile.shadow) poisonWords(tile.shadow, this.resident?.kept);
    this.progress.cycles.configure = this.send(configureMessage(this.words[0], this.held));
    this.progress.cycles.transfer = this.send(this.settingsFor(0));
    this.progress.cycles.transfer += this.send(
      loadMessage(binary, this.starting, trafficOf(binary, this.starting, this.resident)),
    );
    this.startTile();
  }

  /**
   * Runs at most `budget` instructions; fewer if the configuration ends, in which case it loads the next.
   * `observe` sees the tile as the last instruction left it.
   */
  advance(budget: number, observe?: () => void): void {
    const { tile, progress } = this;
    const first = tile.cycles;
    try {
      while (tile.cycles - first < budget && !tile.done && this.unblock()) this.runTile(budget - (tile.cycles - first));
      if (tile.cycles > first) observe?.();
    } finally {
      progress.cycles.run += tile.cycles - first;
      this.streams.flush();
    }
    if (!tile.done) return;
    const replies: number[] = [];
    this.send([GET_GPO], replies);
    const successor = successorOf(replies[0], this.binary);
    if (typeof successor !== "number") {
      progress.ending = "done";
      return;
    }
    progress.configuration = successor;
    progress.cycles.reconfigure += this.send(configureMessage(this.words[successor], this.held));
    progress.cycles.transfer += this.send(this.settingsFor(successor));
    this.startTile();
  }

  finish(): RunResult {
    const { cycles, ending, lineCounts } = this.progress;
    const { binary, starting, resident } = this;
    const whole = trafficOf(binary, starting);
    const [addresses, words]: number[][] = [resultAddresses(whole), []];
    const needed = resident && retrieveMessage(resultAddresses(trafficOf(binary, starting, resident)));
    const fetching = this.send(needed ?? retrieveMessage(addresses), words);
    // State that stays on the tile is read too, for whoever shows or checks it. No host would, so that is not counted.
    if (words.length < addresses.length) {
      words.length = 0;
      this.link.send(retrieveMessage(addresses), words);
    }
    const transfer = cycles.transfer + fetching;
    this.lastResults = resultCells(binary, starting, whole, addresses, words);
    takeOutputWords(binary, this.lastResults, (lane) => this.streams.collected[lane]);
    const trap = ending === "done" ? trapReached(this.lastResults) : undefined;
    if (trap) throw new TrapError(this.binary.name, trap);
    if (ending === "done") this.checkResults(whole);
    this.isFinished = true;
    return {
      cells: this.lastResults,
      repeated: resident ? { ...cycles, transfer } : this.repeatedCycles(),
      laneOutputs: this.streams.collected,
      cycles: { ...cycles, transfer },
      ending: required(ending, "ending"),
      lineCounts,
    };
  }

  snapshot(this: Host): HostSnapshot {
    const { progress, tile, held, link } = this;
    const data = structuredClone({
      progress,
      state: tile.state,
      shadow: tile.shadow,
      held,
      memory: link.ccu.configurationMemory,
    });
    return { program: tile.program, streams: this.streams.snapshot(), data };
  }

  restore(this: Host, { program, streams, data }: HostSnapshot): void {
    const { tile } = this;
    this.progress = structuredClone(data.progress);
    this.held.set(data.held);
    this.link.ccu.configurationMemory.set(data.memory);
    this.streams.restore(streams);
    tile.program = program;
    tile.lineCounts = this.progress.lineCounts[this.progress.configuration];
    restoreState(tile.state, data.state);
    for (const [part, poisons] of Object.entries(data.shadow ?? {})) tile.shadow?.[part as keyof Shadow].set(poisons);
  }

  private settingsFor(configuration: number): Flit[] {
    const steps = stepsOfCall(this.binary, this.starting);
    return settingsMessage(this.words[configuration], (word) => wordValue(word, steps));
  }

  private residency(): Residency {
    const key = this.untouched.map(nameOf).join();
    return entryOf(this.residencies, key, () => residencyOf(this.binary, this.untouched));
  }

  /** What the same call would take once more, going by its messages. Only the fetch can be tried without effect. */
  private repeatedCycles(): CycleCounts {
    const traffic = trafficOf(this.binary, this.starting, this.residency());
    const fetching = this.link.send(retrieveMessage(resultAddresses(traffic)), []);
    const configure = configureMessage(this.words[0], this.held.slice()).length;
    return {
      ...this.progress.cycles,
      configure,
      transfer: loadMessage(this.binary, this.starting, traffic).length + this.settingsFor(0).length + fetching,
    };
  }

  private noProgress(): Progress {
    const lineCounts = this.binary.configurations.map(({ lines }) => new Float64Array(lines.length));
    return {
      configuration: 0,
      cycles: { run: 0, configure: 0, reconfigure: 0, transfer: 0 },
      ending: undefined,
      lineCounts,
    };
  }

  /** Sends a message on lane 0 and gathers the replies. Returns the cycles that it took. */
  private send(flits: Flit[], replies: number[] = []): number {
    this.onMessage?.(flits);
    return flits.length === 0 ? 0 : this.link.send(flits, replies);
  }

  /** The handshake: line 0 sees the start input, in a cycle that is not counted. */
  private startTile(): void {
    this.tile.lineCounts = this.progress.lineCounts[this.progress.configuration];
    this.send([RUN]);
    this.link.handshake();
  }

  /** Serves the lanes that the coming instruction needs. Returns false if the run has ended for lack of input. */
  private unblock(): boolean {
    const { tile, streams } = this;
    if (!tile.blocked) return true;
    streams.flush();
    const empty = this.link.awaitedLanes().find((lane) => !streams.fill(lane));
    if (empty === undefined) return true;
    if (canFinish(this.binary)) {
      throw new InputEndedError(
        `lane ${empty} has no more input, but the kernel reads it at ${this.place}`,
        "give it a longer input",
      );
    }
    this.progress.ending = "inputExhausted";
    return false;
  }

  private runTile(budget: number): void {
    try {
      this.tile.run(budget);
    } catch (error) {
      if (!(error instanceof MontiumError)) throw error;
      const help = error instanceof PoisonError ? describePoison(this.binary, error.poison) : error.help;
      throw new MontiumError(`${error.message} at ${this.place}`, help);
    }
  }

  private checkResults({ results }: Traffic): void {
    const { binary, tile } = this;
    if (!tile.shadow) return;
    const poisons = tile.shadow.words;
    for (const variable of binary.variables.filter(({ output }) => output)) {
      const bad = (results.get(variable) ?? []).filter(({ address }) => poisons[address]);
      if (bad.length === 0) continue;
      const { cell, address } = bad.reduce((first, other) => (other.cell < first.cell ? other : first));
      const name = cellName(nameOf(variable), variable.type, cell);
      throw new MontiumError(`the result '${name}' is undefined`, describePoison(binary, poisons[address]));
    }
  }
}
