// Lets packets that need no arbitration bypass the switch allocator.
// Most packets have both their ports to themselves. Once such a packet has won the switch, it would win again and leave
// the arbiters as they are. So it streams: its flits bypass the allocator until another packet comes to share a port.
import { WorkSet } from "../collections.js";
import type { Channels } from "./channels.js";

const NOBODY = -1;

/** Every packet that has an output channel either competes for the switch or streams. */
export interface Streaming {
  readonly competing: WorkSet;
  /** A queue has been assigned an output channel, and uses its two ports until its tail has left. */
  admit(queue: number): void;
  leavePorts(queue: number, output: number): void;
  hasPortsToItself(queue: number): boolean;
  startStreaming(queue: number): void;
  /** Sends on a flit of each streaming packet that can move. */
  stream(now: number): void;
}

export function createStreaming(channels: Channels): Streaming {
  const { vcBits, assigned, onward, selectMovable, forward } = channels;
  const { firstNodePort } = channels.topology;
  const queues = firstNodePort << vcBits;
  const competing = new WorkSet(queues);
  const streaming = new WorkSet(queues);
  const movable = new Int32Array(queues);
  /** By side of a port, input at 2p and output at 2p + 1: the packets that use it, and the streaming one among them. */
  const users = new Int32Array(2 * firstNodePort);
  const streamer = new Int32Array(2 * firstNodePort).fill(NOBODY);

  const inputSide = (queue: number): number => 2 * (queue >> vcBits);
  const outputSide = (output: number): number => 2 * (output >> vcBits) + 1;

  function hasPortsToItself(queue: number): boolean {
    return users[inputSide(queue)] + users[outputSide(assigned[queue])] === 2;
  }

  function startStreaming(queue: number): void {
    competing.remove(queue);
    streaming.add(queue);
    streamer[inputSide(queue)] = streamer[outputSide(assigned[queue])] = queue;
  }

  function stopStreaming(queue: number, output: number): void {
    streaming.remove(queue);
    streamer[inputSide(queue)] = streamer[outputSide(output)] = NOBODY;
  }

  /** One more packet uses this side of a port, so a packet that streams through it must compete again. */
  function share(side: number): void {
    users[side]++;
    const queue = streamer[side];
    if (queue === NOBODY) return;
    stopStreaming(queue, assigned[queue]);
    competing.add(queue);
  }

  function admit(queue: number): void {
    share(inputSide(queue));
    share(outputSide(assigned[queue]));
    competing.add(queue);
  }

  function leavePorts(queue: number, output: number): void {
    users[inputSide(queue)]--;
    users[outputSide(output)]--;
  }

  function stream(now: number): void {
    for (let at = selectMovable(streaming, now, movable) - 1; at >= 0; at--) {
      const queue = movable[at];
      const output = assigned[queue];
      if (!forward(queue, onward[queue], now, 0)) continue;
      stopStreaming(queue, output);
      leavePorts(queue, output);
    }
  }

  return { competing, admit, leavePorts, hasPortsToItself, startStreaming, stream };
}
