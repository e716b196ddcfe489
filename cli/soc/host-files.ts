// The header and stub of a kernel: written for `compile --emit-host`, or made on the spot for `soc --host`.
import { dirname, join, parse, relative, resolve, sep } from "node:path";
import { GENERATED_MARK } from "../../backend/host/stub.js";
import type { SourceFile } from "../../cdfg/diagnostics.js";
import type { Signature } from "../../cdfg/signature.js";
import { hostFiles, signatureFor } from "../../driver/chip/stub.js";
import type { CompileOptions } from "../../driver/compile.js";
import { MontiumError } from "../../support/errors.js";
import type { Binary } from "../../tile/binary.js";
import { isFile, readText, writeWhole } from "../files.js";
import { RUNTIME_INCLUDE } from "./toolchain.js";

const SHARED_HEADER = "montium_host.h";

interface CompiledKernel {
  binary: Binary;
  sources: SourceFile[];
  options: CompileOptions;
}

/** Without a `folder` for the stub, it includes the kernel's headers by their full paths. */
export async function stubSignature({ binary, sources, options }: CompiledKernel, folder?: string): Promise<Signature> {
  const signature = await signatureFor(binary, sources, options);
  const headers = signature.headers.map((path) =>
    (folder === undefined ? resolve(path) : relative(folder, path)).replaceAll(sep, "/"),
  );
  return { ...signature, headers };
}

/** Writes the files beside the binary at `binaryPath`, but never over one that a person wrote. */
export async function emitHostFiles(kernel: CompiledKernel, binaryPath: string): Promise<void> {
  const folder = dirname(binaryPath);
  const stub = hostFiles(kernel.binary, await stubSignature(kernel, folder), parse(binaryPath).name, 0);
  const foreign = Object.keys(stub)
    .map((name) => join(folder, name))
    .find((path) => isFile(path) && !readText(path).includes(GENERATED_MARK));
  if (foreign)
    throw new MontiumError(
      `${foreign} exists and is not a generated file`,
      "move it, or name the binary otherwise with -o",
    );
  const files = Object.entries({ ...stub, [SHARED_HEADER]: readText(join(RUNTIME_INCLUDE, SHARED_HEADER)) });
  for (const [name, text] of files) writeWhole(join(folder, name), text);
  process.stderr.write(`Wrote ${files.map(([name]) => join(folder, name)).join(", ")}\n`);
}
