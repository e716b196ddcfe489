// Finds the files that the package ships beside its code.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** Built code lies one folder deeper, in dist/, than the source that tests run. */
const ABOVE = fileURLToPath(new URL("..", import.meta.url));
const ROOT = existsSync(join(ABOVE, "package.json")) ? ABOVE : join(ABOVE, "..");

export function inPackage(path: string): string {
  return join(ROOT, path);
}
