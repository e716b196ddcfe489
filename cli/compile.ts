// `montium compile`: C files in, one .mcfg out.

import { parse } from "node:path";
import { compileSources } from "../driver/compile.js";
import { withSplitNote } from "../driver/split-note.js";
import { sumOf } from "../support/lists.js";
import { counted } from "../support/wording.js";
import { encodeBinary } from "../tile/binary-file.js";
import { protectInputs, saveResult, writeWhole } from "./files.js";
import { filesIn } from "./given.js";
import { compileOptionsOf, readSources } from "./kernel.js";
import type { CompileFlags } from "./options.js";
import { clearProgress, printDiagnostics } from "./terminal.js";

export async function compile(
  files: string[],
  flags: CompileFlags & { output?: string; emitHost?: boolean; emitC?: string },
): Promise<void> {
  const path = flags.output ?? `${parse(files[0]).name}.mcfg`;
  const sources = readSources(files);
  protectInputs([...files, ...filesIn(flags.calibrate)], path, flags.emitC);
  const options = compileOptionsOf(flags);
  const compilation = withSplitNote(await compileSources(sources, options));
  clearProgress();
  const { binary, notes } = compilation;
  printDiagnostics(notes);
  if (flags.emitHost) await (await import("./soc/host-files.js")).emitHostFiles({ binary, sources, options }, path);
  if (flags.emitC) saveResult(flags.emitC, (await import("../report/integer-c/program.js")).integerC(compilation));
  const bytes = encodeBinary(binary);
  writeWhole(path, bytes);
  const lines = sumOf(binary.configurations, (configuration) => configuration.lines.length);
  const parts = [
    counted(binary.configurations.length, "configuration"),
    counted(lines, "sequencer line"),
    counted(bytes.length, "byte"),
  ];
  process.stderr.write(`Compiled ${binary.name} to ${path}: ${parts.join(", ")}\n`);
}
