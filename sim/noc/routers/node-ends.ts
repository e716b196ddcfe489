// The nodes' ends of the links to virtual-channel routers, where flits enter and leave the network.
import { WorkSet } from "../collections.js";
import * as flitFields from "../flits.js";
import type { Terminals } from "../terminals.js";
import type { Buffers, PacketMoves } from "./packet-moves.js";
import * as queueFields from "./queues.js";

// Bound here so that the JIT compiler folds them into the code.
const { FOLLOWING, INDEX } = flitFields;
const { HEAD, HELD, MARKS, TAIL } = queueFields;

export interface NodeEnds {
  /** The nodes' own queues in which a packet is arriving. */
  readonly arriving: WorkSet;
  /** Each node takes one flit from each of those queues. */
  eject(now: number): void;
  /** Each node that has a packet sends one flit of it, if its router has room. */
  inject(now: number): void;
}

export function createNodeEnds(vcs: number, buffers: Buffers, moves: PacketMoves, terminals: Terminals): NodeEnds {
  const { topology, vcBits, flitDelay, creditDelay, freeFrom, inService, hasFlit, hasCredit, put, take } = buffers;
  const { queueBeyond, packetSent, tailLeft } = moves;
  const { flits, busy, takeFlit, deliver } = terminals;
  const { firstNodePort } = topology;
  const vcMask = (1 << vcBits) - 1;
  const arriving = new WorkSet(inService.length);
  /** By node: the queue of its latest packet. */
  const injecting = Int32Array.from(
    { length: topology.nodes },
    (_, node) => queueBeyond((firstNodePort + node) << vcBits) + vcs - 1,
  );

  function eject(now: number): void {
    for (let at = arriving.size - 1; at >= 0; at--) {
      const queue = arriving.items[at];
      if (!hasFlit(queue, now)) continue;
      const content = take(queue, now + creditDelay[queue]);
      deliver(content & ~MARKS, (queue >> vcBits) - firstNodePort, now);
      if ((content & TAIL) === 0) continue;
      arriving.remove(queue);
      tailLeft(queue, now);
    }
  }

  /** For a node's new packet: the next channel in turn that is free and has a credit. */
  function claimInjection(node: number, now: number): boolean {
    const first = injecting[node] & ~vcMask;
    for (let step = 1; step <= vcs; step++) {
      const queue = first + (((injecting[node] & vcMask) + step) % vcs);
      if (freeFrom[queue] > now || !hasCredit(queue, now)) continue;
      freeFrom[queue] = HELD;
      injecting[node] = queue;
      return true;
    }
    return false;
  }

  function inject(now: number): void {
    for (let at = busy.size - 1; at >= 0; at--) {
      const node = busy.items[at];
      if (!(terminals.isMidPacket(node) ? hasCredit(injecting[node], now) : claimInjection(node, now))) continue;
      const queue = injecting[node];
      const flit = takeFlit(node, now);
      const content = flit | (flits[flit + INDEX] === 0 ? HEAD : 0) | (flits[flit + FOLLOWING] === 0 ? TAIL : 0);
      put(queue, content, now + flitDelay[queue]);
      if (content & MARKS) packetSent(queue, content, now, now + flitDelay[queue]);
    }
  }

  return { arriving, eject, inject };
}
