// Simulated cycles per second of CPU time, for the pipeline and the interpreter. Run: npx tsx bench/ridecore.ts
import { readdirSync, readFileSync } from "node:fs";
import { createHost, runUntilStopped } from "../sim/ridecore/host.js";
import { type HostImage, readHexImage } from "../sim/ridecore/image.js";

const CYCLES = 5_000_000;
const folder = new URL("../test/ridecore/programs/", import.meta.url);

/** Runs the program again and again. Loading it is not timed. */
function millionsPerSecond(image: HostImage, fast: boolean): string {
  let [cycles, microseconds] = [0, 0];
  while (cycles < CYCLES) {
    const core = createHost(image, { fast });
    const before = process.cpuUsage();
    runUntilStopped(core.state, {}, () => core.step());
    const { user, system } = process.cpuUsage(before);
    microseconds += user + system;
    cycles += core.state.cycles;
  }
  return (cycles / microseconds).toFixed(1);
}

for (const name of readdirSync(folder).filter((file) => file.endsWith(".hex") && file !== "empty.hex")) {
  const image = readHexImage(readFileSync(new URL(name, folder), "utf8"), name);
  console.log(
    `${name.padEnd(12)} pipeline ${millionsPerSecond(image, false)} M/s, interpreter ${millionsPerSecond(image, true)} M/s`,
  );
}
