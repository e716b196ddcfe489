// The ALU's datapath as SVG, with the parts lit that a template uses.
import type { Fit, Match } from "../../clustering/types.js";
import { fieldsOf } from "../../tile/alu-setting.js";
import { readsFirst, readsSecond, UNIT_INPUTS } from "../../tile/alu-uses.js";
import type { AluEntry, FunctionUnit, SelectInput } from "../../tile/configuration.js";
import { inputLetter } from "../formulas.js";
import { type Content, html, type Markup } from "./markup.js";

type Setting = Partial<AluEntry>;
type Shape = [x: number, y: number, width: number];

const FILES = ["a", "b", "c", "d"] as const;
const UNITS = ["fu1", "fu2", "fu3", "fu4"] as const;
const CENTRE = 130;
const [MULTIPLIER, ADDER, BUTTERFLY, OUTPUTS] = [142, 176, 210, 248];
const SHAPES: Record<SelectInput | FunctionUnit, Shape> = {
  a: [62, 14, 34],
  b: [102, 14, 34],
  c: [158, 14, 34],
  d: [198, 14, 34],
  fu1: [82, 56, 60],
  fu2: [178, 56, 60],
  fu3: [82, 98, 60],
  fu4: [178, 98, 60],
};
/** How each signal gets down to level 2, and on which side it arrives. */
const TRUNKS: Record<SelectInput, [path: string, side: number]> = {
  a: ["M62 24V34H42", -1],
  b: ["M102 24V34H121V120H92", -1],
  c: ["M158 24V34H139V120H168", 1],
  d: ["M198 24V34H218", 1],
  fu3: ["M72 108", -1],
  fu4: ["M188 108", 1],
};
const LEVEL_TWO_WIDTH = 56;

function unitWire(from: keyof typeof SHAPES, to: FunctionUnit): string {
  const [[x1, y1], [x2, y2]] = [SHAPES[from], SHAPES[to]];
  if (!from.startsWith("fu") || x1 === x2) return `M${x1} ${y1 + 10}V${y2 - 10}`;
  const side = Math.sign(x2 - x1);
  return `M${x1 + 14 * side} ${y1 + 10}L${x2 - 14 * side} ${y2 - 10}`;
}

function trunkWire(signal: SelectInput, y: number): string {
  const [path, side] = TRUNKS[signal];
  return `${path}V${y}H${CENTRE + (side * LEVEL_TWO_WIDTH) / 2}`;
}

function addendsOf({ m, mIfSet, mIfClear }: Setting): SelectInput[] {
  if (m === "select") return [mIfSet, mIfClear].filter((input) => input !== undefined);
  return m === "pair" ? ["b", "d"] : m === undefined || m === "zero" ? [] : [m];
}

function outputWire(choice: AluEntry["out1"], x: number): string {
  const from =
    choice === "fu3" || choice === "fu4" ? TRUNKS[choice][0] : `M${x < CENTRE ? 116 : 144} ${BUTTERFLY + 10}`;
  return `${from}V${choice === "fu3" ? 227 : choice === "fu4" ? 231 : 229}H${x}V${OUTPUTS - 10}`;
}

function wiresOf(setting: Setting, goesWest: boolean): string {
  const wires = UNITS.flatMap((unit) => {
    const operation = setting[unit];
    const reads = operation ? [readsFirst(operation), readsSecond(operation)] : [];
    return UNIT_INPUTS[unit].filter((_, at) => reads[at]).map((input) => unitWire(input, unit));
  });
  for (const operand of [setting.x, setting.y])
    if (operand && operand !== "zero") wires.push(trunkWire(operand, MULTIPLIER));
  if (setting.w) wires.push(`M${CENTRE} ${MULTIPLIER}V${setting.m ? BUTTERFLY : ADDER}`);
  if (setting.east && setting.east !== "ignore") wires.push(`M234 ${ADDER}H${CENTRE}`);
  if (goesWest) wires.push(`M${CENTRE} ${ADDER}H30`);
  wires.push(...addendsOf(setting).map((signal) => trunkWire(signal, BUTTERFLY)));
  if (setting.out1) wires.push(outputWire(setting.out1, 100));
  if (setting.out2) wires.push(outputWire(setting.out2, 160));
  return wires.join("");
}

