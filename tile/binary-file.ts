// The .mcfg file: a header, the binary, and a checksum. docs/binary.md describes every byte.

import { locating, MontiumError } from "../support/errors.js";
import { groupBy } from "../support/lists.js";
import { addressMap } from "./address-map.js";
import type {
  ArrayStream,
  Binary,
  ConstantBlock,
  DataType,
  DebugInfo,
  Extent,
  Formula,
  LaneUse,
  LocalVariable,
  Location,
  Placement,
  Pointer,
  PointerTarget,
  Quantity,
  Reach,
  ScalarType,
  SourceLine,
  Trap,
  Variable,
} from "./binary.js";
import { type CallStep, type Setting, type SettingPlace, STEP_OPERATIONS, type Window } from "./binary.js";
import {
  type ByteReader,
  bigInteger,
  byteList,
  type Codec,
  converted,
  integer,
  list,
  natural,
  oneOf,
  struct,
  text,
  union,
  word,
} from "./byte-codecs.js";
import { cellTypes } from "./cells.js";
import type { Configuration } from "./configuration.js";
import { type ConfigurationWords, decodeConfiguration, entryCounts } from "./configuration-words.js";
import type { TileParameters } from "./parameters.js";
import { resolveParameters } from "./resolve-parameters.js";
import { MAX_CONFIGURATIONS, MAX_TYPE_DEPTH, validateBinary } from "./validate.js";

const MAGIC = [0x89, ...new TextEncoder().encode("MCFG\r\n"), 0];
/** Each version is the one before, followed by its additions. A binary is written in the first version that holds it. */
const FORMAT_VERSION = 5;
const VERSION_AT = MAGIC.length;
const LENGTH_AT = VERSION_AT + 2;
const HEADER_BYTES = LENGTH_AT + 4;
const CHECKSUM_BYTES = 4;

const boolean = oneOf([false, true]);
const SCALAR_CASES = {
  integer: struct({ bits: oneOf([1, 8, 16, 32, 64]), signed: boolean }),
  fixed: struct({ bits: oneOf([16, 32]), fraction: natural }),
};

/** A `fixed` type that saturates has a tag of its own, which comes after those of version 1. */
type Tagged<Type> = Type | { kind: "saturating"; bits: 16 | 32; fraction: number };

function untagged<Type extends DataType>(codec: Codec<Tagged<Type>>): Codec<Type> {
  return converted(
    codec,
    (type: Type): Tagged<Type> => (type.kind === "fixed" && type.saturates ? { ...type, kind: "saturating" } : type),
    (type) => (type.kind === "saturating" ? { ...type, kind: "fixed", saturates: true } : type) as Type,
  );
}

function hasSaturatingTypes({ variables, lanes, debug }: Binary): boolean {
  const types = [...variables, ...lanes, ...debug.locals].flatMap(({ type }) => cellTypes(type));
  return types.some((type) => type.kind === "fixed" && type.saturates);
}

function dataType(depth: number): Codec<DataType> {
  function tooDeep(): never {
    throw new MontiumError(`a type is nested more than ${MAX_TYPE_DEPTH} deep`);
  }
  const inner = depth < MAX_TYPE_DEPTH ? dataType(depth + 1) : { write: tooDeep, read: tooDeep };
  return untagged(
    union<Tagged<DataType>>({
      ...SCALAR_CASES,
      array: struct({ length: natural, element: inner }),
      struct: struct({ fields: list(struct({ name: text, type: inner })) }),
      hidden: struct({ cells: natural }),
      saturating: SCALAR_CASES.fixed,
    }),
  );
}

const type = dataType(0);
const location = union<Location>({
  memory: struct({ memory: natural, address: natural }),
  register: struct({ pp: natural, file: natural, index: natural }),
});
const placements = list(
  struct<Placement>({ cell: natural, stride: integer, count: natural, word: natural, at: location }),
);
const variable = struct<Omit<Variable, "inputType" | "fixed" | "pointers" | "traps" | "extent">>({
  path: list(text),
  type,
  input: oneOf(["required", "optional", "none"]),
  output: boolean,
  persistent: boolean,
  initial: list(bigInteger),
  loads: placements,
  results: placements,
});
const linePairs = list(
  converted(
    struct({ configuration: natural, line: natural }),
    ([configuration, line]: [number, number]) => ({ configuration, line }),
    ({ configuration, line }): [number, number] => [configuration, line],
  ),
);
const local = struct<LocalVariable>({
  name: text,
  type,
  placements,
  validAt: converted(
    list(linePairs),
    (pairs: LocalVariable["validAt"]) => (pairs ? [pairs] : []),
    (lists) => lists.at(0),
  ),
});

interface StoredConfiguration {
  counts: number[];
  runs: { address: number; words: number[] }[];
}

