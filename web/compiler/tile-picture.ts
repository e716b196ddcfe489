// The tile in one cycle, as SVG. Each processing part is a column: two memories above the buses, and below them four
// register files and the ALU. A word that moves is a coloured wire from its source, along its bus, to what takes it.
import { type Content, html, hueOf, type Markup } from "../../report/page/markup.js";
import type { MemoryFigures } from "../../report/types.js";
import { groupBy, upTo } from "../../support/lists.js";
import { type Instruction, NO_BUS, type Source, takesWord } from "../../tile/instruction.js";
import { FILE_COUNT, locationAt, memoryAddress, registerAddress } from "../../tile/locations.js";
import { BUS_COUNT, FILES_PER_PP, MEMORY_COUNT, PP_COUNT, type TileParameters } from "../../tile/parameters.js";
import {
  fileOf,
  outputOf,
  portOfOutput,
  ppOfFile,
  ppOfMemory,
  ppOfOutput,
  sideOfMemory,
  usableDepth,
} from "../../tile/sources.js";
import type { WordFormat } from "../messages.js";
import { type AluUse, aluFormulas } from "./alu-text.js";

/** Undefined where nothing has been loaded or computed. */
export type Word = number | undefined;

export interface TileCycle {
  parameters: TileParameters;
  format: WordFormat;
  /** Undefined for a frozen line. */
  instruction: Instruction | undefined;
  uses: AluUse[];
  moving: Map<Source, Word>;
  /** By DMA address. */
  wordAt(address: number): Word;
  outputs: Word[];
  /** By memory: where it points after this cycle. */
  addresses: Word[];
  memories: MemoryFigures[];
}

const [LEFT, COLUMN, ROW] = [36, 190, 16];
const WIDTH = LEFT + PP_COUNT * COLUMN + 34;
const [MEMORY_TOP, MEMORY_ROWS, MEMORY_WIDTH] = [26, 5, 84];
const MEMORY_BOTTOM = MEMORY_TOP + MEMORY_ROWS * ROW;
const [BUS_TOP, BUS_GAP] = [MEMORY_BOTTOM + 18, 13];
/** Under the global buses, each column has a track for each of its own four sources. */
const LOCAL_TOP = BUS_TOP + BUS_COUNT * BUS_GAP;
const [FILE_TOP, FILE_WIDTH] = [LOCAL_TOP + 4 * BUS_GAP + 16, 42];
const [ALU_HEIGHT, ALU_LINES, ALU_LETTERS] = [88, 4, 24];

const columnX = (pp: number): number => LEFT + pp * COLUMN;
const memoryX = (memory: number): number => columnX(ppOfMemory(memory)) + 9 + sideOfMemory(memory) * (MEMORY_WIDTH + 4);
const fileX = (file: number): number => columnX(ppOfFile(file)) + 11 + (file % FILES_PER_PP) * FILE_WIDTH;
const outputX = (output: number): number => columnX(ppOfOutput(output)) + (portOfOutput(output) ? 137 : 53);
const aluTop = ({ parameters }: TileCycle): number => FILE_TOP + usableDepth(parameters) * ROW + 14;

function wordText(word: Word, { format }: TileCycle): string {
  if (word === undefined) return "·";
  if (format === "hex") return (word & 0xffff).toString(16).padStart(4, "0");
  return format === "q15" ? (word / 2 ** 15).toFixed(4).replace(/0\./, ".").slice(0, 6) : `${word}`;
}

function cell(x: number, y: number, width: number, text: string, classes: Content, name: string): Markup {
  return html`<g class="cell ${classes}" data-place="${name}"><title>${name}</title>
    <rect x="${x}" y="${y}" width="${width}" height="${ROW}"/><text x="${x + width - 2}" y="${y + ROW / 2}">${text}</text></g>`;
}