/** Two settings that light every wire between them. */
const ALL_WIRES = [
  wiresOf(
    {
      fu1: "add",
      fu2: "add",
      fu3: "add",
      fu4: "add",
      x: "a",
      y: "d",
      w: "x",
      east: "add",
      m: "pair",
      out1: "fu3",
      out2: "fu4",
    },
    true,
  ),
  wiresOf({ x: "b", y: "c", m: "select", mIfSet: "fu3", mIfClear: "fu4", out1: "sum", out2: "sum" }, false),
].join("");

function part([x, y, width]: Shape, name: string, use: string | false | undefined): Markup {
  const passes = use === "first" || use === "second" || use === "pass";
  return html`<g class="${!use ? "idle" : passes ? "passes" : "works"}">
    <rect x="${x - width / 2}" y="${y - 10}" width="${width}" height="20" rx="5"/>
    <text x="${x}" y="${y}">${passes ? "pass" : use || name}</text>
  </g>`;
}

function butterflyText({ m, out1, out2 }: Setting): string | undefined {
  if (!m) return undefined;
  const [adds, subtracts] = (["sum", "difference"] as const).map((choice) => out1 === choice || out2 === choice);
  if (m === "select") return "select";
  if (m === "zero" && !subtracts) return "pass";
  return `${m === "zero" ? 0 : "M"} ${adds && subtracts ? "±" : adds ? "+" : "−"} Z`;
}

function levelTwo(setting: Setting): Content {
  const { w, east } = setting;
  const shape = (y: number): Shape => [CENTRE, y, LEVEL_TWO_WIDTH];
  return [
    part(shape(MULTIPLIER), "×", w && (w === "product" ? "×" : w === "pair" ? "X:Y" : "pass")),
    part(shape(ADDER), "±", w && (east === "add" ? "+" : east === "subtract" ? "−" : "pass")),
    part(shape(BUTTERFLY), "M ± Z", butterflyText(setting)),
    part([100, OUTPUTS, 44], "out1", setting.out1 && "out1"),
    part([160, OUTPUTS, 44], "out2", setting.out2 && "out2"),
  ];
}

export function datapathMarkup(fit: Fit, { nodes, inputs }: Match): Markup {
  const setting = fieldsOf(fit.setting);
  const goesWest = nodes.some((node) => node.type === "i32" && !nodes.some(({ args }) => args.includes(node)));
  const comesEast = setting.east === "add" || setting.east === "subtract";
  const files = FILES.map((file, at) => {
    const input = fit.files[at];
    const holds = input !== undefined && (inputs[input].value === 0n ? "0" : inputLetter(input));
    return part(SHAPES[file], file.toUpperCase(), holds && `${file.toUpperCase()}:${holds}`);
  });
  const status = setting.statusUnit && SHAPES[setting.statusUnit];
  return html`<svg class="datapath" viewBox="0 0 260 262" role="img" aria-label="The parts of the ALU that it uses">
    <path class="idle" d="${ALL_WIRES}"/><path d="${wiresOf(setting, goesWest)}"/>
    ${files}${UNITS.map((unit) => part(SHAPES[unit], unit.toUpperCase(), setting[unit]))}${levelTwo(setting)}
    <text class="${!goesWest && "idle"}" x="22" y="${ADDER - 10}">← west</text>
    <text class="${!comesEast && "idle"}" x="238" y="${ADDER + 11}">← east</text>
    ${status && html`<circle cx="${status[0] + 29}" cy="${status[1] - 9}" r="4.5"><title>status: ${setting.statusTest}</title></circle>`}
    ${setting.mode && html`<text class="idle" x="232" y="${OUTPUTS}">${setting.mode}</text>`}
  </svg>`;
}
