// The network papers' experiments, to set beside their figures. Run: npx tsx bench/noc-papers.ts
import { readFileSync } from "node:fs";
import { readNetworkConfig } from "../sim/noc/config/config.js";
import type { NocResult } from "../sim/noc/run/measure.js";
import { simulateNetwork } from "../sim/noc/run/simulate.js";

function run(example: string, settings: string): NocResult {
  const text = readFileSync(new URL(`../examples/noc/${example}.cfg`, import.meta.url), "utf8");
  return simulateNetwork(readNetworkConfig(text, { overrides: settings.split(" ") }));
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;

function zeroLoad(): void {
  for (const delay of [1, 0]) {
    const settings = `k=128 routing_delay=${delay} injection_rate=0.0005 sample_period=5000`;
    console.log(
      `128x128, ${4 + delay} stages, near zero load: ${run("mesh8x8", settings).packetLatency?.toFixed(1)} cycles`,
    );
  }
}

function dartSaturation(): void {
  const dart = "router=lumped vc_buf_size=5 packet_size=2 traffic=randperm sample_period=1000";
  const highest = [0, 1, 2, 3, 4].map((seed) => {
    let percent = 10;
    while (run("mesh8x8", `${dart} perm_seed=${seed} injection_rate=${(percent + 2) / 100}`).status === "stable")
      percent += 2;
    return percent / 100;
  });
  console.log(`DART, 8x8, five random permutations, highest stable load: ${highest.join(", ")}`);
}

function freedomCondition(): void {
  for (const name of ["dor", "north_last", "unrestricted", "xy_adaptive", "xy_o1turn"]) {
    const { acceptedFlitRate } = run("output-queued", `routing_function=${name} injection_rate=0.55`);
    console.log(`bit-reverse at 55%, ${name}: ${((100 * acceptedFlitRate) / 0.55).toFixed(0)}% delivered`);
  }
  const patterns = ["uniform", "bitcomp", "bitrev", "bitrot", "butterfly", "transpose", "centre"].map(
    (name) => `traffic=${name}`,
  );
  patterns.push("traffic=uniform injection_process=on_off burst_alpha=-1 burst_beta=0.03 burst_r1=1");
  const throughputs = (name: string): number[] =>
    patterns.map((pattern) => run("output-queued", `routing_function=${name} ${pattern}`).acceptedFlitRate);
  const baselines = ["dor", "yx", "west_first", "negative_first", "north_last", "dyad"];
  const theirs = baselines.map(throughputs);
  for (const name of ["xy_adaptive", "xy_o1turn"]) {
    const ours = throughputs(name);
    const ratios = theirs.map((rates) => mean(rates.map((rate, pattern) => ours[pattern] / rate)).toFixed(2));
    console.log(`${name} at 35%, over ${baselines.join(", ")}: ${ratios.join(", ")}`);
  }
}

function guarantee(): void {
  for (const load of [0, 0.1, 0.2, 0.9]) {
    const { guaranteed, packetLatency, status } = run("guaranteed", `injection_rate=${load}`);
    const { meanLatency, maxLatency, latencyBound } = guaranteed[0];
    const stream = `mean ${meanLatency.toFixed(0)}, max ${maxLatency}, bound ${latencyBound}`;
    console.log(
      `best-effort load ${load} (${packetLatency?.toFixed(1) ?? "no"} cycles, ${status}): guaranteed ${stream}`,
    );
  }
}

zeroLoad();
dartSaturation();
freedomCondition();
guarantee();
