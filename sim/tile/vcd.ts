// A Value Change Dump (IEEE 1364) of a run, one time unit to a cycle, for waveform viewers such as GTKWave.
// The values at time t are those that the instruction of cycle t leaves, and `line` is that instruction's.

import { upTo } from "../../support/lists.js";
import { FILE_LETTERS, registerAddress } from "../../tile/locations.js";
import { FILES_PER_PP, LANE_COUNT, LOOP_COUNTER_BITS, PP_COUNT } from "../../tile/parameters.js";
import { fileOf, memoryOf, OUTPUTS_PER_PP, outputOf } from "../../tile/sources.js";
import type { Host } from "./host.js";
import { addressedWord } from "./state.js";

interface Signal {
  name: string;
  bits: number;
  /** Undefined shows as high impedance. */
  value: () => number | undefined;
}

/** Identifiers are strings of the 94 printable characters. */
function identifier(index: number): string {
  return String.fromCharCode(33 + (index % 94)) + (index >= 94 ? identifier(Math.floor(index / 94) - 1) : "");
}

function ppSignals({ tile: { state, parameters } }: Host, pp: number): Signal[] {
  const { RF_DEPTH, MEM_ADDR_WIDTH } = parameters;
  const first = registerAddress(parameters, fileOf(pp, 0), 0);
  return [
    ...upTo(FILES_PER_PP * RF_DEPTH, (at) => ({
      name: `${FILE_LETTERS[Math.floor(at / RF_DEPTH)]}${at % RF_DEPTH}`,
      bits: 16,
      value: () => state.words[first + at],
    })),
    ...upTo(OUTPUTS_PER_PP, (port) => ({
      name: `out${port + 1}`,
      bits: 16,
      value: () => state.outputs[outputOf(pp, port)],
    })),
    { name: "status", bits: 1, value: () => state.status[pp] },
    ...[memoryOf(pp, 0), memoryOf(pp, 1)].flatMap((memory) => [
      { name: `m${memory + 1}_address`, bits: MEM_ADDR_WIDTH, value: () => state.accessed[memory] },
      {
        name: `m${memory + 1}_data`,
        bits: 16,
        value: () => state.words[addressedWord(state, parameters, memory)],
      },
    ]),
  ];
}

export class VcdWriter {
  private readonly host: Host;
  private readonly write: (text: string) => void;
  private readonly signals: Signal[];
  private readonly shown: (number | undefined | null)[];
  private time: number = 0;
  private configuration: number = 0;
  private line: number = 0;

  constructor(host: Host, write: (text: string) => void) {
    this.host = host;
    this.write = write;
    const scopes: [string, Signal[]][] = [
      ["sequencer", this.sequencerSignals()],
      ["lanes", this.laneSignals()],
      ...upTo(PP_COUNT, (pp): [string, Signal[]] => [`pp${pp + 1}`, ppSignals(host, pp)]),
    ];
    this.signals = scopes.flatMap(([, signals]) => signals);
    this.shown = this.signals.map(() => null);
    const declarations = scopes.flatMap(([scope, signals]) => [
      `$scope module ${scope} $end`,
      ...signals.map(
        (signal) => `$var wire ${signal.bits} ${identifier(this.signals.indexOf(signal))} ${signal.name} $end`,
      ),
      "$upscope $end",
    ]);
    const header = ["$version montium $end", "$timescale 1 ns $end", "$scope module tile $end"];
    write(`${[...header, ...declarations, "$upscope $end", "$enddefinitions $end", "#0"].join("\n")}\n`);
  }

  /** Runs one instruction and dumps what it changed. A reconfiguration passes as time in which nothing changes. */
  step(): void {
    const { host } = this;
    const { cycles, configuration } = host.progress;
    const before = cycles.run + cycles.reconfigure;
    this.configuration = configuration;
    this.line = host.tile.state.pc;
    host.advance(1, () => this.dump());
    const passed = cycles.run + cycles.reconfigure - before;
    this.time += passed;
    if (passed > 0) this.write(`#${this.time}\n`);
  }

  private dump(): void {
    let text = "";
    for (const [index, { bits, value }] of this.signals.entries()) {
      const now = value();
      if (now === this.shown[index]) continue;
      this.shown[index] = now;
      const digits = now === undefined ? "z" : (now & (2 ** bits - 1)).toString(2);
      text += `${bits === 1 ? digits : `b${digits} `}${identifier(index)}\n`;
    }
    this.write(text);
  }

  private sequencerSignals(): Signal[] {
    const { state, parameters } = this.host.tile;
    return [
      { name: "configuration", bits: 16, value: () => this.configuration },
      { name: "line", bits: 16, value: () => this.line },
      { name: "gpo", bits: 16, value: () => state.gpo },
      ...upTo(parameters.NUM_LOOP_COUNTERS, (at) => ({
        name: `lc${at}`,
        bits: LOOP_COUNTER_BITS,
        value: () => state.counters[at],
      })),
    ];
  }

  private laneSignals(): Signal[] {
    const { tile } = this.host;
    return upTo(LANE_COUNT, (lane) => {
      const [input, output] = [tile.inputs[lane], tile.outputs[lane]];
      const reads = (): boolean | undefined => tile.program?.instruction(this.line)?.inputLanes.includes(lane);
      return [
        { name: `in${lane}`, bits: 16, value: () => (reads() ? input.words[input.head - 1] : undefined) },
        { name: `out${lane}`, bits: 16, value: () => (output.length > 0 ? output.peek() : undefined) },
      ];
    }).flat();
  }
}