/** A few words around the one that it points at. */
function memoryMarkup(memory: number, cycle: TileCycle): Markup {
  const { regions, capacity } = cycle.memories[memory];
  const [x, address] = [memoryX(memory), cycle.addresses[memory]];
  const first = Math.max(0, Math.min((address ?? 0) - 2, capacity - MEMORY_ROWS));
  const names = regions
    .filter(({ base, words }) => (address ?? base) >= base && (address ?? base) < base + words)
    .map(({ name }) => name);
  const isUsed = regions.length > 0;
  const rows = upTo(MEMORY_ROWS, (row) => {
    const [at, y] = [first + row, MEMORY_TOP + row * ROW];
    const use = isUsed && at === address && (cycle.instruction?.memories[memory].write ? "written" : "read");
    const text = wordText(cycle.wordAt(memoryAddress(cycle.parameters, memory, at)), cycle);
    return html`${cell(x, y, MEMORY_WIDTH, text, use, `m${memory + 1}[${at}]`)}<text class="index" x="${x + 3}" y="${y + ROW / 2}">${at}</text>`;
  });
  const title = [...new Set(names)].join("|");
  return html`<g class="${!isUsed && "unused"}">
    <text class="name" x="${x}" y="${MEMORY_TOP - 9}">m${memory + 1} <tspan>${title.length > 8 ? `${title.slice(0, 7)}…` : title}</tspan></text>${rows}</g>`;
}

function fileMarkup(file: number, cycle: TileCycle): Markup {
  const { parameters, instruction, uses } = cycle;
  const [pp, letter] = [ppOfFile(file), (["a", "b", "c", "d"] as const)[file % FILES_PER_PP]];
  const read = uses[pp]?.has(letter) ? instruction?.alus[pp].operands[file % FILES_PER_PP] : undefined;
  const rows = upTo(usableDepth(parameters), (index) => {
    const address = registerAddress(parameters, file, index);
    const classes = [
      address === read && "read ",
      instruction?.registerWrites.some(({ to }) => to === address) && "written",
    ];
    const text = wordText(cycle.wordAt(address), cycle);
    return cell(fileX(file), FILE_TOP + index * ROW, FILE_WIDTH, text, classes, `pp${pp + 1}.${letter}${index}`);
  });
  const feed =
    read !== undefined && html`<path class="feed" d="M${fileX(file) + FILE_WIDTH / 2} ${aluTop(cycle) - 14}v13"/>`;
  return html`<text class="name" x="${fileX(file) + 3}" y="${FILE_TOP - 8}">${letter.toUpperCase()}</text>${rows}${feed}`;
}

function takesEast(pp: number, { uses, instruction }: TileCycle): boolean {
  return uses[pp]?.has("east") === true && instruction?.alus[pp].entry.east !== "ignore" && pp < PP_COUNT - 1;
}

function aluMarkup(pp: number, cycle: TileCycle): Markup {
  const [x, y, use, entry] = [columnX(pp) + 11, aluTop(cycle), cycle.uses[pp], cycle.instruction?.alus[pp].entry];
  const formulas = entry && use ? aluFormulas(entry, use, takesEast(pp - 1, cycle)) : [];
  const lines = formulas.flatMap(
    (formula) => formula.match(new RegExp(`\\S.{0,${ALU_LETTERS - 1}}(?= |$)|\\S+`, "g")) ?? [],
  );
  const shown = lines.length > ALU_LINES ? [...lines.slice(0, ALU_LINES - 1), "…"] : lines;
  const outputs = (["out1", "out2"] as const).map((name, port) => {
    const output = outputOf(pp, port);
    const text = wordText(use?.has(name) ? cycle.outputs[output] : undefined, cycle);
    return cell(outputX(output) - 24, y + ALU_HEIGHT, 48, text, use?.has(name) && "written", `pp${pp + 1}.${name}`);
  });
  return html`<g class="alu ${formulas.length > 0 && "works"}"><title>${formulas.join("\n")}</title>
    <rect x="${x}" y="${y}" width="${FILES_PER_PP * FILE_WIDTH}" height="${ALU_HEIGHT}" rx="6"/>
    <text class="name" x="${x + 6}" y="${y + 12}">ALU ${pp + 1} <tspan>${use?.has("mode") && entry?.mode}</tspan></text>
    ${shown.map((line, at) => html`<text x="${x + 6}" y="${y + 30 + 15 * at}">${line}</text>`)}</g>
    ${takesEast(pp, cycle) && html`<path class="feed" d="M${x + COLUMN} ${y + 12}h-21"/>`}${outputs}`;
}

/** Where a moved word ends. Without `y`, it leaves the tile by a lane. */
interface Taker {
  from: Source;
  x: number;
  y?: number;
  lane?: number;
}

