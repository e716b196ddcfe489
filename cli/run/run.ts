// `montium run`: loads the kernel and its inputs, runs it on the tile, and checks and prints what comes out.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { type Comparison, figuresOf } from "../../driver/data/comparison.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import { binaryOf, type CheckedRun, resultOf, runKernel } from "../../driver/run.js";
import { accuracyVerdict, matchVerdict, sourceVerdicts, type Verdict, withCoverage } from "../../driver/verdicts.js";
import type { Connect } from "../../sim/tile/link.js";
import type { Engine } from "../../sim/tile/run-types.js";
import { formatJson } from "../../support/json.js";
import { counted } from "../../support/wording.js";
import { protectInputs, startDraft } from "../files.js";
import { filesIn, readGiven } from "../given.js";
import { planInputs } from "../inputs.js";
import { type LoadedKernel, loadKernel } from "../kernel.js";
import type { CompileFlags, InputFlags } from "../options.js";
import { clearProgress, paint, printDiagnostics, progressLine, UsageError } from "../terminal.js";
import { type OutputFlags, planOutputs } from "./outputs.js";
import { snrVerdicts } from "./snr.js";
import { clockLines, cycleLines, madeUpLines, valueLines } from "./summary.js";

interface RunFlags extends CompileFlags, InputFlags, OutputFlags {
  repeat?: boolean;
  check?: string[];
  maxCycles?: number;
  engine?: Engine | "rtl";
  vcd?: string;
  json?: boolean;
}

async function checkWithGcc(
  { kernel, sources, options }: LoadedKernel,
  run: CheckedRun,
): Promise<{ comparison: Comparison; verdict: Verdict } | undefined> {
  if (!("binary" in kernel)) return undefined;
  const { compareWithGcc } = await import("../gcc/check.js");
  const { compilerName } = await import("../gcc/native.js");
  const comparison = compareWithGcc(sources, options, kernel, run.recorded);
  const verdict = run.accuracy
    ? accuracyVerdict(comparison, `${compilerName()}'s floating point`)
    : matchVerdict(comparison, compilerName());
  return { comparison, verdict: withCoverage(verdict, run.recorded.length, run) };
}

function verdictLine({ passed, text }: Verdict): string {
  if (passed === undefined) return `      ${text}`;
  return `${passed ? paint(process.stdout, "green", "ok  ") : paint(process.stdout, "red", "FAIL")}  ${text}`;
}

async function runAndPrint(files: string[], flags: RunFlags, notes: Diagnostic[]): Promise<Verdict[]> {
  // An output may replace an input, to carry state from run to run.
  protectInputs([...files, ...filesIn(flags.expect)], ...filesIn(flags.output));
  protectInputs([...files, ...filesIn(flags.input), ...filesIn(flags.expect)], flags.vcd);
  const given = readGiven(flags.input, "input");
  const loaded = await loadKernel(files, flags, given);
  const { kernel } = loaded;
  const binary = binaryOf(kernel);
  const wantsGcc = flags.check?.includes("gcc");
  if (wantsGcc && kernel === binary) throw new UsageError("--check gcc needs the C source, not a binary");
  if (flags.engine === "rtl" && flags.check?.includes("memory"))
    throw new UsageError("--check memory needs the simulator, since the Verilog does not track undefined words");
  const inputs = planInputs(kernel, given, flags, notes);
  const outputs = planOutputs(binary, flags, given, inputs.filled, notes);
  const trace = flags.vcd === undefined ? undefined : startDraft(flags.vcd);
  const showProgress = progressLine();
  const options = {
    engine: flags.engine === "rtl" ? undefined : flags.engine,
    maxCycles: flags.maxCycles,
    check: flags.check?.includes("memory"),
    judgesAll: loaded.options.snrDb !== undefined,
    vcd: trace?.append,
    progress: (cycles: number) => showProgress(`${binary.name}: ${counted(cycles, "cycle")}`),
  };
  const runOn = (connect?: Connect): CheckedRun =>
    runKernel(kernel, { ...inputs, ...outputs }, { ...options, connect }, notes);
  const run = flags.engine === "rtl" ? (await import("../rtl/engine.js")).withVerilogTile(options.vcd, runOn) : runOn();
  trace?.finish();
  const gcc = wantsGcc ? await checkWithGcc(loaded, run) : undefined;
  const expected = outputs.finish(run.outputs);
  clearProgress();
  printDiagnostics(notes.splice(0));

  const verdicts = [
    ...sourceVerdicts(run),
    ...snrVerdicts(loaded, run),
    ...(gcc ? [gcc.verdict] : []),
    ...(expected ? [matchVerdict(expected, "the reference")] : []),
  ];
  const result = resultOf(binary, run);
  const madeUp = inputs.madeUp && contentsAsData(binary, inputs.madeUp, "in");
  const lines = flags.json
    ? [
        formatJson({
          ...result,
          inputs: madeUp,
          gcc: gcc && figuresOf(gcc.comparison),
          expected: expected && figuresOf(expected),
        }),
      ]
    : [
        ...madeUpLines(madeUp, flags.seed),
        ...valueLines(run.calls > 1 ? "Outputs, after the last call" : "Outputs", result.outputs, outputs.saved),
        ...cycleLines(binary, run),
        ...clockLines(kernel, run),
        ...(verdicts.length > 0 ? ["", ...verdicts.map(verdictLine)] : []),
      ];
  process.stdout.write(`${lines.join("\n")}\n`);
  return verdicts;
}

export async function run(files: string[], flags: RunFlags): Promise<void> {
  const notes: Diagnostic[] = [];
  try {
    const failures = (await runAndPrint(files, flags, notes)).filter(({ passed }) => passed === false);
    if (failures.length > 0) process.exitCode = 1;
    if (flags.json) notes.push(...failures.map(({ text }): Diagnostic => ({ severity: "error", message: text })));
  } finally {
    printDiagnostics(notes);
  }
}
