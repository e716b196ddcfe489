// `montium noc`: runs a network at one load or at several, and shows the results.
import { basename } from "node:path";
import { setFlagsFromString } from "node:v8";
import type { NetworkConfig } from "../../sim/noc/config/config.js";
import type { NocResult } from "../../sim/noc/run/measure.js";
import { type Progress, simulateNetwork } from "../../sim/noc/run/simulate.js";
import { packetRate } from "../../sim/noc/traffic/synthetic.js";
import { MontiumError } from "../../support/errors.js";
import { requireTextName, writeWhole } from "../files.js";
import { clearProgress, progressLine, UsageError } from "../terminal.js";
import { readNetworkFile, traceText } from "./network-file.js";
import { formatResult, formatSweepRow, type LoadResult, latencyPlot, resultsCsv, SWEEP_HEADER } from "./results.js";

interface NocOptions {
  readonly sweep?: readonly number[];
  readonly csv?: string;
  readonly plot?: string;
  readonly threads: number;
  readonly json?: boolean;
}

const DEADLOCK_LINES = 24;

async function runOnce(path: string, config: NetworkConfig, threads: number, progress: Progress): Promise<NocResult> {
  if (threads > 1) return (await import("./threads.js")).simulateOnThreads(config, threads, progress);
  return simulateNetwork(config, { trace: config.trace_file === "" ? undefined : traceText(path, config), progress });
}

function configsToRun(config: NetworkConfig, sweep: readonly number[] | undefined): NetworkConfig[] {
  if (sweep === undefined) return [config];
  if (config.trace_file !== "") throw new UsageError("--sweep varies injection_rate, which a trace does not use");
  const places = { ...config.places, injection_rate: "--sweep" };
  const configs = sweep.map((rate) => ({ ...config, places, injection_rate: rate }));
  // Refuses an impossible load now, and not after the others have run.
  for (const each of configs) packetRate(each);
  return configs;
}

function deadlockError({ deadlock, cycles, injectionRate }: LoadResult): MontiumError {
  const load = injectionRate === null ? "" : ` at injection_rate = ${injectionRate}`;
  const lines = deadlock.slice(0, DEADLOCK_LINES);
  if (deadlock.length > lines.length) lines.push(`and so on, ${deadlock.length} queues in all`);
  return new MontiumError(`the network deadlocked by cycle ${cycles}${load}:\n  ${lines.join("\n  ")}`);
}

export async function noc(path: string, overrides: readonly string[], options: NocOptions): Promise<void> {
  // The routers are made of many small functions. Letting V8 inline twice as many as usual saves 15% of the time.
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=2000");
  for (const output of [options.csv, options.plot]) requireTextName(output);
  const configs = configsToRun(readNetworkFile(path, overrides), options.sweep);
  const showProgress = progressLine();
  const results: LoadResult[] = [];
  for (const config of configs) {
    const load = options.sweep ? `load ${results.length + 1} of ${configs.length}, ` : "";
    const progress: Progress = (phase, cycle) => showProgress(`${load}${phase}, cycle ${cycle}`);
    const injectionRate = config.trace_file === "" ? config.injection_rate : null;
    const result = { injectionRate, ...(await runOnce(path, config, options.threads, progress)) };
    clearProgress();
    const header = results.length === 0 ? SWEEP_HEADER : "";
    if (!options.json) process.stdout.write(options.sweep ? header + formatSweepRow(result) : formatResult(result));
    results.push(result);
  }
  if (options.json) process.stdout.write(`${JSON.stringify(options.sweep ? results : results[0], null, 2)}\n`);
  if (options.csv !== undefined) writeWhole(options.csv, resultsCsv(results));
  if (options.plot !== undefined)
    writeWhole(options.plot, latencyPlot([basename(path), ...overrides].join(" "), results));
  const deadlocked = results.find((result) => result.status === "deadlock");
  if (deadlocked) throw deadlockError(deadlocked);
}