type Contents = Omit<
  Binary,
  "parameters" | "configurations" | "quantities" | "assumed" | "streamed" | keyof LaterAdditions
> & {
  parameters: { name: string; value: number }[];
  configurations: StoredConfiguration[];
};

const contents = struct<Contents>({
  name: text,
  parameters: list(struct({ name: text, value: natural })),
  configurations: list(struct({ counts: list(natural), runs: list(struct({ address: natural, words: list(word) })) })),
  constants: list(struct<ConstantBlock>({ at: location, words: list(word) })),
  variables: list(variable),
  lanes: list(
    struct<LaneUse>({
      lane: natural,
      direction: oneOf(["in", "out"]),
      type: untagged(union<Tagged<ScalarType>>({ ...SCALAR_CASES, saturating: SCALAR_CASES.fixed })),
      drain: natural,
    }),
  ),
  debug: struct<DebugInfo>({
    sourceLines: list(struct<SourceLine>({ file: text, line: natural, text })),
    lineSources: list(list(list(natural))),
    locals: list(local),
  }),
});

/** What version 2 adds. Each field is a list, which is empty in a binary that does not use it. */
interface Additions {
  fixed: { variable: number; cells: number[] }[];
  pointers: { variable: number; pointer: Pointer }[];
  traps: { variable: number; trap: Trap }[];
  extents: ({ variable: number } & Extent)[];
  quantities: Quantity[];
  assumed: Formula[];
  inputTypes: { variable: number; type: DataType }[];
}

const pointerTarget = struct<PointerTarget>({
  tag: natural,
  path: list(text),
  member: text,
  index: natural,
  step: natural,
  length: natural,
});
const pointer = struct<Pointer>({ path: list(text), cell: natural, targets: list(pointerTarget) });
const trap = struct<Trap>({ file: text, line: natural, text, cause: text });
const formula = list(struct({ scale: integer, factors: list(natural) }));

const additions = struct<Additions>({
  fixed: list(struct({ variable: natural, cells: list(natural) })),
  pointers: list(struct({ variable: natural, pointer })),
  traps: list(struct({ variable: natural, trap })),
  extents: list(struct({ variable: natural, loaded: list(formula), fetched: list(formula) })),
  quantities: list(
    union<Quantity>({
      cell: struct({ variable: natural, cell: natural }),
      quotient: struct({ dividend: formula, divisor: natural }),
    }),
  ),
  assumed: list(formula),
  inputTypes: list(struct({ variable: natural, type })),
});

/** What version 3 adds. */
interface LaterAdditions {
  reaches: Reach[];
  steps: CallStep[];
  settings: Setting[];
  windows: Window[];
  floatModel: string;
  streams: ArrayStream[];
}

const laterAdditions = struct<LaterAdditions>({
  reaches: list(struct<Reach>({ variable: natural, conditions: list(formula), end: formula })),
  steps: list(
    union<CallStep>({
      cell: struct({ variable: natural, cell: natural }),
      constant: struct({ value: integer }),
      operation: struct({ op: oneOf([...STEP_OPERATIONS]), a: natural, b: natural }),
    }),
  ),
  settings: list(
    struct<Setting>({
      configuration: natural,
      at: union<SettingPlace>({
        count: struct({ line: natural }),
        offset: struct({ memory: natural, index: natural }),
      }),
      step: natural,
    }),
  ),
  windows: list(
    struct<Omit<Window, "rows" | "fetched" | "folded">>({
      memory: natural,
      base: natural,
      length: natural,
      first: natural,
      end: natural,
    }),
  ),
  floatModel: text,
  streams: list(
    struct<ArrayStream>({
      variable: natural,
      lane: natural,
      direction: oneOf(["in", "out"]),
      cell: natural,
      stride: integer,
      count: natural,
      least: natural,
    }),
  ),
});

/** What version 5 adds to the windows, by their numbers. */
interface WindowDetails {
  rows: { window: number; pitch: number; run: number }[];
  fetched: number[];
  folded: number[];
}

const windowDetails = struct<WindowDetails>({
  rows: list(struct({ window: natural, pitch: natural, run: natural })),
  fetched: list(natural),
  folded: list(natural),
});

function windowDetailsOf({ windows = [] }: Binary): WindowDetails {
  return {
    rows: windows.flatMap(({ rows }, window) => (rows ? [{ window, ...rows }] : [])),
    fetched: windows.flatMap(({ fetched }, window) => (fetched ? [window] : [])),
    folded: windows.flatMap(({ folded }, window) => (folded ? [window] : [])),
  };
}

