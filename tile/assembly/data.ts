// The statements that describe a binary's interface and debugging information, read and written side by side.

import type {
  Binary,
  DataType,
  LocalVariable,
  Location,
  Placement,
  Pointer,
  PointerTarget,
  ScalarType,
  Variable,
} from "../binary.js";
import { locationName, parseLocation, roomAt } from "../locations.js";
import { LANE_COUNT, type TileParameters } from "../parameters.js";
import { checkPlacements, MAX_TYPE_DEPTH } from "../validate.js";
import { EXTENT_STATEMENTS, extentLines, quantityLines } from "./extents.js";
import { SET_BY_CALL_STATEMENTS, setByCallLines } from "./set-by-call.js";
import { isIdentifier, nameText, type Statement } from "./tokens.js";

const NUMBERS_PER_LINE = 16;

function typeText(type: DataType): string {
  let lengths = "";
  let base = type;
  for (; base.kind === "array"; base = base.element) lengths += `[${base.length}]`;
  if (base.kind === "integer") return `${base.signed ? "i" : "u"}${base.bits}${lengths}`;
  if (base.kind === "fixed") return `fixed${base.bits}.${base.fraction}${base.saturates ? "sat" : ""}${lengths}`;
  if (base.kind === "hidden") return `hidden${base.cells}${lengths}`;
  return `{${base.fields.map((field) => `${nameText(field.name)}: ${typeText(field.type)}`).join(", ")}}${lengths}`;
}

function parseScalarType(statement: Statement): ScalarType {
  const text = statement.take("a type");
  const integer = /^([iu])(1|8|16|32|64)$/.exec(text);
  if (integer) return { kind: "integer", bits: Number(integer[2]) as 16, signed: integer[1] === "i" };
  const fixed =
    /^fixed(16|32)\.(\d\d?)(sat)?$/.exec(text) ?? statement.expected("a type such as i16, u32 or fixed16.15");
  return {
    kind: "fixed",
    bits: Number(fixed[1]) as 16,
    fraction: Number(fixed[2]),
    ...(fixed[3] ? { saturates: true } : {}),
  };
}

function parseType(statement: Statement, depth: number = 0): DataType {
  function deeper(levels: number): number {
    if (depth + levels > MAX_TYPE_DEPTH) statement.fail(`a type is nested more than ${MAX_TYPE_DEPTH} deep`);
    return depth + levels;
  }
  let base: DataType;
  if (statement.accept("{")) {
    base = { kind: "struct", fields: [] };
    while (!statement.accept("}")) {
      const name = statement.name("a field's name");
      statement.expect(":");
      base.fields.push({ name, type: parseType(statement, deeper(1)) });
    }
  } else if (statement.peek().startsWith("hidden"))
    base = { kind: "hidden", cells: statement.numbered("hidden", 0, 2 ** 23) };
  else base = parseScalarType(statement);
  const lengths: number[] = [];
  while (statement.accept("[")) {
    deeper(lengths.push(statement.number("a length")));
    statement.expect("]");
  }
  return lengths.reduceRight((element: DataType, length) => ({ kind: "array", element, length }), base);
}

export function parseLocationIn(statement: Statement, parameters: TileParameters): Location {
  const what = "a place such as m1[0] or pp1.a0";
  let text = statement.take(what);
  if (statement.accept("[")) {
    text += `[${statement.number("an address", 0, 2 ** parameters.MEM_ADDR_WIDTH - 1)}]`;
    statement.expect("]");
  }
  const at = parseLocation(text) ?? statement.fail(`expected ${what}, not '${text}'`);
  if (roomAt(parameters, at) < 1) statement.fail(`there is no register ${text}: RF_DEPTH is ${parameters.RF_DEPTH}`);
  return at;
}

const PLACEMENT_DEFAULTS = { cell: 0, stride: 1, count: 1, word: 0 };
const PLACEMENT_KEYS = Object.keys(PLACEMENT_DEFAULTS) as (keyof typeof PLACEMENT_DEFAULTS)[];

function placementLines(keyword: string, placements: Placement[]): string[] {
  return placements.map((placement) => {
    const keys = PLACEMENT_KEYS.filter((key) => placement[key] !== PLACEMENT_DEFAULTS[key]);
    return [`  ${keyword}`, locationName(placement.at), ...keys.map((key) => `${key}=${placement[key]}`)].join(" ");
  });
}

function parsePlacement(statement: Statement, parameters: TileParameters, type: DataType): Placement {
  const placement = { ...PLACEMENT_DEFAULTS, at: parseLocationIn(statement, parameters) };
  while (!statement.ended) {
    const key = statement.oneOf("a placement's field", PLACEMENT_KEYS);
    placement[key] = statement.value(key === "stride" ? -(2 ** 31) : 0);
  }
  checkPlacements(parameters, type, [placement]);
  return placement;
}

