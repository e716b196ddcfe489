// Runs a whole program with --offload, on tiles so small that its loops are cut into pieces, and compares it with gcc.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MontiumError } from "../../support/errors.js";

export const SMALL_MEMORIES = ["--param", "MEM_ADDR_WIDTH=7"];

export interface OffloadResult {
  difference?: string;
  /** How the functions ran: on the host, whole on a tile, or in pieces. */
  outcomes: Set<string>;
}

export const OUTCOMES = ["left on the host", "whole on a tile", "in stages", "pieces in turn", "pieces side by side"];

function outcomeOf({ tileCalls, pieces }): string {
  if (!tileCalls) return "left on the host";
  if (!pieces) return "whole on a tile";
  return /stage/.test(pieces) ? "in stages" : /in turn/.test(pieces) ? "pieces in turn" : "pieces side by side";
}

/** `montium` is the path of the command's main.js, which may be that of an earlier release. */
export function compareOffloaded(text: string, names: string[], montium: string): OffloadResult {
  const cwd = mkdtempSync(join(tmpdir(), "montium-fuzz-"));
  const run = (command: string, ...args: string[]) => spawnSync(command, args, { cwd, encoding: "utf8" });
  try {
    writeFileSync(join(cwd, "program.c"), text);
    const built = run("gcc", "-w", "-funsigned-char", "program.c", "-o", "native");
    if (built.status !== 0) throw new MontiumError(`gcc fails: ${built.stderr}`);
    const wanted = run("./native");
    const flags = ["--host", "program.c", "--offload", names.join(), ...SMALL_MEMORIES, "--fast", "--json"];
    const { stdout, stderr } = run(process.execPath, montium, "soc", ...flags);
    if (!stdout) throw new MontiumError(stderr.replace(/^[\s\S]*?error: /, ""));
    const { console, host, functions, disagreed } = JSON.parse(stdout);
    const outcomes = new Set<string>(functions.map(outcomeOf));
    // A fall-back prints the right result, and so would hide the fault. Earlier releases only gave it as a reason.
    if (disagreed || functions.some(({ reason }) => /results changed/.test(reason)))
      return { outcomes, difference: "the tiles disagreed with the host" };
    if (host.exitStatus !== wanted.status)
      return { outcomes, difference: `the exit status differs from gcc: ${host.exitStatus} for ${wanted.status}` };
    return { outcomes, difference: console === wanted.stdout ? undefined : "the output differs from gcc" };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
