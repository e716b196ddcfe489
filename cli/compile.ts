// `montium compile`: C files in, one .mcfg out.
import { parse } from "node:path";
import { compileSources } from "../driver/compile.js";
import { sumOf } from "../support/lists.js";
import { counted } from "../support/wording.js";
import { encodeBinary } from "../tile/binary-file.js";
import { protectInputs, writeWhole } from "./files.js";
import { compileOptionsOf, readSources } from "./kernel.js";
import type { CompileFlags } from "./options.js";
import { printDiagnostics } from "./terminal.js";

export async function compile(
  files: string[],
  flags: CompileFlags & { output?: string; emitHost?: boolean },
): Promise<void> {
  const path = flags.output ?? `${parse(files[0]).name}.mcfg`;
  const sources = readSources(files);
  protectInputs(files, path);
  const options = compileOptionsOf(flags);
  const { binary, notes } = await compileSources(sources, options);
  printDiagnostics(notes);
  if (flags.emitHost) await (await import("./soc/host-files.js")).emitHostFiles({ binary, sources, options }, path);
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
