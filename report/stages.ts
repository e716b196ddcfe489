// The text of any stage of the compiler, from the preprocessed source to the assembly.
import { CompileError, type SourceFile } from "../cdfg/diagnostics.js";
import type { Graph } from "../cdfg/graph.js";
import { printGraph } from "../cdfg/text.js";
import type { Compilation } from "../driver/compilation.js";
import type { CompileOptions } from "../driver/compile.js";
import { preprocess } from "../frontend/preprocess/preprocessor.js";
import { spell, type Token } from "../frontend/preprocess/tokens.js";
import { errorsIn, type Problems } from "../frontend/problems.js";
import { entryOf } from "../support/lists.js";
import { disassemble, printable } from "../tile/assembly/disassemble.js";
import { dumpBlocks } from "./dumps.js";

/** The stages that a finished compilation keeps, in their order. */
export const STAGE_DUMPS: Map<string, (compilation: Compilation) => string> = new Map([
  ["cdfg", ({ source }) => printGraph(source)],
  ["optimised", ({ optimised }) => printGraph(optimised)],
  ["words", ({ words }) => printGraph(words)],
  ["clusters", (compilation) => dumpBlocks(compilation, "clusters")],
  ["schedule", (compilation) => dumpBlocks(compilation, "schedule")],
  ["allocation", (compilation) => dumpBlocks(compilation, "allocation")],
  ["assembly", ({ binary }) => disassemble(binary)],
]);

/** A line of text for each source line that has tokens left. What a macro expands to stands where it was used. */
export function preprocessedText(sources: SourceFile[], options: CompileOptions): string {
  const problems: Problems = new Map();
  const tokens = sources.flatMap((source) => preprocess(source, options, problems));
  if (errorsIn(problems).length > 0) throw new CompileError(errorsIn(problems));
  const lines: Token[][] = [];
  for (const [index, token] of tokens.entries()) {
    const before = tokens[index - 1]?.at;
    if (before?.file !== token.at.file || token.at.line > before.line) lines.push([]);
    lines[lines.length - 1].push(token);
  }
  const texts = lines.flatMap((line, index) => {
    const { file, column, line: number } = line[0].at;
    const marker = lines[index - 1]?.[0].at.file === file ? [] : [`# ${number} ${JSON.stringify(file.name)}`];
    return [...marker, " ".repeat(Math.min(column - 1, 40)) + spell(line)];
  });
  return `${texts.map(printable).join("\n")}\n`;
}

/** Past this many characters, a record of passes stops. */
const LONGEST_RECORD = 2 ** 27;

/** Keeps the graph's text after each pass. Each plan that the compiler tries has a graph of its own. */
export class PassRecord {
  private readonly plans: Map<Graph, { pass: string; text: string }[]> = new Map();
  private readonly only: string | undefined;
  private length: number = 0;

  /** With `only`, it keeps the text of no other pass. */
  constructor(only?: string) {
    this.only = only;
  }

  observe(pass: string, graph: Graph): void {
    const steps = entryOf(this.plans, graph, () => []);
    const isWanted = (this.only ?? pass) === pass;
    const text = !isWanted ? "" : this.length < LONGEST_RECORD ? printGraph(graph) : "; too much to show\n";
    if (isWanted && text === steps.at(-1)?.text && !this.only) return;
    this.length += text.length;
    steps.push({ pass, text });
  }

  /** Without `graph`, those of the last plan: the one that failed. */
  stepsOf(graph?: Graph): { pass: string; text: string }[] {
    return (graph && this.plans.get(graph)) ?? [...this.plans.values()].at(-1) ?? [];
  }

  textOf(graph?: Graph): string {
    return this.stepsOf(graph)
      .flatMap(({ pass, text }, index) => (text ? `; step ${index + 1}, after ${pass}\n${text}` : []))
      .join("\n");
  }
}
