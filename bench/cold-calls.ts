// One cold call of each everyday integer kernel's binary on the chip, in both its forms, as a table.
// Run: npx tsx bench/cold-calls.ts
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { SocResult } from "../cli/soc/types.js";
import { sumOf } from "../support/lists.js";
import { grouped } from "../support/wording.js";
import { EXAMPLES, montium, printedBy } from "./command.js";

interface Case {
  entry: string;
  sizes?: Record<string, number>;
  hostCycles?: number;
}

const scratch = mkdtempSync(join(tmpdir(), "montium-bench-"));
const speedUps: number[][] = [];

function measure(name: string, { entry, sizes = {} }: Case, hostCycles: number): void {
  const binary = join(scratch, `${name}.mcfg`);
  const sizeFlags = Object.entries(sizes).flatMap(([pointer, size]) => ["--size", `${pointer}=${size}`]);
  printedBy("compile", `everyday/${name}.c`, "--entry", entry, ...sizeFlags, "-o", binary);
  const [block, best] = [["--no-stream"], []].map((flags) =>
    montium<SocResult>("soc", binary, "--input", `everyday/${name}.json`, "--no-compare", ...flags),
  );
  if (!isDeepStrictEqual(block.outputs, best.outputs)) throw new Error(`the two forms of ${name} differ`);
  const { configure, transfer, compute, stalled } = best.tiles[0];
  const cycles = [hostCycles, block.host.cycles, best.host.cycles, configure, transfer, compute + stalled];
  speedUps.push([block, best].map(({ host }) => hostCycles / host.cycles));
  console.log(`| ${name} | ${cycles.map(grouped).join(" | ")} | ${(hostCycles / best.host.cycles).toFixed(2)} |`);
}

console.log("| Kernel | Host alone | Block form | As `soc` runs it | Configure | Transfer | Run | Speed-up |");
console.log("| --- | --: | --: | --: | --: | --: | --: | --: |");
try {
  for (const file of readdirSync(join(EXAMPLES, "everyday")).filter((one) => one.endsWith(".json"))) {
    const kernel: Case = JSON.parse(readFileSync(join(EXAMPLES, "everyday", file), "utf8"));
    if (kernel.hostCycles) measure(file.replace(".json", ""), kernel, kernel.hostCycles);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
const [inBlockMode, withLanes] = [0, 1].map((form) =>
  Math.exp(sumOf(speedUps, (both) => Math.log(both[form])) / speedUps.length).toFixed(2),
);
console.log(`| Geometric mean of the speed-ups | | ${inBlockMode} | | | | | ${withLanes} |`);
