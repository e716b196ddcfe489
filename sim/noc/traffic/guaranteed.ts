// Guaranteed streams beside the best-effort traffic: each sends one packet every period, on channels of its own.
import { type NetworkConfig, refuse } from "../config/config.js";
import type { Network } from "../network.js";

export interface StreamResult {
  readonly source: number;
  readonly destination: number;
  readonly packets: number;
  readonly meanLatency: number;
  readonly maxLatency: number;
  readonly latencyBound: number;
}

export interface GuaranteedTraffic {
  /** Sends the packets that are due, tagged with the complement of their stream's index, so below zero. */
  generate(now: number): void;
  arrived(tag: number, latency: number): void;
  results(): StreamResult[];
}

export function guaranteedTraffic(config: NetworkConfig, nodes: number, network: Network): GuaranteedTraffic {
  const { guaranteed_packet_size: size, guaranteed_period: period } = config;
  const streams = (network.reserve ? config.guaranteed_streams : []).map(([source, destination]) => {
    if (Math.max(source, destination) >= nodes) refuse(config, "guaranteed_streams", `the nodes are 0 to ${nodes - 1}`);
    const problem = `no path from node ${source} to node ${destination} has a free channel on every link`;
    const reserved = network.reserve?.(source, destination) ?? refuse(config, "guaranteed_streams", problem);
    return { source, destination, reserved, packets: 0, sum: 0, maxLatency: 0 };
  });
  if (streams.length > 0 && period < size * config.num_vcs) {
    const help = `a stream is sure of one flit in ${config.num_vcs} cycles, so the period is at least ${size * config.num_vcs}`;
    refuse(config, "guaranteed_period", "it asks for more than can be guaranteed", help);
  }

  function generate(now: number): void {
    if (streams.length === 0 || now % period !== 0) return;
    for (const [index, { reserved, destination }] of streams.entries()) {
      if (network.terminals.unsent[reserved.source] > 0) throw new Error("a guaranteed stream fell behind its rate");
      network.terminals.send(reserved.source, { destination, size, created: now, tag: ~index });
    }
  }

  function arrived(tag: number, latency: number): void {
    const stream = streams[~tag];
    stream.packets++;
    stream.sum += latency;
    stream.maxLatency = Math.max(stream.maxLatency, latency);
  }

  function results(): StreamResult[] {
    return streams.map(({ source, destination, packets, sum, maxLatency, reserved }) => {
      const meanLatency = packets === 0 ? 0 : sum / packets;
      return { source, destination, packets, meanLatency, maxLatency, latencyBound: reserved.bound(size) };
    });
  }

  return { generate, arrived, results };
}
