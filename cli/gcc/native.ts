// Builds kernels with the system's C compiler and runs them on this machine.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { SourceFile } from "../../cdfg/diagnostics.js";
import type { Value } from "../../cdfg/graph.js";
import type { Contents, Interface } from "../../driver/data/interface.js";
import { asValue } from "../../driver/reference.js";
import { MontiumError, required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import type { Pointer, ScalarType } from "../../tile/binary.js";
import { scalarsOf } from "../../tile/cells.js";
import { inputTypeOf } from "../../tile/input-types.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import { pointerCells } from "../../tile/pointers.js";
import { inPackage } from "../package-files.js";
import { type Caller, pointerInputs } from "./caller.js";
import { PRELUDE, withTargetTypes } from "./target-types.js";

const TIMEOUT_MS = 120_000;
const SHOWN_MESSAGE_LINES = 8;
const INCLUDE_FOLDER = inPackage("include");
const RUNTIME = inPackage("runtime/native/check.c");
const LANGUAGE_FLAGS = ["-w", "-funsigned-char", "-fgnu89-inline"];
/** Code that the kernel never reaches may call what does not exist, or pass a rewritten `long *` to the library. */
const BUILD_FLAGS = [
  ...["incompatible-pointer-types", "implicit-function-declaration"].map((name) => `-Wno-error=${name}`),
  ...["-ffp-contract=off", "-fcommon", "-ffunction-sections"],
  process.platform === "darwin" ? "-Wl,-dead_strip" : "-Wl,--gc-sections,--allow-multiple-definition",
];

interface NativeCall {
  kernel: Interface;
  caller: Caller;
  inputs: Contents;
}

export function compilerName(): string {
  return process.env.CC?.trim() || "gcc";
}

function execute(what: string, [command, ...args]: string[], input?: string): string {
  const run = spawnSync(command, args, { input, encoding: "utf8", timeout: TIMEOUT_MS, maxBuffer: 2 ** 29 });
  if (run.status === 0) return run.stdout;
  if (run.error && "code" in run.error && run.error.code === "ENOENT") {
    throw new MontiumError(`cannot find the C compiler '${command}'`, "install gcc, or name another compiler in CC");
  }
  const said = (run.stderr ?? "").trim().split("\n").slice(0, SHOWN_MESSAGE_LINES).join("\n");
  throw new MontiumError(`${what} failed:${said ? `\n${said}` : ` ${run.error?.message ?? run.signal}`}`);
}

function compilerCommand(): string[] {
  return [...compilerName().split(/\s+/), ...LANGUAGE_FLAGS];
}

/** The decoded text goes in on standard input, so that a file in UTF-16 builds too. */
export function preprocess(
  { name, text }: SourceFile,
  includeDirs: string[],
  defines: Record<string, string>,
  others: string[] = [],
): string {
  const flags = [
    ...others,
    ...["-iquote", dirname(name)],
    ...[...includeDirs, INCLUDE_FOLDER].flatMap((folder) => ["-I", folder]),
    ...Object.entries(defines).map(([macro, value]) => `-D${macro}=${value}`),
  ];
  const input = `${PRELUDE}#line 1 ${JSON.stringify(name)}\n${text}\n`;
  const unit = execute(compilerName(), [...compilerCommand(), ...flags, "-E", "-x", "c", "-"], input);
  return withTargetTypes(withPlainLetters(unit));
}

/** gcc's preprocessor writes the last letter of `ké` as an escape. */
function withPlainLetters(unit: string): string {
  return unit.replace(/\\\\|\\U([\da-f]{8})/g, (escaped, code?: string) =>
    code ? String.fromCodePoint(Number.parseInt(code, 16)) : escaped,
  );
}

function encodeValue(cell: bigint, type: ScalarType): string {
  return String(type.kind === "fixed" ? asValue(cell, type) : BigInt.asIntN(64, cell));
}

/** In the order in which runtime/native/check.c and the caller read it. */
function encodeCall({ kernel, caller, inputs }: NativeCall, callers: string[], isFirst: boolean): string {
  const lanes = upTo(LANE_COUNT, (lane) => {
    const use = kernel.lanes.find((one) => one.lane === lane && one.direction === "in");
    const words = use ? (inputs.lanes.get(lane) ?? []).map((word) => encodeValue(word, use.type)) : [];
    return `${words.length} ${words.join(" ")}`;
  });
  const variables = caller.order.map((variable) => {
    const cells = inputs.cells.get(variable);
    return cells
      ? `1 ${scalarsOf(inputTypeOf(variable))
          .map(({ cell, type }) => encodeValue(cells[cell], type))
          .join(" ")}`
      : "0";
  });
  const pointers = pointerInputs(caller, inputs, isFirst);
  return `${[callers.indexOf(caller.name), ...lanes, ...variables, ...pointers].join("\n")}\n`;
}

function decodeValue(text: string, type: ScalarType): Value {
  if (type.kind === "fixed") return Number(text);
  return type.signed ? BigInt(text) : BigInt.asUintN(64, BigInt(text));
}

/** `text` is "null", "unknown", or the number of a target and an element. */
function decodePointer({ cell, targets }: Pointer, text: string, values: Value[]): void {
  if (text === "unknown") return;
  const [target, element] = text.split(" ").map(Number);
  [values[cell], values[cell + 1]] = pointerCells(text === "null" ? undefined : { target: targets[target], element });
}

/** Each line is a tag and a value: `vN` for a variable, `pN` for a pointer in it, or `lN` for a lane. */
function decodeCall(printed: string, kernel: Interface): Contents<Value> {
  const byTag = new Map<string, string[]>();
  for (const [, tag, text] of printed.matchAll(/^([vpl]\d+) (.*)$/gm)) {
    if (!byTag.get(tag)?.push(text)) byTag.set(tag, [text]);
  }
  const outputs: Contents<Value> = { cells: new Map(), lanes: new Map() };
  for (const [index, variable] of kernel.variables.entries()) {
    const [texts = [], pointers = []] = [byTag.get(`v${index}`), byTag.get(`p${index}`)];
    if (texts.length + pointers.length === 0) continue;
    const values: Value[] = [];
    for (const [i, pointer] of (variable.pointers ?? []).entries()) decodePointer(pointer, pointers[i], values);
    for (const [i, { cell, type }] of scalarsOf(variable.type).entries()) values[cell] = decodeValue(texts[i], type);
    outputs.cells.set(variable, values);
  }
  for (const { lane, type } of kernel.lanes.filter(({ direction }) => direction === "out")) {
    outputs.lanes.set(
      lane,
      (byTag.get(`l${lane}`) ?? []).map((text) => decodeValue(text, type)),
    );
  }
  return outputs;
}

/** `units` are preprocessed and hold the callers. All the calls run in one process, in order, and those of one caller must follow each other. */
export function runNatively(units: string[], calls: NativeCall[], flags: string[]): Contents<Value>[] {
  const callers = [...new Set(calls.map(({ caller }) => caller.name))];
  const table = `${callers.map((name) => `void ${name}(void);`).join("\n")}
void (*montium_check_callers[])(void) = {${callers.join(", ")}};\n`;
  const folder = mkdtempSync(join(tmpdir(), "montium-"));
  try {
    const paths = units.map((_, i) => join(folder, `unit${i}.i`));
    for (const [i, unit] of units.entries()) writeFileSync(paths[i], i === 0 ? unit + table : unit);
    const program = join(folder, "kernel");
    execute(compilerName(), [...compilerCommand(), ...BUILD_FLAGS, ...flags, ...paths, RUNTIME, "-lm", "-o", program]);
    const input = calls.map((call, i) => encodeCall(call, callers, call.caller !== calls[i - 1]?.caller)).join("");
    const printed = execute(`the kernel as ${compilerName()} built it`, [program], input).split("end\n");
    return calls.map(({ kernel }, i) => decodeCall(required(printed[i], "output of a call"), kernel));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
