// Gathers what the host stub of a kernel is made from.
import { generateStub } from "../../backend/host/stub.js";
import type { SourceFile } from "../../cdfg/diagnostics.js";
import type { Signature } from "../../cdfg/signature.js";
import { type TranslateOptions, translateSignature, type UnsizedPointer } from "../../frontend/index.js";
import { canFinish } from "../../sim/tile/host.js";
import type { Binary } from "../../tile/binary.js";
import { nameOf } from "../../tile/cells.js";
import { configurationMessages } from "./messages.js";

/** The signature of the source that `binary` was compiled from. Pointers get the sizes that they have there. */
export function signatureFor(binary: Binary, sources: SourceFile[], options: TranslateOptions): Promise<Signature> {
  function sizeOf({ name, element }: UnsizedPointer): number | undefined {
    const type = binary.variables.find((variable) => nameOf(variable) === name)?.type;
    return type?.kind === "array" && JSON.stringify(type.element) === JSON.stringify(element) ? type.length : undefined;
  }
  return translateSignature(sources, { ...options, sizeOf });
}

/** The files `STEM_host.h` and `STEM_host.c`, by name. A plain call runs on `tile`. */
export function hostFiles(binary: Binary, signature: Signature, stem: string, tile: number): Record<string, string> {
  const name = `${stem.replace(/[^\w.-]/g, "_")}_host`;
  const messages = configurationMessages(binary);
  const { header, source } = generateStub({
    binary,
    signature,
    messages,
    isEndless: !canFinish(binary),
    headerName: `${name}.h`,
    tile,
  });
  return { [`${name}.h`]: header, [`${name}.c`]: source };
}
