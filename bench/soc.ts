// Every example kernel on the whole chip, checked against `run`, as a table. Run: npx tsx bench/soc.ts [CHIP] [NAME...]
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import type { SocResult } from "../cli/soc/types.js";
import { kernelCase, montium } from "./command.js";

const folder = fileURLToPath(new URL("../examples/kernels/", import.meta.url));
const [chip = "mesh", ...only] = process.argv.slice(2);

const names = readdirSync(folder)
  .filter((file) => file.endsWith(".json"))
  .map((file) => file.replace(".json", ""));
console.log(
  "| Kernel | Configure | Transfer | Compute | End to end | Host alone | Speed-up | Repeated |\n| --- | --: | --: | --: | --: | --: | --: | --: |",
);
for (const name of only.length > 0 ? only : names) {
  const { outputs, tiles, host, hostAlone, repeated } = montium<SocResult>("soc", ...kernelCase(name), "--chip", chip);
  if (!isDeepStrictEqual(outputs, montium<SocResult>("run", ...kernelCase(name)).outputs)) {
    console.error(`${name}: the outputs differ from those of run`);
    process.exitCode = 1;
  }
  const cycles = [tiles[0].configure, tiles[0].transfer, tiles[0].compute, host.cycles, hostAlone?.cycles];
  const cells = [
    ...cycles.map((count) => count?.toLocaleString("en-US")),
    hostAlone?.speedUp.toFixed(2),
    repeated?.cycles.toLocaleString("en-US"),
  ];
  console.log(`| ${name}${hostAlone?.emulatesFloats ? " (float)" : ""} | ${cells.join(" | ")} |`);
}
