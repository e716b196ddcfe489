// The DMA engine of the host's network interface, which is our design. Its channels run side by side. They take turns
// at the data memory's one port, in the cycles in which the core leaves that free.
import type { HostMemory } from "../ridecore/memory.js";
import { DmaChannel, type DmaTarget } from "./dma-channel.js";

export class DmaEngine {
  /** The channels that have not reached the end of their chain. The one that had the port last is at the back. */
  running: DmaChannel[] = [];
  /** The cycles in which it used the port. */
  accesses = 0;

  start(target: DmaTarget, chain: number): DmaChannel {
    const channel = new DmaChannel(target, chain);
    this.running.push(channel);
    return channel;
  }

  stop(channel: DmaChannel | undefined): void {
    this.running = this.running.filter((other) => other !== channel);
  }

  isRunning(channel: DmaChannel | undefined): boolean {
    return channel !== undefined && this.running.includes(channel);
  }

  /** Returns whether anything moved. */
  step(memory: HostMemory, isPortFree: boolean): boolean {
    const { running } = this;
    let user: DmaChannel | undefined;
    for (const channel of running) {
      channel.hasMoved = false;
      if (channel.step(memory, isPortFree && !user)) user = channel;
    }
    // Storing part of a word wastes the port, so it waits for a cycle that nobody else wants.
    if (isPortFree) user ??= running.find((channel) => channel.store(memory));
    if (user) {
      running.push(...running.splice(running.indexOf(user), 1));
      this.accesses++;
    }
    if (running.some(({ isDone }) => isDone)) this.running = running.filter(({ isDone }) => !isDone);
    return running.some(({ hasMoved }) => hasMoved);
  }
}