function applyWindowDetails(
  { windows = [] }: Partial<Contents & LaterAdditions>,
  { rows, fetched, folded }: WindowDetails,
): void {
  function numbered(window: number): Window {
    if (window >= windows.length) throw new MontiumError(`window ${window} has details, but is missing`);
    return windows[window];
  }
  for (const { window, ...own } of rows) numbered(window).rows = own;
  for (const window of fetched) numbered(window).fetched = true;
  for (const window of folded) numbered(window).folded = true;
}

function laterAdditionsOf(binary: Binary): LaterAdditions {
  const { reaches = [], steps = [], settings = [], windows = [], floatModel = "", streams = [] } = binary;
  return { reaches, steps, settings, windows, floatModel, streams };
}

function withoutEmpty(added: LaterAdditions): Partial<LaterAdditions> {
  return Object.fromEntries(Object.entries(added).filter(([, items]) => items.length > 0));
}

function additionsOf({ variables, quantities = [], assumed = [] }: Binary): Additions {
  return {
    fixed: variables.flatMap(({ fixed }, variable) => (fixed?.length ? [{ variable, cells: fixed }] : [])),
    pointers: variables.flatMap(({ pointers = [] }, variable) => pointers.map((pointer) => ({ variable, pointer }))),
    traps: variables.flatMap(({ traps = [] }, variable) => traps.map((trap) => ({ variable, trap }))),
    extents: variables.flatMap(({ extent }, variable) => (extent ? [{ variable, ...extent }] : [])),
    quantities,
    assumed,
    inputTypes: variables.flatMap(({ inputType }, variable) => (inputType ? [{ variable, type: inputType }] : [])),
  };
}

function applyAdditions(
  stored: Contents,
  { fixed, pointers, traps, extents, quantities, assumed, inputTypes }: Additions,
): void {
  const { variables } = stored;
  Object.assign(stored, quantities.length > 0 && { quantities }, assumed.length > 0 && { assumed });
  function owner(variable: number, what: string): Variable {
    if (variable >= variables.length) throw new MontiumError(`variable ${variable} has ${what}, but is missing`);
    return variables[variable];
  }
  for (const { variable, ...extent } of extents) owner(variable, "an extent").extent = extent;
  for (const { variable, type } of inputTypes) owner(variable, "an input type").inputType = type;
  for (const { variable, cells } of fixed) owner(variable, "fixed cells").fixed = cells;
  for (const [variable, items] of groupBy(pointers, ({ variable }) => variable))
    owner(variable, "pointers").pointers = items.map(({ pointer }) => pointer);
  for (const [variable, items] of groupBy(traps, ({ variable }) => variable))
    owner(variable, "traps").traps = items.map(({ trap }) => trap);
}

/** The CRC-32 of zip and PNG. Node has one only from 20.15 on. */
function checksum(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (-(crc & 1) & 0xedb88320);
  }
  return ~crc >>> 0;
}

function runsOf({ addresses, values }: ConfigurationWords): StoredConfiguration["runs"] {
  const runs: StoredConfiguration["runs"] = [];
  for (const [at, address] of addresses.entries()) {
    if (address !== addresses[at - 1] + 1) runs.push({ address, words: [] });
    runs[runs.length - 1].words.push(values[at]);
  }
  return runs;
}

