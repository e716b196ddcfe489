import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { MontiumError } from "../tile/errors.js";

function reason(error: unknown): string {
  return error instanceof Error ? error.message.replace(/^\w+: |, \w+( '.*)?$/g, "") : String(error);
}

export function readBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new MontiumError(`cannot read ${path}: ${reason(error)}`);
  }
}

export function readText(path: string): string {
  return new TextDecoder().decode(readBytes(path));
}

/** Writes beside the target and renames, so that a failed command keeps the old file. */
export function writeWhole(path: string, content: string | Uint8Array): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, content);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new MontiumError(`cannot write ${path}: ${reason(error)}`);
  }
}