function takersOf({ registerWrites, memories, laneWrites }: Instruction, { parameters }: TileCycle): Taker[] {
  const registers = registerWrites.flatMap(({ from, to }) => {
    const at = locationAt(parameters, to);
    return at.kind === "register" ? { from, x: fileX(fileOf(at.pp, at.file)) + 28, y: FILE_TOP - 1 } : [];
  });
  return [
    ...registers,
    ...memories.flatMap((access, memory) =>
      takesWord(access) ? { from: access.from, x: memoryX(memory) + 62, y: MEMORY_BOTTOM + 1 } : [],
    ),
    ...laneWrites.map(({ from, to }) => ({ from, x: WIDTH - 32, lane: to })),
  ];
}

/** The way from a source to height `y`, and where it arrives. An output goes round the side of its column. */
function wireFrom({ kind, index }: Source, y: number, cycle: TileCycle): { path: string; x: number } {
  if (kind === "lane") return { path: `M${LEFT} ${y}`, x: LEFT };
  if (kind === "memory") return { path: `M${memoryX(index) + 18} ${MEMORY_BOTTOM}V${y}`, x: memoryX(index) + 18 };
  const x = columnX(ppOfOutput(index)) + (portOfOutput(index) ? COLUMN - 5 : 5);
  return {
    path: `M${outputX(index) + (portOfOutput(index) ? 24 : -24)} ${aluTop(cycle) + ALU_HEIGHT + ROW / 2}H${x}V${y}`,
    x,
  };
}

/** All of `takers` have one source and one bus. */
function wireMarkup(takers: Taker[], cycle: TileCycle): Markup {
  const [{ from }] = takers;
  const place = from.kind === "output" ? 2 + portOfOutput(from.index) : sideOfMemory(from.index);
  const y = from.bus === NO_BUS ? LOCAL_TOP + place * BUS_GAP : BUS_TOP + from.bus * BUS_GAP;
  const start = wireFrom(from, y, cycle);
  const ends = takers.map(({ x, y: end, lane }) => [
    html`<path class="taken" d="M${start.x} ${y}H${x}${end !== undefined && `V${end}`}"/>`,
    lane !== undefined && html`<text class="name" x="${x + 3}" y="${y}">out${lane}</text>`,
  ]);
  const text = `${from.kind === "lane" ? `in${from.index}: ` : ""}${wordText(cycle.moving.get(from), cycle)}`;
  const width = 6 + 6.4 * text.length;
  const x = takers.some((taker) => taker.x > start.x) ? start.x + 2 : start.x - 2 - width;
  const hue = hueOf((from.kind === "output" ? from.index : from.index + 5) % 12);
  return html`<g class="wire ${hue}" data-bus="${from.bus === NO_BUS ? "local" : `gb${from.bus + 1}`}"><path d="${start.path}"/>${ends}
    <rect x="${x}" y="${y - 6}" width="${width}" height="12" rx="6"/><text class="word" x="${x + width / 2}" y="${y}">${text}</text></g>`;
}

export function tilePicture(cycle: TileCycle): Markup {
  const takers = cycle.instruction ? takersOf(cycle.instruction, cycle) : [];
  const wires = groupBy(takers, ({ from }) => `${from.kind} ${from.index} ${from.bus}`);
  const buses = upTo(BUS_COUNT, (bus) => {
    const y = BUS_TOP + bus * BUS_GAP;
    return html`<path class="bus" d="M${LEFT} ${y}H${WIDTH - 32}"/><text class="index" x="6" y="${y}">gb${bus + 1}</text>`;
  });
  return html`<svg class="tile" viewBox="0 0 ${WIDTH} ${aluTop(cycle) + ALU_HEIGHT + ROW + 12}" role="img" aria-label="The words on the tile's buses, registers and memories">
    <marker id="tile-head" viewBox="0 0 6 6" refX="6" refY="3" markerWidth="7" markerHeight="7" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L6 3L0 6z"/></marker>
    ${buses}<text class="index" x="6" y="${LOCAL_TOP + 1.5 * BUS_GAP}">local</text>
    ${upTo(MEMORY_COUNT, (memory) => memoryMarkup(memory, cycle))}${upTo(FILE_COUNT, (file) => fileMarkup(file, cycle))}
    ${upTo(PP_COUNT, (pp) => aluMarkup(pp, cycle))}${[...wires.values()].map((own) => wireMarkup(own, cycle))}
  </svg>`;
}
