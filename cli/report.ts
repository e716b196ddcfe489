// `montium report`: compiles a kernel, and shows its mapping as text, JSON, a page, DOT or the dump of a stage.
import { extname } from "node:path";
import type { Diagnostic } from "../cdfg/diagnostics.js";
import type { Compilation } from "../driver/compilation.js";
import type { CompileOptions } from "../driver/compile.js";
import { coverAsDot } from "../report/dot.js";
import { mappingOf } from "../report/mapping.js";
import { PassRecord, preprocessedText, STAGE_DUMPS } from "../report/stages.js";
import { reportAsText } from "../report/text.js";
import { didYouMean } from "../support/suggest.js";
import { protectInputs, saveResult } from "./files.js";
import { filesIn, type Given, readGiven } from "./given.js";
import { loadInputs } from "./inputs.js";
import { compileOptionsOf, loadKernel, readSources } from "./kernel.js";
import type { CompileFlags, InputFlags } from "./options.js";
import { clearProgress, printDiagnostics, progressLine, UsageError } from "./terminal.js";

interface ReportFlags extends CompileFlags, InputFlags, Pick<CompileOptions, "observe"> {
  output?: string;
  json?: boolean;
  dot?: boolean;
  dump?: string;
  maxCycles?: number;
  advice?: boolean;
}

type Format = "text" | "json" | "dot" | "html";

const FORMATS: Record<string, Format | undefined> = {
  ".txt": "text",
  ".json": "json",
  ".dot": "dot",
  ".gv": "dot",
  ".html": "html",
  ".htm": "html",
};

function formatOf({ output, json, dot, dump }: ReportFlags): Format {
  const flagged = json ? "json" : dot ? "dot" : dump === undefined ? undefined : "text";
  if (output === undefined) return flagged ?? "text";
  const named = FORMATS[extname(output).toLowerCase()];
  if (flagged && named && named !== flagged)
    throw new UsageError(`--${flagged === "text" ? "dump" : flagged} does not give what the name ${output} promises`);
  const format = flagged ?? named;
  if (!format) throw new UsageError(`which format is ${output} to have?`, "end its name in .html, .json, .dot or .txt");
  return format;
}

async function compileFiles(files: string[], flags: ReportFlags, given: Given): Promise<Compilation> {
  const { kernel } = await loadKernel(files, flags, given);
  if ("binary" in kernel) return kernel;
  throw new UsageError(`${files[0]} is a compiled binary, but a report needs the C source`, "see 'montium disasm'");
}

/** When the compiler fails, the passes until then are printed, as they may show why. */
async function dumpPasses(files: string[], flags: ReportFlags, given: Given, stage: string): Promise<string> {
  const record = new PassRecord(stage === "passes" ? undefined : stage);
  const observe: ReportFlags["observe"] = (pass, graph) => record.observe(pass, graph);
  const { optimised } = await compileFiles(files, { ...flags, observe }, given).catch((error) => {
    process.stdout.write(record.textOf());
    throw error;
  });
  const text = record.textOf(optimised);
  if (text) return text;
  const passes = [...new Set(record.stepsOf(optimised).map(({ pass }) => pass))];
  const stages = ["preprocessed", "passes", ...STAGE_DUMPS.keys()];
  throw new UsageError(
    `'${stage}' is neither a stage nor a pass that changed this kernel`,
    didYouMean(stage, [...stages, ...passes]) ?? `try one of ${[...stages, ...passes].join(", ")}`,
  );
}

async function dumpStage(files: string[], flags: ReportFlags, given: Given, stage: string): Promise<string> {
  if (stage === "preprocessed") return preprocessedText(readSources(files), compileOptionsOf(flags));
  const dump = STAGE_DUMPS.get(stage);
  return dump ? dump(await compileFiles(files, flags, given)) : dumpPasses(files, flags, given, stage);
}

async function render(files: string[], flags: ReportFlags, format: Format): Promise<string> {
  const given = readGiven(flags.input, "input");
  if (flags.dump !== undefined) return dumpStage(files, flags, given, flags.dump);
  const showProgress = progressLine();
  const compilation = await compileFiles(files, flags, given);
  if (format === "dot") return coverAsDot(compilation);
  const notes: Diagnostic[] = [];
  const onTry = (count: number): void => showProgress(`Trying change ${count}; --no-advice skips this`);
  const inputs = flags.input && loadInputs(compilation, given, flags, notes);
  const mapping = mappingOf(compilation, inputs, { ...flags, onTry });
  clearProgress();
  printDiagnostics(notes);
  if (format === "html") return (await import("../report/page/page.js")).mappingAsPage(mapping);
  return format === "json" ? `${JSON.stringify(mapping.report)}\n` : reportAsText(mapping.report);
}

export async function report(files: string[], flags: ReportFlags): Promise<void> {
  const { output } = flags;
  protectInputs([...files, ...filesIn(flags.input)], output);
  const text = await render(files, flags, formatOf(flags));
  if (output === undefined) process.stdout.write(text);
  else saveResult(output, text);
}
