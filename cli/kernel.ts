// Loads the kernel that a command names: C sources to compile, or a binary.
import type { SourceFile } from "../cdfg/diagnostics.js";
import { floatOptionsOf } from "../driver/accuracy/options.js";
import type { CompileOptions } from "../driver/compile.js";
import { dataAt, lengthInData } from "../driver/data/shape.js";
import type { Kernel } from "../driver/run.js";
import type { RunData } from "../driver/sizes.js";
import type { UnsizedPointer } from "../frontend/index.js";
import { checkDelayTable, type DelayTable } from "../scheduling/timing/delay-model.js";
import { isSignalName, readSignal, unrounded } from "../signals/formats.js";
import { locate, locating, MontiumError } from "../support/errors.js";
import { parseJson } from "../support/json.js";
import { decodeText } from "../support/text.js";
import type { Binary } from "../tile/binary.js";
import { decodeBinary, isBinaryFile } from "../tile/binary-file.js";
import { scalarsOf } from "../tile/cells.js";
import { calibrationOf } from "./calibration.js";
import { isFile, readBytes, readText } from "./files.js";
import { preprocessorFlagsOf } from "./gcc-flags.js";
import { type Given, readGiven } from "./given.js";
import { partialInputs } from "./inputs.js";
import type { CompileFlags } from "./options.js";
import { clearProgress, progressLine, UsageError } from "./terminal.js";
import { showCompilerNotes } from "./warnings.js";

/** Under --repeat, a short file may be one block, such as coefficients. A long one is surely not. */
const LONGEST_UNSIZED_BLOCK = 1024;

const SOURCE_ONLY_FLAGS = [
  ...([
    "entry",
    "I",
    "D",
    "U",
    "include",
    "isystem",
    "std",
    "O",
    "float",
    "calibrate",
    "range",
    "snr",
    "size",
    "fix",
    "param",
    "stream",
  ] as const),
  ...(["clustering", "lookAhead", "backtrack", "scheduler", "clock", "chaining", "delays"] as const),
];

export interface LoadedKernel {
  kernel: Kernel;
  /** Empty for a binary. */
  sources: SourceFile[];
  options: CompileOptions;
}

type KernelFlags = CompileFlags & { input?: string[]; repeat?: boolean } & Pick<CompileOptions, "observe">;

function readDelays(path: string): DelayTable {
  const table = parseJson(readText(path), path);
  try {
    checkDelayTable(table);
    return table;
  } catch (error) {
    throw locate(error, path);
  }
}

export function compileOptionsOf(flags: KernelFlags): CompileOptions {
  const showProgress = progressLine();
  return {
    entry: flags.entry,
    includeDirs: flags.I,
    defines: flags.D,
    flags: preprocessorFlagsOf(flags),
    sizes: flags.size,
    fix: flags.fix,
    ...floatOptionsOf(flags.float),
    ranges: flags.range,
    snrDb: flags.snr,
    calibration: flags.calibrate && calibrationOf(readGiven(flags.calibrate, "input", "--calibrate")),
    parameters: flags.param,
    optimize: flags.O !== "0",
    stream: flags.stream && flags.repeat ? "repeated" : flags.stream,
    clustering: flags.clustering,
    lookAhead: flags.lookAhead,
    backtrack: flags.backtrack,
    scheduler: flags.scheduler,
    clockMhz: flags.clock,
    chaining: flags.chaining,
    delays: flags.delays === undefined ? undefined : readDelays(flags.delays),
    observe: flags.observe,
    progress: (activity) => showProgress(`Compiling: ${activity}`),
    readInclude: (path) => (isFile(path) ? readText(path) : undefined),
  };
}

function sourceIn(path: string, bytes: Uint8Array): SourceFile {
  if (/\.masm$/i.test(path))
    throw new UsageError(`${path} is assembly, not C`, `assemble it with 'montium asm ${path}'`);
  if (/\.json$/i.test(path) || isSignalName(path)) {
    throw new UsageError(`${path} is data, not C`, "inputs go after --input");
  }
  return { name: path, text: decodeText(bytes) };
}

/** A .mcfg is a binary even if it is damaged, and a binary is one under any name. */
function readKernelFile(path: string): SourceFile | Binary {
  const bytes = readBytes(path);
  if (!isBinaryFile(bytes) && !path.toLowerCase().endsWith(".mcfg")) return sourceIn(path, bytes);
  return locating(path, () => decodeBinary(bytes));
}

function asSources(files: string[], contents: (SourceFile | Binary)[]): SourceFile[] {
  return contents.map((content, i) => {
    if ("text" in content) return content;
    throw new UsageError(`${files[i]} is a compiled binary, but C source is needed here`);
  });
}

export function readSources(files: string[]): SourceFile[] {
  return asSources(files, files.map(readKernelFile));
}

function runDataOf(given: Given, flags: KernelFlags): RunData {
  function lengthOf(pointer: UnsizedPointer): number | undefined {
    const { name, path, element } = pointer;
    const file = given.signals.get(name);
    if (!file) return lengthInData(dataAt(given.data, path), pointer);
    const row = scalarsOf(element);
    let count = 0;
    for (const _ of readSignal(file, unrounded({ name, row }, file), [])) count++;
    if (flags.repeat && count > LONGEST_UNSIZED_BLOCK) {
      throw new MontiumError(`how long is a block of '${name}'?`, `say so with --size ${name}=N`);
    }
    return Math.max(1, Math.ceil(count / row.length));
  }
  const streamed = flags.repeat ? [...given.signals.keys()] : undefined;
  return { lengthOf, streamed, inputsFor: flags.input && ((kernel) => partialInputs(kernel, given)) };
}

/**
 * Prints the compiler's notes. With `given`, the inputs of a run, pointers take their sizes from the inputs, and a
 * case file supplies the options that the command line does not.
 */
export async function loadKernel(files: string[], flags: KernelFlags, given?: Given): Promise<LoadedKernel> {
  const contents = files.map(readKernelFile);
  if (contents.length === 1 && !("text" in contents[0])) {
    const fixed = SOURCE_ONLY_FLAGS.find((name) => flags[name] !== undefined);
    if (fixed) {
      const flag = fixed.length > 1 ? `--${fixed.replace("Ahead", "-ahead")}` : `-${fixed}`;
      throw new UsageError(`${flag} applies to C source, and ${files[0]} is already compiled`);
    }
    return { kernel: contents[0], sources: [], options: {} };
  }
  const sources = asSources(files, contents);
  const { entry, size, param } = given?.settings ?? {};
  const options = compileOptionsOf({
    entry,
    ...flags,
    size: { ...size, ...flags.size },
    param: { ...param, ...flags.param },
  });
  if (given) options.runInput = flags.input ? calibrationOf(given, false) : "made up";
  const { compileForRun } = await import("../driver/sizes.js");
  const { withSplitNote } = await import("../driver/split-note.js");
  const data = given ? runDataOf(given, flags) : { lengthOf: (): undefined => undefined };
  const kernel = withSplitNote(await compileForRun(sources, options, data));
  clearProgress();
  showCompilerNotes(kernel.notes, flags);
  return { kernel, sources, options };
}
