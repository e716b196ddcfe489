// Runs a kernel as a user's program does: one `main` calls it on the chip through the host stub, and natively.
// Both print the outputs after each call. The command is a process of its own, so it can be any build of montium.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { preprocess } from "../../cli/gcc/native.js";
import type { Contents, Interface } from "../../driver/data/interface.js";
import { MontiumError } from "../../support/errors.js";
import type { ScalarType, Variable } from "../../tile/binary.js";
import { initialCells, nameOf, scalarsOf } from "../../tile/cells.js";
import { positionOf } from "../../tile/pointers.js";
import type { Kernel } from "./generate.js";
import { toleranceOf } from "./inputs.js";

/** A variable of the kernel as `main` has it. */
interface Held {
  variable: Variable;
  place: string;
  definition: string;
}

function heldIn(kernel: Kernel, variable: Variable): Held | undefined {
  const [name, { type, path }] = [variable.path.join("_"), variable];
  const parameter = kernel.parameters.find((one) => one.name === name)?.text.replace("const ", "");
  if (name === "return") return { variable, place: "returned", definition: "" };
  if (path.length > 1 && type.kind === "array") {
    // The stub takes as many elements from wherever a cursor has got to.
    const { bits, signed } = type.element as ScalarType & { kind: "integer" };
    return {
      variable,
      place: name,
      definition: `static ${signed ? "" : "u"}int${bits}_t ${name}[${2 * type.length}];`,
    };
  }
  if (!parameter)
    return new RegExp(`static.*\\b${name}\\b`).test(kernel.text)
      ? undefined
      : { variable, place: name, definition: "" };
  const definition = `static ${parameter.replace(/\*(\w+)/, `$1[${type.kind === "array" ? type.length : 1}]`)};`;
  return { variable, place: type.kind === "struct" ? `${name}[0]` : name, definition };
}

/** Points each pointer of a struct at its own array, or at the place where a run starts it. */
function pointing(all: Held[]): string[] {
  const placeOf = (path: string[]) => all.find(({ variable }) => nameOf(variable) === path.join("."))?.place;
  const own = all.filter(({ variable }) => variable.path.length > 1);
  const tied = all.flatMap(({ variable }) =>
    (variable.pointers ?? []).map((pointer) => ({ pointer, position: positionOf(pointer, initialCells(variable)) })),
  );
  return [
    ...own.map(({ variable, place }) => `${variable.path.join("->")} = ${place};`),
    ...tied.map(({ pointer, position: { target, element } }) => {
      return `${pointer.path.join("->")} = ${placeOf(target.path)}${target.member} + ${element};`;
    }),
  ];
}

function literal(cell: bigint, type: ScalarType): string {
  return type.kind === "fixed" ? `${cell} / ${2 ** type.fraction}.0f` : `${BigInt.asUintN(64, cell)}ull`;
}

/** The program, and the name and type of each value that it prints. */
export function mainOf(kernel: Kernel, shown: Interface, calls: Contents[]) {
  const all = shown.variables
    .filter((one) => one.output || one.input !== "none")
    .flatMap((one) => heldIn(kernel, one) ?? []);
  const scalars = all.flatMap(({ variable, place }) =>
    scalarsOf(variable.type).map((scalar) => ({ ...scalar, variable, name: place + scalar.suffix })),
  );
  const outputs = scalars.filter(({ variable }) => variable.output);
  const args = shown.variables.filter(
    ({ path }) => path.length === 1 && kernel.parameters.some(({ name }) => name === path[0]),
  );
  const call = `kernel(${args.map(nameOf).join(", ")});`;
  const bodies = calls.map(({ cells }) => [
    ...scalars.flatMap(({ variable, name, cell, type }) =>
      cells.has(variable) ? `${name} = ${literal(cells.get(variable)[cell], type)};` : [],
    ),
    all.some(({ place }) => place === "returned") ? `__auto_type returned = ${call}` : call,
    ...outputs.map(
      ({ name, type }) => `show(${type.kind === "fixed" ? `(int)(${name} * ${2 ** type.fraction})` : name});`,
    ),
  ]);
  const text = [
    "#include <stdint.h>",
    "int printf(const char *, ...);",
    'static void show(unsigned long long v) { printf("%x %x\\n", (unsigned)(v >> 32), (unsigned)v); }',
    ...all.map(({ definition }) => definition),
    "int main(void) {",
    ...pointing(all),
    ...bodies.flatMap((body) => ["{", ...body, "}"]),
    "return 0;\n}\n",
  ].join("\n");
  return {
    text,
    printed: calls.flatMap((_, i) => outputs.map(({ name, type }) => ({ name: `call ${i + 1}, ${name}`, type }))),
  };
}

function output(folder: string, [command, ...args]: string[], input?: string): string {
  const run = spawnSync(command, args, { cwd: folder, input, encoding: "utf8" });
  if (run.status !== 0) throw new MontiumError(run.stderr.replace(/^[\s\S]*?error: /, "") || `${command} fails`);
  return run.stdout;
}

function numbersIn(console: string): bigint[] {
  const lines = [...console.matchAll(/^(\w+) (\w+)$/gm)];
  return lines.map(([, high, low]) => BigInt.asIntN(64, (BigInt(`0x${high}`) << 32n) | BigInt(`0x${low}`)));
}

/** Returns the first difference and the files that show it. `montium` is the path of the command's main.js. */
export function compareOnChip(kernel: Kernel, shown: Interface, calls: Contents[], montium: string) {
  const { text, printed } = mainOf(kernel, shown, calls);
  // With the types in a header, the program has its own idea of their layout, and not the stub's.
  const typedefs = /^typedef .*$/gm;
  const files = {
    "types.h": ["#pragma once", "#include <stdint.h>", ...(kernel.text.match(typedefs) ?? []), ""].join("\n"),
    "kernel.c": `#include "types.h"\n${kernel.text.replace(typedefs, "")}`,
    "main.c": `#include "kernel_host.h"\n${text}`,
  };
  const folder = mkdtempSync(join(tmpdir(), "montium-fuzz-"));
  try {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    const native = `${preprocess({ name: "all.c", text: kernel.text + text }, [], {})}int main(void) { return montium_check_main(); }`;
    output(folder, ["gcc", "-w", "-funsigned-char", "-x", "cpp-output", "-", "-lm", "-o", "native"], native);
    const sizes = Object.entries(kernel.sizes).flatMap(([name, size]) => ["--size", `${name}=${size}`]);
    const command = [
      process.execPath,
      montium,
      "soc",
      "kernel.c",
      "--entry",
      "kernel",
      ...sizes,
      "--host",
      "main.c",
      "--json",
    ];
    const [wanted, got] = [output(folder, ["./native"]), JSON.parse(output(folder, command)).console].map(numbersIn);
    const allowed = (type: ScalarType) => toleranceOf(kernel)(type) * (type.kind === "fixed" ? 2 ** type.fraction : 1);
    const at = printed.findIndex(
      ({ type }, i) => got[i] === undefined || Math.abs(Number(got[i] - wanted[i])) > allowed(type),
    );
    return { files, difference: at < 0 ? undefined : `${printed[at].name} is ${got[at]}, expected ${wanted[at]}` };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
