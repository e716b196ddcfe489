// Puts a network together from the parts that its configuration names.
import { hasOutputQueues, type NetworkConfig, refuse } from "./config/config.js";
import { findDeadlock, type Wait } from "./deadlock.js";
import { MAX_BUFFERED_FLITS, MAX_VIRTUAL_CHANNELS } from "./limits.js";
import type { Network } from "./network.js";
import { guarVcNetwork } from "./routers/guarvc.js";
import { lumpedNetwork } from "./routers/lumped.js";
import { outputQueuedNetwork } from "./routers/output-queued.js";
import { outputQueueName } from "./routers/output-queues.js";
import { channelName } from "./routers/queues.js";
import { stagedNetwork } from "./routers/staged.js";
import { createTerminals, type Receiver } from "./terminals.js";
import { gridTopology, type Topology } from "./topology.js";
import { describedTopology } from "./topology-file.js";

const BUILDERS = {
  iq: stagedNetwork,
  lumped: lumpedNetwork,
  oq: outputQueuedNetwork,
  voq: outputQueuedNetwork,
  guarvc: guarVcNetwork,
};

export function buildTopology(config: NetworkConfig): Topology {
  return config.topology === "anynet" ? describedTopology(config) : gridTopology(config);
}

export function buildNetwork(config: NetworkConfig, topology: Topology, receive: Receiver): Network {
  const queuesPerPort = hasOutputQueues(config) ? topology.ports : config.num_vcs;
  const queues = topology.downstream.length * queuesPerPort;
  if (queues > MAX_VIRTUAL_CHANNELS) {
    refuse(config, "num_vcs", `the network would have ${queues} queues, and the limit is ${MAX_VIRTUAL_CHANNELS}`);
  }
  const capacity = queues * config.vc_buf_size;
  if (capacity > MAX_BUFFERED_FLITS) {
    const problem = `the buffers would hold ${capacity} flits, and the limit is ${MAX_BUFFERED_FLITS}`;
    refuse(config, "vc_buf_size", problem, "lower vc_buf_size, num_vcs or k");
  }
  const { nodes } = topology;
  const sources = config.router === "guarvc" ? nodes * config.num_vcs : nodes;
  return BUILDERS[config.router](config, topology, createTerminals(nodes, sources, capacity + nodes, receive));
}

/** A circle of queues that wait for each other, one sentence a queue. Empty when there is none. */
export function explainDeadlock(config: NetworkConfig, topology: Topology, waits: readonly Wait[]): string[] {
  return findDeadlock(waits, (queue) =>
    hasOutputQueues(config) ? outputQueueName(topology, queue) : channelName(config, topology, queue),
  );
}