/** Puts the header in front of a body and the checksum behind it. */
export function sealed(body: ArrayLike<number>, version: number = 1): Uint8Array {
  const bytes = new Uint8Array(HEADER_BYTES + body.length + CHECKSUM_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set(MAGIC);
  view.setUint16(VERSION_AT, version, true);
  view.setUint32(LENGTH_AT, bytes.length, true);
  bytes.set(body, HEADER_BYTES);
  view.setUint32(bytes.length - CHECKSUM_BYTES, checksum(bytes.subarray(0, -CHECKSUM_BYTES)), true);
  return bytes;
}

/** The same binary always gives the same bytes. Throws a MontiumError if it does not fit its parameters. */
export function encodeBinary(binary: Binary): Uint8Array {
  const configurations = validateBinary(binary).map((words, at) => ({
    counts: entryCounts(binary.configurations[at], binary.parameters),
    runs: runsOf(words),
  }));
  const parameters = Object.entries(resolveParameters(binary.parameters)).map(([name, value]) => ({ name, value }));
  const body: number[] = [];
  // A row for every line, however short the rows that were given, so that equal binaries have equal bytes.
  const lineSources = binary.configurations.map(({ lines }, at) =>
    lines.map((_, line) => binary.debug.lineSources[at]?.[line] ?? []),
  );
  contents.write(body, { ...binary, parameters, configurations, debug: { ...binary.debug, lineSources } });
  const added = additionsOf(binary);
  const later = laterAdditionsOf(binary);
  const isEmpty = (fields: object): boolean => Object.values(fields).every((items) => items.length === 0);
  const { streamed } = binary;
  if (!streamed && isEmpty(later) && isEmpty(added) && !hasSaturatingTypes(binary)) return sealed(body);
  additions.write(body, added);
  if (!streamed && isEmpty(later)) return sealed(body, 2);
  laterAdditions.write(body, later);
  const details = windowDetailsOf(binary);
  if (!streamed && isEmpty(details)) return sealed(body, 3);
  byteList.write(body, streamed ? [...encodeBinary(streamed)] : []);
  if (isEmpty(details)) return sealed(body, 4);
  windowDetails.write(body, details);
  return sealed(body, FORMAT_VERSION);
}

/** The checksum of the binary's file without its streamed form. */
export function blockFormChecksum(binary: Binary): number {
  return checksum(encodeBinary({ ...binary, streamed: undefined }).subarray(0, -CHECKSUM_BYTES));
}

/** Whether the bytes start as a .mcfg does. */
export function isBinaryFile(bytes: Uint8Array): boolean {
  return bytes.length > 0 && MAGIC.every((byte, at) => at >= bytes.length || bytes[at] === byte);
}

function unsealed(bytes: Uint8Array): ByteReader & { version: number } {
  const again = "copy or compile it again";
  if (!isBinaryFile(bytes))
    throw new MontiumError("not a Montium binary", "'montium compile' and 'montium asm' make one");
  if (bytes.length < HEADER_BYTES + CHECKSUM_BYTES)
    throw new MontiumError("the binary is cut short in its header", again);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const version = view.getUint16(VERSION_AT, true);
  if (version < 1 || version > FORMAT_VERSION) {
    const message = `the binary has format version ${version}, but this montium reads versions 1 to ${FORMAT_VERSION}`;
    throw new MontiumError(message, "update montium, or compile the source again");
  }
  const length = view.getUint32(LENGTH_AT, true);
  if (length !== bytes.length) {
    const fault = length > bytes.length ? "is cut short" : "is too long";
    throw new MontiumError(`the binary ${fault}: it has ${bytes.length} bytes, but its header says ${length}`, again);
  }
  const covered = bytes.subarray(0, -CHECKSUM_BYTES);
  if (checksum(covered) !== view.getUint32(covered.length, true)) {
    throw new MontiumError("the binary is corrupted: its checksum does not match", again);
  }
  return { bytes: covered, at: HEADER_BYTES, version };
}

function loadConfiguration({ counts, runs }: StoredConfiguration, parameters: TileParameters): Configuration {
  const { columns, size } = addressMap(parameters);
  if (counts.length !== columns.length) throw new MontiumError(`it has ${counts.length} tables, not ${columns.length}`);
  const memory = new Uint16Array(size);
  let stored = 0;
  for (const { address, words } of runs) {
    if (address + words.length > size) throw new MontiumError("a word lies outside configuration memory");
    memory.set(words, address);
    stored += words.length;
  }
  // No entry is shorter than a bit, so a small file cannot claim tables that would fill the host's memory.
  if (counts.reduce((sum, count) => sum + count, 0) > 16 * stored) throw new MontiumError("it has too few words");
  return decodeConfiguration(memory, parameters, counts);
}

/** A streamed form is stored as a file within the file. */
export function decodeStreamedForm(bytes: Uint8Array): Binary {
  return locating("its streamed form", () => decodeForm(bytes, false));
}

/** Throws a MontiumError for anything but a whole, valid binary. */
export function decodeBinary(bytes: Uint8Array): Binary {
  return decodeForm(bytes, true);
}

function decodeForm(bytes: Uint8Array, mayHaveStreamedForm: boolean): Binary {
  const reader = unsealed(bytes);
  return locating("the binary is not valid", () => {
    const stored = contents.read(reader);
    if (reader.version > 1) applyAdditions(stored, additions.read(reader));
    if (reader.version > 2) Object.assign(stored, withoutEmpty(laterAdditions.read(reader)));
    const streamed = reader.version > 3 ? byteList.read(reader) : [];
    if (streamed.length > 0 && !mayHaveStreamedForm) throw new MontiumError("it has one of its own");
    if (streamed.length > 0) Object.assign(stored, { streamed: decodeStreamedForm(Uint8Array.from(streamed)) });
    if (reader.version > 4) applyWindowDetails(stored, windowDetails.read(reader));
    if (reader.at < reader.bytes.length) throw new MontiumError("bytes follow its last field");
    if (stored.configurations.length > MAX_CONFIGURATIONS) throw new MontiumError("it has too many configurations");
    const parameters = resolveParameters(Object.fromEntries(stored.parameters.map(({ name, value }) => [name, value])));
    const configurations = stored.configurations.map((configuration, at) =>
      locating(`configuration ${at}`, () => loadConfiguration(configuration, parameters)),
    );
    const binary = { ...stored, parameters, configurations };
    validateBinary(binary);
    return binary;
  });
}