function numberLines(keyword: string, items: (number | bigint | string)[]): string[] {
  const lines: string[] = [];
  for (let at = 0; at < items.length; at += NUMBERS_PER_LINE)
    lines.push(`  ${keyword} ${items.slice(at, at + NUMBERS_PER_LINE).join(" ")}`);
  return lines;
}

function pathText(path: string[]): string {
  return path.every(isIdentifier) ? path.join(".") : path.map(nameText).join(" ");
}

function pointerLines({ path, cell, targets }: Pointer): string[] {
  const targetLine = ({ path, member, tag, index, step, length }: PointerTarget): string =>
    `    target ${pathText(path)}: ${nameText(member)} tag=${tag} index=${index} step=${step} length=${length}`;
  return [`  pointer ${pathText(path)}: cell=${cell}`, ...targets.map(targetLine)];
}

function field(statement: Statement, key: string): number {
  statement.expect(key);
  return statement.value();
}

function variableLines(variable: Variable): string[] {
  const {
    path,
    type,
    input,
    output,
    persistent,
    initial,
    fixed = [],
    pointers = [],
    traps = [],
    loads,
    results,
  } = variable;
  const roles = [
    { required: "input", optional: "optional", none: "" }[input],
    output && "output",
    persistent && "persistent",
  ];
  return [
    [`variable ${pathText(path)}:`, typeText(type), ...roles].filter(Boolean).join(" "),
    ...(variable.inputType ? [`  given ${typeText(variable.inputType)}`] : []),
    ...numberLines("initial", initial),
    ...numberLines("fixed", fixed),
    ...pointers.flatMap(pointerLines),
    ...traps.map(
      ({ file, line, text, cause }) => `  trap ${nameText(file)} ${line} ${nameText(text)} ${nameText(cause)}`,
    ),
    ...placementLines("load", loads),
    ...placementLines("result", results),
    ...extentLines(variable),
  ];
}

/** Also takes the colon after it. */
function parsePath(statement: Statement): string[] {
  const path: string[] = [];
  while (!statement.accept(":")) {
    if (!statement.peek().startsWith('"') && statement.peek().includes("."))
      path.push(...statement.take("").split(".", MAX_TYPE_DEPTH));
    else path.push(statement.name("a name and ':'"));
  }
  return path;
}

function parseVariable(statement: Statement): Variable {
  const [path, type] = [parsePath(statement), parseType(statement)];
  const roles = statement.all(() =>
    statement.oneOf("a variable's role", ["input", "optional", "output", "persistent"]),
  );
  const input = roles.includes("optional") ? "optional" : roles.includes("input") ? "required" : "none";
  return {
    path,
    type,
    input,
    output: roles.includes("output"),
    persistent: roles.includes("persistent"),
    initial: [],
    loads: [],
    results: [],
  };
}

function localLines({ name, type, placements, validAt }: LocalVariable): string[] {
  const valid =
    validAt?.length === 0 ? ["  valid"] : numberLines("valid", validAt?.map((pair) => pair.join(":")) ?? []);
  return [`local ${nameText(name)}: ${typeText(type)}`, ...placementLines("place", placements), ...valid];
}

export function interfaceLines(binary: Binary): string[] {
  const { variables, constants, lanes, streams = [] } = binary;
  return [
    ...variables.flatMap(variableLines),
    ...quantityLines(binary),
    ...setByCallLines(binary),
    ...constants.flatMap(({ at, words }) => {
      const signed = words.map((word) => (word << 16) >> 16);
      const first = signed.slice(0, NUMBERS_PER_LINE);
      return [["constant", locationName(at), ...first].join(" "), ...numberLines("words", signed.slice(first.length))];
    }),
    ...lanes.map(
      ({ lane, direction, type, drain }) =>
        `lane ${direction}${lane}: ${typeText(type)}${drain ? ` drain=${drain}` : ""}`,
    ),
    ...streams.map(
      ({ direction, lane, variable, cell, stride, count, least }) =>
        `stream ${direction}${lane}: variable=${variable} cell=${cell} stride=${stride} count=${count} least=${least}`,
    ),
  ];
}

export function debugLines({ debug, floatModel = "" }: Binary): string[] {
  return [
    ...debug.sourceLines.map(({ file, line, text }, at) => `source ${at}: ${nameText(file)} ${line} ${nameText(text)}`),
    ...debug.locals.flatMap(localLines),
    ...(floatModel.match(/.{1,100}/gsu) ?? []).map((piece) => `model ${nameText(piece)}`),
  ];
}

function latest<T>(statement: Statement, items: T[], owner: string): T {
  return items.at(-1) ?? statement.fail(`'${statement.last.text}' belongs under a '${owner}'`);
}

function parseWords(statement: Statement, { constants, parameters }: Binary): void {
  const { at, words } = latest(statement, constants, "constant");
  while (!statement.ended) {
    words.push(statement.number("a word", -0x8000, 0xffff));
    if (words.length > roomAt(parameters, at)) statement.fail(`this word does not fit after ${locationName(at)}`);
  }
}

