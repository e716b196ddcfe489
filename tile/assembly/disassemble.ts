// A binary as assembly text that assembles to the same bytes. Comments give each line's C and what it does.
import type { Binary, SourceLine } from "../binary.js";
import { asLoaded } from "../configuration-words.js";
import { Program } from "../instruction.js";
import { DEFAULT_PARAMETERS } from "../parameters.js";
import { PARAMETER_NAMES } from "../resolve-parameters.js";
import { debugLines, interfaceLines } from "./data.js";
import { explainer } from "./explain.js";
import { lineText } from "./sequencer.js";
import { streamedLines } from "./streamed-form.js";
import { tableLines } from "./tables.js";
import { nameText } from "./tokens.js";

const INDENT = " ".repeat(8);

/** Text from a binary, safe to show on one line of a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, " ");
}

function sourceText({ file, line, text }: SourceLine): string {
  return printable(`${file}:${line}: ${text.trim()}`).trimEnd();
}

/** For each sequencer line of a configuration: its text, then its comments. */
export function listing({ configurations, parameters, debug }: Binary, index: number): string[][] {
  const explain = explainer(new Program(asLoaded(configurations[index], parameters), parameters));
  return configurations[index].lines.map((line, at) => {
    const sources = debug.lineSources[index]?.[at] ?? [];
    return [
      lineText(line, at, sources),
      ...sources.map((source) => `${INDENT};; ${sourceText(debug.sourceLines[source])}`),
      ...explain(at).map((statement) => `${INDENT}; ${statement}`),
    ];
  });
}

export function disassemble(binary: Binary): string {
  const { name, parameters, configurations } = binary;
  // MEM_ADDR_WIDTH comes first, because it bounds another.
  const names = new Set(["MEM_ADDR_WIDTH" as const, ...PARAMETER_NAMES]);
  const changed = [...names].filter((parameter) => parameters[parameter] !== DEFAULT_PARAMETERS[parameter]);
  const sections = [
    [`kernel ${nameText(name)}`, ...changed.map((parameter) => `parameter ${parameter}=${parameters[parameter]}`)],
    interfaceLines(binary),
    ...configurations.flatMap((configuration, index) => [
      [`configuration ${index}`, ...listing(binary, index).flat()],
      tableLines(configuration),
    ]),
    debugLines(binary),
    streamedLines(binary),
  ];
  return sections.flatMap((lines) => (lines.length > 0 ? [`${lines.join("\n")}\n`] : [])).join("\n");
}
