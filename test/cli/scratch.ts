// A temporary folder for one test file.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "montium-test-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  /** The path of a file in it, which is written if `content` is given. */
  function file(name, content?) {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  }
  return { folder, file };
}
