// Seeded random tiles and valid configurations, which use the tile in ways that no compiler would.

import { upTo } from "../../support/lists.js";
import { emptyConfiguration } from "../../tile/address-map.js";
import { ALU_FIELDS } from "../../tile/entry-formats.js";
import { PARAMETER_NAMES, parameterRange, resolveParameters } from "../../tile/resolve-parameters.js";

export function randomSource(seed) {
  let state = seed | 0;
  function below(limit) {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) % limit;
  }
  const pick = (values) => values[below(values.length)];
  const word = () => (below(3) ? below(65536) - 32768 : pick([0, 1, -1, 2, 15, 16, 32767, -32768, 16384]));
  return { below, pick, word, chance: (oneIn) => below(oneIn) === 0 };
}

export function randomParameters({ below, chance }) {
  if (chance(2)) return resolveParameters();
  const chosen = {};
  for (const name of PARAMETER_NAMES) {
    const [least, greatest] = parameterRange(name);
    chosen[name] = least + below(Math.min(greatest - least + 1, name === "IM_SEQ_HEIGHT" ? 60 : 11));
  }
  chosen.IR_AGU_BASE_WIDTH = Math.min(chosen.IR_AGU_BASE_WIDTH, chosen.MEM_ADDR_WIDTH);
  return resolveParameters(chosen);
}

export function randomAlu({ pick }, parameters) {
  for (;;) {
    const entry = Object.fromEntries(Object.entries(ALU_FIELDS).map(([field, values]) => [field, pick(values)]));
    if (entry.mode === "wide" ? parameters.WIDE_MODE : entry.w !== "pair" && entry.m !== "pair") return entry;
  }
}

function randomInstruction({ below, pick, chance }, parameters, lineCount, at) {
  const condition = pick([
    { kind: "true" },
    { kind: "input", bit: below(8) },
    ...upTo(3, () => ({ kind: "status", pp: below(5) })),
  ]);
  const target = chance(2) ? Math.max(1, at - below(3)) : 1 + below(lineCount - 1);
  const paired = parameters.NUM_LOOP_COUNTERS > 1 && chance(4);
  const counter = paired ? 2 * below(parameters.NUM_LOOP_COUNTERS >> 1) : below(parameters.NUM_LOOP_COUNTERS);
  const op = pick(["JCC", "JNC", "LLC", "LLC", "LOOP", "LOOP", "LOOP", "SIG", "on", "on", "on", "call"]);
  if (op === "on") return { op: "JNC", condition: { kind: "true" }, target: 0 };
  if (op === "LLC") return { op, counter, paired, count: paired && chance(2) ? 2046 + below(6) : below(9) };
  if (op === "LOOP") return { op, counter, paired, target };
  if (op === "SIG") return { op, set: below(65536) & ~(chance(8) ? 0 : 1), clear: chance(2) ? 0 : below(65536) };
  if (op === "call") return chance(3) ? { op: "RET" } : { op: pick(["CCC", "CNC"]), condition, target };
  return { op, condition, target };
}

