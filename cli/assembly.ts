// `montium asm` and `montium disasm`.
import { parse } from "node:path";
import { reject } from "../cdfg/diagnostics.js";
import { locate, MontiumError } from "../support/errors.js";
import { decodeText } from "../support/text.js";
import { counted } from "../support/wording.js";
import { assemble } from "../tile/assembly/assemble.js";
import { disassemble } from "../tile/assembly/disassemble.js";
import { AssemblyError } from "../tile/assembly/tokens.js";
import { encodeBinary, isBinaryFile } from "../tile/binary-file.js";
import { protectInputs, readBytes, saveResult, writeWhole } from "./files.js";
import type { CompileFlags } from "./options.js";

function assembleFile(name: string): Uint8Array {
  const bytes = readBytes(name);
  if (isBinaryFile(bytes))
    throw new MontiumError(`${name} is a binary already`, "'montium disasm' turns it into assembly");
  const text = decodeText(bytes);
  try {
    return encodeBinary(assemble(text));
  } catch (error) {
    if (error instanceof AssemblyError) {
      const { line, column, text: token } = error.token;
      reject(error.message, { file: { name, text }, line, column, length: token.length }, error.help);
    }
    throw locate(error, name);
  }
}

export function asm(file: string, { output = `${parse(file).name}.mcfg` }: { output?: string }): void {
  const bytes = assembleFile(file);
  protectInputs([file], output);
  writeWhole(output, bytes);
  process.stderr.write(`Assembled ${output}: ${counted(bytes.length, "byte")}\n`);
}

export async function disasm(files: string[], flags: CompileFlags & { output?: string }): Promise<void> {
  protectInputs(files, flags.output);
  const [{ loadKernel }, { binaryOf }] = await Promise.all([import("./kernel.js"), import("../driver/run.js")]);
  const text = disassemble(binaryOf((await loadKernel(files, flags)).kernel));
  if (flags.output === undefined) process.stdout.write(text);
  else saveResult(flags.output, text);
}
