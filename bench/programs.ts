// Whole programs of examples/ under --offload auto, against the host alone.
// After a build, run: npx tsx bench/programs.ts FILE...
import type { SocResult } from "../cli/soc/types.js";
import { required } from "../support/errors.js";
import { montium } from "./command.js";
import { printHeader, printRow } from "./markdown.js";

printHeader(["Program", "Host alone", "Built with", "With tiles", "Speed-up"]);
for (const path of process.argv.slice(2)) {
  const { host, hostAlone, disagreed } = montium<SocResult>("soc", "--host", path, "--offload", "auto");
  if (disagreed) throw new Error(`the tiles and the host disagree on ${path}`);
  const { cycles, flags, speedUp } = required(hostAlone, "baseline");
  printRow([`\`examples/${path}\``, cycles, `\`${flags}\``, host.cycles, speedUp.toFixed(2)]);
}
