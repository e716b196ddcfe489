// Switch allocation and traversal in the staged routers.
import type { NetworkConfig } from "../config/config.js";
import { Allocator } from "./allocator.js";
import type { Channels } from "./channels.js";
import { createStreaming } from "./streaming.js";

export interface Switches {
  /** A queue has been assigned an output channel, and competes for the switch until its tail has left. */
  admit(queue: number): void;
  allocateSwitches(now: number): void;
}

export function traversalDelay(config: NetworkConfig): number {
  return config.st_prepare_delay + config.st_final_delay;
}

/** A stage of several cycles is not pipelined: work that is ready at `ready` starts with the router's next batch. */
export function nextBatch(starts: Int32Array, router: number, ready: number, delay: number): number {
  if (starts[router] < ready) starts[router] = Math.max(ready, starts[router] + delay);
  return starts[router];
}

export function createSwitches(config: NetworkConfig, channels: Channels): Switches {
  const { input_speedup: inputSpeedup, output_speedup: outputSpeedup, num_vcs: vcs } = config;
  const { vcBits, assigned, onward, selectMovable, forward } = channels;
  const { routers, ports, firstNodePort } = channels.topology;
  const vcMask = (1 << vcBits) - 1;
  const delay = traversalDelay(config);
  /** Whether every flit that wins the switch finds its link free. */
  const isPlain = outputSpeedup === 1 && delay === 1;
  const { competing, admit, leavePorts, hasPortsToItself, startStreaming, stream } = createStreaming(channels);
  const movable = new Int32Array(firstNodePort << vcBits);
  const allocator = new Allocator(config.sw_allocator, firstNodePort * Math.max(inputSpeedup, outputSpeedup));
  /** By switch input: the channel that goes first when several want the same output. */
  const favouredVc = Int32Array.from({ length: firstNodePort * inputSpeedup }, (_, input) => input % inputSpeedup);
  const batches = new Int32Array(routers).fill(-delay);
  const linkFreeAt = new Int32Array(firstNodePort);
  const winners: number[] = [];

  /** With a speedup, a port has several inputs to the switch, and its channels are dealt out among them. */
  function switchInput(queue: number): number {
    return inputSpeedup === 1 ? queue >> vcBits : (queue >> vcBits) * inputSpeedup + ((queue & vcMask) % inputSpeedup);
  }

  function switchOutput(queue: number): number {
    const port = assigned[queue] >> vcBits;
    return outputSpeedup === 1 ? port : port * outputSpeedup + (((queue >> vcBits) % ports) % outputSpeedup);
  }

  /** Returns whether the packet has more flits. */
  function traverse(queue: number, now: number, linkWait: number): boolean {
    const output = assigned[queue];
    const following = (queue & vcMask) + inputSpeedup;
    favouredVc[switchInput(queue)] = inputSpeedup === 1 ? following : following % vcs;
    if (!forward(queue, onward[queue], now, linkWait)) return true;
    competing.remove(queue);
    leavePorts(queue, output);
    return false;
  }

  function winUncontested(queue: number, now: number): void {
    allocator.grantUncontested(switchInput(queue), switchOutput(queue));
    if (traverse(queue, now, 0)) startStreaming(queue);
  }

  function request(now: number, mayStream: boolean): void {
    for (let at = selectMovable(competing, now, movable) - 1; at >= 0; at--) {
      const queue = movable[at];
      const input = switchInput(queue);
      if (mayStream && hasPortsToItself(queue)) winUncontested(queue, now);
      else allocator.request(input, switchOutput(queue), (queue - favouredVc[input]) & vcMask, queue);
    }
  }

  function grant(now: number): void {
    for (let at = allocator.allocate() - 1; at >= 0; at--) {
      if (isPlain) traverse(allocator.grants[at], now, 0);
      else winners.push(allocator.grants[at]);
    }
  }

  /** A flit joins the next batch to cross the switch. Those of a batch for one link take it in turn. */
  function traverseInBatches(now: number): void {
    for (const queue of winners.sort((a, b) => a - b)) {
      const port = assigned[queue] >> vcBits;
      const departure = Math.max(nextBatch(batches, (port / ports) | 0, now, delay), linkFreeAt[port]);
      linkFreeAt[port] = departure + 1;
      traverse(queue, now, departure - now);
    }
    winners.length = 0;
  }

  function allocateSwitches(now: number): void {
    stream(now);
    for (let iteration = 0; iteration < allocator.iterations; iteration++) {
      // After the first iteration, a port may have lost its other user and yet have carried that one's tail.
      request(now, isPlain && iteration === 0);
      grant(now);
    }
    if (!isPlain) traverseInBatches(now);
  }

  return { admit, allocateSwitches };
}
