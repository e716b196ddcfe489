// Builds a program with --offload auto on one file, runs what it saves on others, and compares each run with gcc's.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MontiumError } from "../../support/errors.js";
import { seededRandom } from "../../support/random.js";

const TWO_TILES = { version: 1, fabric: "mesh", width: 2, height: 2, host: 0, tiles: 2 };
const CHIPS = ["mesh", "annabelle", "mesh", "annabelle", "two.json"];
/** In bytes. The first file is the typical one; the others end in the middle of a frame, and the last has few frames. */
const LENGTHS = [3072, 7001, 301];

export const PIPELINE_OUTCOMES = [
  "no pipeline",
  "one stage",
  "several stages",
  "copies of a stage",
  "a branching pipeline",
  "frames on the host",
  "two pipelines",
];

export function chipFor(seed: number): string {
  return CHIPS[seed % CHIPS.length];
}

function outcomesOf(pipeline, others): Set<string> {
  if (!pipeline) return new Set(["no pipeline"]);
  const { stages, links, frames, tileFrames } = pipeline;
  const branches = links.some(
    ({ from, to }) => (to === "host" ? stages.length : to) - (from === "host" ? -1 : from) > 1,
  );
  const holds = [
    false,
    stages.length === 1,
    stages.length > 1,
    stages.some(({ tiles }) => tiles.length > 1),
    branches,
    tileFrames < frames,
    others !== undefined,
  ];
  return new Set(PIPELINE_OUTCOMES.filter((_, at) => holds[at]));
}

/** `montium` is the path of the command's main.js. */
export function comparePipelined(
  text: string,
  seed: number,
  montium: string,
): { difference?: string; outcomes: Set<string> } {
  const cwd = mkdtempSync(join(tmpdir(), "montium-fuzz-"));
  const run = (command: string, ...args: string[]) => spawnSync(command, args, { cwd, encoding: "utf8" });
  const random = seededRandom(seed);
  try {
    writeFileSync(join(cwd, "program.c"), text);
    writeFileSync(join(cwd, "two.json"), JSON.stringify(TWO_TILES));
    const built = run("gcc", "-w", "-fwrapv", "-funsigned-char", "program.c", "-o", "native");
    if (built.status !== 0) throw new MontiumError(`gcc fails: ${built.stderr}`);
    let outcomes: Set<string>;
    for (const [at, length] of LENGTHS.entries()) {
      writeFileSync(
        join(cwd, "in"),
        Uint8Array.from({ length }, () => 256 * random()),
      );
      const wanted = run("./native", "in", "wanted");
      const host = at === 0 ? ["program.c", "--offload", "auto", "--emit-elf", "program.elf"] : ["program.elf"];
      const flags = ["--chip", chipFor(seed), "--arg", "in", "--arg", "got", "--json", "--max-cycles", "5000000"];
      const { stdout, stderr } = run(process.execPath, montium, "soc", "--host", ...host, ...flags);
      if (!stdout) throw new MontiumError(stderr.replace(/^[\s\S]*?error: /, ""));
      const { console, disagreed, pipeline, otherPipelines, unpipelined } = JSON.parse(stdout);
      outcomes ??= outcomesOf(pipeline, otherPipelines);
      // A fall-back prints the right result, and so would hide the fault.
      const failed = unpipelined?.find(({ reason }) => /run with it failed/.test(reason));
      if (disagreed || failed) return { outcomes, difference: failed?.reason ?? "the tiles disagreed with the host" };
      const isSame =
        console === wanted.stdout && readFileSync(join(cwd, "got")).equals(readFileSync(join(cwd, "wanted")));
      if (!isSame) return { outcomes, difference: `the output for file ${at + 1} differs from gcc` };
    }
    return { outcomes };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
