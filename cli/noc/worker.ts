// One thread's share of a split network.
import { parentPort, workerData } from "node:worker_threads";
import { buildTopology } from "../../sim/noc/build.js";
import type { NetworkConfig } from "../../sim/noc/config/config.js";
import type { Part } from "../../sim/noc/run/link-tokens.js";
import { createShard, type Order, type Tally } from "../../sim/noc/run/shard.js";
import { MontiumError } from "../../support/errors.js";
import type { Reply } from "./threads.js";

const { config, part } = workerData as { config: NetworkConfig; part: Part };
let shard: ((order: Order) => Tally) | undefined;

function carryOut(order: Order): Reply {
  try {
    shard ??= createShard(config, buildTopology(config), { part });
    return { tally: shard(order) };
  } catch (error) {
    if (error instanceof MontiumError) return { refusal: error.message, help: error.help };
    throw error;
  }
}

parentPort?.on("message", (order: Order) => parentPort?.postMessage(carryOut(order)));
