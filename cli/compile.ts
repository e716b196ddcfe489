// `montium compile`: C files in, one .mcfg out.

import { parse } from "node:path";
import { compileSources } from "../driver/compile.js";
import { withSplitNote } from "../driver/split-note.js";
import { sumOf } from "../support/lists.js";
import { counted } from "../support/wording.js";
import { encodeBinary } from "../tile/binary-file.js";
import { dependencyPath, dependencyRule } from "./dependencies.js";
import { isFile, protectInputs, saveResult, writeWhole } from "./files.js";
import { filesIn } from "./given.js";
import { compileOptionsOf, readSources } from "./kernel.js";
import type { CompileFlags } from "./options.js";
import { clearProgress, UsageError } from "./terminal.js";
import { showCompilerNotes } from "./warnings.js";

export async function compile(
  files: string[],
  flags: CompileFlags & { output?: string; emitHost?: boolean; emitC?: string },
): Promise<void> {
  const path = flags.output ?? `${parse(files[0]).name}.mcfg`;
  const rulePath = dependencyPath(path, flags);
  if (flags.stream && flags.emitC)
    throw new UsageError("--emit-c writes a block kernel's arithmetic, so leave out --stream");
  const sources = readSources(files);
  protectInputs([...files, ...filesIn(flags.calibrate)], path, flags.emitC, rulePath);
  const options = compileOptionsOf(flags);
  const headers = new Set<string>();
  const onInclude = (header: string, isSystem: boolean): void => void ((flags.MD || !isSystem) && headers.add(header));
  // A stub is for the block form alone.
  const addsStreamedForm = flags.stream === undefined && !flags.emitHost;
  const compilation = withSplitNote(
    await compileSources(sources, { ...options, addsStreamedForm, flags: { ...options.flags, onInclude } }),
  );
  clearProgress();
  const { binary, notes } = compilation;
  showCompilerNotes(notes, flags);
  if (flags.emitHost) await (await import("./soc/host-files.js")).emitHostFiles({ binary, sources, options }, path);
  if (flags.emitC) saveResult(flags.emitC, (await import("../report/integer-c/program.js")).integerC(compilation));
  const bytes = encodeBinary(binary);
  const data = [...filesIn(flags.calibrate), flags.delays ?? ""].filter(isFile);
  if (rulePath) writeWhole(rulePath, dependencyRule(path, files, [...headers, ...data], flags));
  writeWhole(path, bytes);
  const lines = sumOf(binary.configurations, (configuration) => configuration.lines.length);
  const parts = [
    counted(binary.configurations.length, "configuration"),
    counted(lines, "sequencer line"),
    counted(bytes.length, "byte"),
  ];
  process.stderr.write(`Compiled ${binary.name} to ${path}: ${parts.join(", ")}\n`);
}