/** Reads the number of a table's entry and the colon. Entries are numbered in order, so that none is missing. */
export function expectEntryNumber(statement: Statement, table: unknown[]): void {
  if (statement.number("the entry's number") !== table.length) statement.expected(`entry ${table.length} next`);
  statement.expect(":");
}

/** By keyword, which has been taken. */
export const DATA_STATEMENTS: Record<string, (statement: Statement, binary: Binary) => unknown> = {
  ...EXTENT_STATEMENTS,
  ...SET_BY_CALL_STATEMENTS,
  variable: (statement, { variables }) => variables.push(parseVariable(statement)),
  given(statement: Statement, { variables }: Binary): void {
    latest(statement, variables, "variable").inputType = parseType(statement);
  },
  initial(statement: Statement, { variables }: Binary): void {
    const { initial } = latest(statement, variables, "variable");
    while (!statement.ended) initial.push(statement.bigNumber("a cell's value"));
  },
  fixed(statement: Statement, { variables }: Binary): void {
    const variable = latest(statement, variables, "variable");
    variable.fixed = [...(variable.fixed ?? []), ...statement.all(() => statement.number("a cell's number"))];
  },
  pointer(statement: Statement, { variables }: Binary): void {
    const variable = latest(statement, variables, "variable");
    variable.pointers ??= [];
    variable.pointers.push({ path: parsePath(statement), cell: field(statement, "cell"), targets: [] });
  },
  target(statement: Statement, { variables }: Binary): void {
    const { targets } = latest(statement, variables.at(-1)?.pointers ?? [], "pointer");
    const [path, member] = [parsePath(statement), statement.name("a member")];
    const [tag, index, step, length] = ["tag", "index", "step", "length"].map((key) => field(statement, key));
    targets.push({ tag, path, member, index, step, length });
  },
  trap(statement: Statement, { variables }: Binary): void {
    const variable = latest(statement, variables, "variable");
    const [file, line] = [statement.name("a file's name"), statement.number("a line number")];
    variable.traps ??= [];
    variable.traps.push({ file, line, text: statement.name("the line's text"), cause: statement.name("a cause") });
  },
  load(statement: Statement, { variables, parameters }: Binary): void {
    const { loads, type } = latest(statement, variables, "variable");
    loads.push(parsePlacement(statement, parameters, type));
  },
  result(statement: Statement, { variables, parameters }: Binary): void {
    const { results, type } = latest(statement, variables, "variable");
    results.push(parsePlacement(statement, parameters, type));
  },
  constant(statement: Statement, binary: Binary): void {
    binary.constants.push({ at: parseLocationIn(statement, binary.parameters), words: [] });
    parseWords(statement, binary);
  },
  words: parseWords,
  lane(statement: Statement, { lanes }: Binary): void {
    const direction = statement.peek().startsWith("out") ? "out" : "in";
    const lane = statement.numbered(direction, 0, LANE_COUNT);
    statement.expect(":");
    lanes.push({
      lane,
      direction,
      type: parseScalarType(statement),
      drain: statement.accept("drain") ? statement.value() : 0,
    });
  },
  stream(statement: Statement, binary: Binary): void {
    const direction = statement.peek().startsWith("out") ? "out" : "in";
    const lane = statement.numbered(direction, 0, LANE_COUNT);
    statement.expect(":");
    const [variable, cell] = [field(statement, "variable"), field(statement, "cell")];
    statement.expect("stride");
    const stride = statement.value(-(2 ** 31));
    const [count, least] = [field(statement, "count"), field(statement, "least")];
    binary.streams = [...(binary.streams ?? []), { variable, lane, direction, cell, stride, count, least }];
  },
  source(statement: Statement, { debug: { sourceLines } }: Binary): void {
    expectEntryNumber(statement, sourceLines);
    sourceLines.push({
      file: statement.name("a file's name"),
      line: statement.number("a line number"),
      text: statement.name("the line's text"),
    });
  },
  model(statement: Statement, binary: Binary): void {
    binary.floatModel = (binary.floatModel ?? "") + statement.name("a piece of the floats' model");
  },
  local(statement: Statement, { debug: { locals } }: Binary): void {
    const name = statement.name("a name");
    statement.expect(":");
    locals.push({ name, type: parseType(statement), placements: [] });
  },
  place(statement: Statement, { debug, parameters }: Binary): void {
    const { placements, type } = latest(statement, debug.locals, "local");
    placements.push(parsePlacement(statement, parameters, type));
  },
  valid(statement: Statement, { debug }: Binary): void {
    const local = latest(statement, debug.locals, "local");
    local.validAt ??= [];
    while (!statement.ended) {
      const configuration = statement.number("a configuration's number");
      statement.expect(":");
      local.validAt.push([configuration, statement.number("a line's number")]);
    }
  },
};
