// What the tests of whole programs share.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = new URL("../../", import.meta.url);
/** The built command, for a test that needs a working folder or standard input of its own. */
export const COMMAND = fileURLToPath(
  new URL(JSON.parse(readFileSync(new URL("package.json", root), "utf8")).bin.montium, root),
);