export function randomConfiguration(random, parameters) {
  const { below, pick, chance } = random;
  const some = (name, make) => upTo(1 + below(Math.min(parameters[`${name}_HEIGHT`], 6)), make);
  const into = (table) => below(table.length);
  const c = emptyConfiguration();
  const size = 2 ** parameters.MEM_ADDR_WIDTH;
  const side = (memory) => "LR"[memory % 2];
  c.agus = upTo(10, (m) => ({
    offsets: some(`IR_AGU_OFFS${side(m)}`, () => pick([0, 1, size - 1, below(size)])),
    masks: some(`IR_AGU_MASK${side(m)}`, () => pick([size - 1, size - 1, 0, 7, below(size)])),
    bases: some(`IR_AGU_BASE${side(m)}`, () => pick([0, below(2 ** parameters.IR_AGU_BASE_WIDTH)])),
  }));
  c.crMem = c.agus.map(({ offsets, masks, bases }, m) =>
    some(`CR_MEM${side(m)}`, () => ({
      write: chance(3),
      load: pick(["no", "no", "no", "no", "low", "high"]),
      addOffset: !chance(4),
      offset: into(offsets),
      mask: into(masks),
      addBase: chance(4),
      base: into(bases),
      reverse: chance(4) ? below(parameters.MEM_ADDR_WIDTH + 1) : 0,
    })),
  );
  const file = () => ({ read: below(parameters.RF_DEPTH), write: below(parameters.RF_DEPTH), writeEnable: chance(2) });
  c.crAlu = upTo(5, () => some("CR_ALU", () => randomAlu(random, parameters)));
  c.crFiles = upTo(10, (pair) => some(pair % 2 ? "CR_RFCD" : "CR_RFAB", () => [file(), file()]));
  c.crLintR = upTo(5, () => some("CR_LINTR", () => upTo(4, () => below(14))));
  c.crLintM = upTo(5, () => some("CR_LINTM", () => upTo(2, () => below(14))));
  c.crGint = upTo(10, () => some("CR_GINT", () => below(20)));
  c.crSio = some("CR_SIO", () => {
    const first = below(10);
    return {
      inputs: upTo(4, (lane) => (chance(5) ? (first + lane) % 10 : null)),
      outputs: upTo(4, () => (chance(5) ? below(10) : null)),
    };
  });
  c.decAlu = some("DEC_ALU", () => c.crAlu.map(into));
  c.decMem = some("DEC_MEM", () => c.crMem.map(into));
  c.decReg = some("DEC_REG", () => c.crFiles.map(into));
  c.decLint = some("DEC_LINT", () => [...c.crLintR, ...c.crLintM].map(into));
  c.decGint = some("DEC_GINT", () => [...c.crGint, c.crSio].map(into));
  const count = 3 + below(Math.min(parameters.IM_SEQ_HEIGHT - 2, 14));
  c.lines = upTo(count, (at) => {
    let instruction = randomInstruction(random, parameters, count, at);
    if (at === 0) instruction = { op: "JNC", condition: { kind: "input", bit: 0 }, target: 0 };
    if (at === count - 1) instruction = { op: "JCC", condition: { kind: "true" }, target: 1 };
    if (at === 0 || chance(6)) return { instruction, freeze: true, alu: 0, mem: 0, reg: 0, lint: 0, gint: 0 };
    const [alu, mem, reg, lint, gint] = [c.decAlu, c.decMem, c.decReg, c.decLint, c.decGint].map(into);
    return { instruction, freeze: false, alu, mem, reg, lint, gint };
  });
  return c;
}

const ODD_TEXT = ['say "hi"; \\', "µ\u2028\u0007\n`; process.exit(3); `", "", "return", "m1", "\ufeffx"];

function randomType(random, depth) {
  const { below, pick } = random;
  const kind = pick(depth > 0 ? ["integer", "fixed", "array", "array", "struct"] : ["integer", "fixed"]);
  if (kind === "integer") return { kind, bits: pick([1, 8, 16, 32, 64]), signed: pick([true, false]) };
  if (kind === "fixed") return { kind, bits: pick([16, 32]), fraction: below(32) };
  if (kind === "array") return { kind, element: randomType(random, depth - 1), length: 1 + below(4) };
  const fields = upTo(1 + below(2), (at) => ({
    name: pick([`f${at}`, ...ODD_TEXT]),
    type: randomType(random, depth - 1),
  }));
  return { kind, fields: [...fields, { name: "p", type: { kind: "hidden", cells: below(3) } }] };
}

export function randomBinary(seed) {
  const random = randomSource(seed);
  const { below, pick, chance, word } = random;
  const parameters = randomParameters(random);
  const location = () =>
    chance(2)
      ? { kind: "memory", memory: below(10), address: below(50) }
      : { kind: "register", pp: below(5), file: below(4), index: below(2) };
  const placements = () =>
    upTo(below(3), () => ({ cell: 0, stride: below(5) - 2, count: 1, word: below(4), at: location() }));
  const configurations = upTo(1 + below(2), () => randomConfiguration(random, parameters));
  const sourceLines = upTo(1 + below(3), () => ({
    file: pick(["k.c", ...ODD_TEXT]),
    line: below(300),
    text: pick(ODD_TEXT),
  }));
  return {
    name: pick(["kernel", ...ODD_TEXT]),
    parameters,
    configurations,
    constants: upTo(below(3), () => {
      const at = location();
      return { at, words: upTo(at.kind === "memory" ? below(14) : 1, word) };
    }),
    variables: upTo(below(4), (at) => ({
      path: upTo(1 + below(2), () => pick([`v${at}`, ...ODD_TEXT])),
      type: randomType(random, 3),
      input: pick(["required", "optional", "none"]),
      output: chance(2),
      persistent: chance(2),
      initial: upTo(below(20), () => BigInt(word()) << BigInt(below(49))),
      loads: placements(),
      results: placements(),
    })),
    lanes: upTo(below(3), (lane) => ({
      lane,
      direction: pick(["in", "out"]),
      type: randomType(random, 0),
      drain: below(4),
    })),
    debug: {
      sourceLines,
      lineSources: configurations.map(({ lines }) => lines.map(() => upTo(below(3), () => below(sourceLines.length)))),
      locals: upTo(below(3), () => ({
        name: pick(["i", ...ODD_TEXT]),
        type: randomType(random, 1),
        placements: placements(),
        validAt: chance(2) ? undefined : upTo(below(20), () => [0, below(3)]),
      })),
    },
  };
}
