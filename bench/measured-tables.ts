// The manual's measured tables. Each follows a comment with the benchmark that prints it, such as
// `<!-- npx tsx bench/chaining.ts dot -->`, and holds nothing that depends on the machine.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const ROOT: string = fileURLToPath(new URL("..", import.meta.url));
const MEASURED = /^<!-- npx tsx (bench\/.*?) -->\n((?:\|.*\n)*)/gm;

export interface MeasuredTable {
  page: string;
  /** The script and its arguments. */
  command: string;
  /** With its comment. */
  whole: string;
  shown: string;
}

export function measuredTables(): MeasuredTable[] {
  const pages = ["README.md", ...readdirSync(`${ROOT}docs`).map((name) => `docs/${name}`)];
  return pages
    .filter((page) => page.endsWith(".md"))
    .flatMap((page) =>
      [...readFileSync(ROOT + page, "utf8").matchAll(MEASURED)].map(([whole, command, shown]) => ({
        page,
        command,
        whole,
        shown,
      })),
    );
}

/** The first table that the benchmark prints. Throws if it fails. */
export function measure(command: string): string {
  const args = ["--import", "tsx", ...command.split(" ")];
  const printed = execFileSync(process.execPath, args, { cwd: ROOT, encoding: "utf8" });
  const [table] = /^(\|.*\n)+/m.exec(printed) ?? [];
  if (table === undefined) throw new Error(`${command} printed no table`);
  return table;
}
