// Runs a call to any cycle, earlier or later, and notes what the tile's instruction does there.
import { laneWordsOf } from "../../driver/data/interface.js";
import type { Mapping } from "../../report/mapping.js";
import { html } from "../../report/page/markup.js";
import { Timeline } from "../../sim/tile/debug/timeline.js";
import { Host } from "../../sim/tile/host.js";
import { sourceLinesAt } from "../../sim/tile/places.js";
import { addressedWord } from "../../sim/tile/state.js";
import { sourcesFrom } from "../../sim/tile/streams.js";
import { required } from "../../support/errors.js";
import { entryOf, upTo } from "../../support/lists.js";
import { aluUses } from "../../tile/alu-uses.js";
import { listing } from "../../tile/assembly/disassemble.js";
import { type Instruction, type Source, sourcesOf } from "../../tile/instruction.js";
import { lookAhead } from "../../tile/look-ahead.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import type { Frame, WordFormat } from "../messages.js";
import { tilePicture, type Word } from "./tile-picture.js";

/** Telling undefined words from others takes the slow engine, which needs seconds for more cycles than this. */
const MOST_CHECKED_CYCLES = 300_000;

export class Stepper {
  private readonly mapping: Mapping;
  private readonly host: Host;
  private readonly timeline: Timeline;
  /** By configuration. */
  private readonly listings: Map<number, string[][]> = new Map();

  constructor(mapping: Mapping) {
    const { inputs, cycles } = mapping.profile;
    this.mapping = mapping;
    this.host = new Host(mapping.compilation.binary, {
      check: cycles.run <= MOST_CHECKED_CYCLES,
      laneSources: sourcesFrom(laneWordsOf(inputs.lanes)),
    });
    this.host.start(inputs.cells);
    // A source cannot be rewound, so it hands over its words before the first snapshot.
    for (let lane = 0; lane < LANE_COUNT; lane++) this.host.streams.fill(lane);
    this.timeline = new Timeline(this.host);
  }

  /** The words that move during the cycle, and the registers, memories and outputs as it leaves them. */
  frame(cycle: number, format: WordFormat): Frame {
    const { host, timeline } = this;
    const { binary, tile } = host;
    timeline.goTo(cycle);
    const [configuration, line, program] = [
      host.progress.configuration,
      tile.state.pc,
      required(tile.program, "program"),
    ];
    const instruction = program.instruction(line);
    const moving = this.wordsMovedBy(instruction);
    timeline.goTo(cycle + 1);
    const { state, shadow, parameters } = tile;
    const picture = tilePicture({
      parameters,
      format,
      instruction,
      uses: instruction ? aluUses(instruction, lookAhead(program)(line)) : [],
      moving,
      wordAt: (address) => (shadow?.words[address] ? undefined : state.words[address]),
      outputs: upTo(state.outputs.length, (at) => (shadow?.outputs[at] ? undefined : state.outputs[at])),
      addresses: upTo(state.accessed.length, (at) => (shadow?.addresses[at] ? undefined : state.accessed[at])),
      memories: this.mapping.report.traffic.memories,
    });
    const text = entryOf(this.listings, configuration, () => listing(binary, configuration))[line].join("\n");
    const part = binary.configurations.length > 1 && ` of configuration ${configuration}`;
    const counters = [...state.counters].map((count, at) => `lc${at} = ${count}`).join(", ");
    return {
      markup: html`<div class="scroll card" role="region" tabindex="0" aria-label="The tile">${picture}</div>
        <h4>Sequencer line ${line}${part} <span class="muted">${counters}</span></h4><pre>${text}</pre>`.text,
      lines: sourceLinesAt(binary, configuration, line).map(({ file, line }) => ({ file, line })),
    };
  }

  private wordsMovedBy(instruction: Instruction | undefined): Map<Source, Word> {
    const { state, shadow, parameters, inputs } = this.host.tile;
    const offered = ({ kind, index }: Source): Word => {
      if (kind === "output") return shadow?.outputs[index] ? undefined : state.outputs[index];
      if (kind === "lane") {
        this.host.streams.fill(index);
        return inputs[index].length > 0 ? inputs[index].peek() : undefined;
      }
      const address = addressedWord(state, parameters, index);
      return shadow?.words[address] || shadow?.addresses[index] ? undefined : state.words[address];
    };
    return new Map((instruction ? sourcesOf(instruction) : []).map((source) => [source, offered(source)]));
  }
}
