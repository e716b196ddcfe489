// Builds what --emit-c writes with gcc, and runs it beside the tile.
import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { callKernel, oneCall } from "../../driver/calls.js";
import { integerC } from "../../report/integer-c/program.js";
import { cellCount, initialCells } from "../../tile/cells.js";

const STRICT = [
  "-std=c99",
  "-pedantic",
  "-Wall",
  "-Wextra",
  "-Werror",
  "-fsanitize=undefined",
  "-fno-sanitize-recover",
];

/** A program that makes one call, and prints each output's cells and then each lane's words on a line. */
function callerOf(text, binary, inputs) {
  const [, result, parameters] = new RegExp(`^(\\w+) ${binary.name}_fixed\\((.*)\\) \\{`, "m").exec(text);
  const passed = binary.variables.filter(
    ({ persistent, path }) => !persistent && (path[0] !== "return" || result === "void"),
  );
  const globals = binary.variables.filter(({ persistent, type }) => persistent && type.kind === "array");
  const declared = parameters === "void" ? [] : parameters.split(", ");
  const names = declared.map((declaration) => /(\w+)(\[\d+\])?$/.exec(declaration)[1]);
  const nameOf = (variable) => names[passed.indexOf(variable)] ?? `${binary.name}_${variable.path[0]}`;
  const cells = (variable) => (inputs.cells.get(variable) ?? initialCells(variable)).join(", ");
  const forCells = (variable, statement) => `for (int i = 0; i < ${cellCount(variable.type)}; i++) ${statement}\n`;
  const fills = globals.map((variable) =>
    forCells(variable, `${nameOf(variable)}[i] = (long long[]){${cells(variable)}}[i];`),
  );
  const outputs = [...passed, ...globals].filter(({ output }) => output);
  const prints = outputs.map(
    (variable) => `${forCells(variable, `printf("%lld ", (long long)${nameOf(variable)}[i]);`)}puts("");`,
  );
  const call = `${binary.name}_fixed(${names.join(", ")})`;
  const lanes = `static const int16_t words[] = {${[...(inputs.lanes.get(0) ?? []), 0]}};
    int ${binary.name}_read(int lane, int16_t *word) { static unsigned next; (void)lane; *word = words[next]; return ++next < sizeof words / 2; }
    void ${binary.name}_write(int lane, int16_t word) { (void)lane; printf("%d ", word); }`;
  const main = `#include <stdio.h>\n${binary.lanes.length > 0 ? lanes : ""}\nint main(void) {
    ${declared.map((declaration, i) => `${declaration} = {${cells(passed[i])}};`).join("\n")}
${fills.join("")}${result === "void" ? call : `printf("%lld \\n", (long long)${call})`};\n${prints.join("\n")} return 0; }\n`;
  const returned = result === "void" ? [] : binary.variables.filter(({ path }) => path[0] === "return");
  return { main, printed: [...returned, ...outputs] };
}

export function expectSameBits(compilation, inputs, file) {
  const { binary } = compilation;
  const text = integerC(compilation);
  const { main, printed } = callerOf(text, binary, inputs);
  execFileSync("gcc", [...STRICT, file("fixed.c", text + main), "-o", file("fixed")]);
  const { outputs } = callKernel(binary, oneCall(inputs), {});
  const rows = [...outputs.lanes.values(), ...printed.map((variable) => outputs.cells.get(variable))];
  const lines = execFileSync(file("fixed"), { encoding: "utf8" }).trim().split("\n");
  expect(rows.length).toBeGreaterThan(0);
  expect(lines.map((line) => line.trim())).toEqual(rows.map((row) => row.join(" ")));
}
