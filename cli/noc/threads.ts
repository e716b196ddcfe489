// Runs one measurement with the network split over worker threads. They exchange link tokens among themselves; this
// thread only tells them how far to run, and adds up what they counted.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { buildTopology } from "../../sim/noc/build.js";
import type { NetworkConfig } from "../../sim/noc/config/config.js";
import { splitNetwork } from "../../sim/noc/run/link-tokens.js";
import { measure, type NocResult } from "../../sim/noc/run/measure.js";
import { mergeTallies, type Order, type Tally } from "../../sim/noc/run/shard.js";
import type { Progress } from "../../sim/noc/run/simulate.js";
import { MontiumError } from "../../support/errors.js";

/** An exception loses its class between threads, so a refusal travels as data. */
export type Reply = { readonly tally: Tally } | { readonly refusal: string; readonly help: string | undefined };

async function ask(worker: Worker, order: Order): Promise<Tally> {
  worker.postMessage(order);
  const [reply] = (await once(worker, "message")) as [Reply];
  if ("refusal" in reply) throw new MontiumError(reply.refusal, reply.help);
  return reply.tally;
}

export async function simulateOnThreads(
  config: NetworkConfig,
  threads: number,
  progress: Progress,
): Promise<NocResult> {
  const topology = buildTopology(config);
  const measurement = measure(config, topology, false);
  let step = measurement.next();
  const workers = splitNetwork(config, topology, threads).map(
    (part) => new Worker(new URL("./worker.js", import.meta.url), { workerData: { config, part } }),
  );
  try {
    while (!step.done) {
      const order = step.value;
      const tally = mergeTallies(await Promise.all(workers.map((worker) => ask(worker, order))));
      progress(order.phase, tally.now);
      step = measurement.next(tally);
    }
    return step.value;
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
