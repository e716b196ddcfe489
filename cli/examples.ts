// `montium examples`: copies the examples out of the installed package. Files that are already there are kept.
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { counted } from "../support/wording.js";
import { isFile, makeFolder, readBytes, writeWhole } from "./files.js";
import { inPackage } from "./package-files.js";

const EXAMPLES = inPackage("examples");

export function copyExamples(folder: string): void {
  const names = readdirSync(EXAMPLES, { recursive: true, encoding: "utf8" }).filter((name) =>
    isFile(join(EXAMPLES, name)),
  );
  const missing = names.filter((name) => !existsSync(join(folder, name)));
  for (const name of missing) {
    makeFolder(dirname(join(folder, name)));
    writeWhole(join(folder, name), readBytes(join(EXAMPLES, name)));
  }
  const kept = missing.length < names.length ? `, and kept the ${names.length - missing.length} that were there` : "";
  const next = `Try:\n  montium run ${join(folder, "kernels", "fir5.c")}`;
  process.stdout.write(`Copied ${counted(missing.length, "file")} to ${folder}${kept}. ${next}\n`);
}
