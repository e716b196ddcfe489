// The packet-switched mesh of Wolkotte et al., with guaranteed and best-effort traffic: the router cells, the nodes'
// ends of their wires, and the reservation of channels. Source c * nodes + n sends from node n on channel c.
import { type NetworkConfig, refuse } from "../config/config.js";
import { DESTINATION, NONE, ROUTERS_PASSED } from "../flits.js";
import { MAX_CELL_NODES } from "../limits.js";
import type { Network, ReservedStream } from "../network.js";
import type { Terminals } from "../terminals.js";
import { routerOf, type Topology } from "../topology.js";
import { BEST_EFFORT_VC, createRouterCells, flitWire, MAX_VCS, roomWire, UNRESERVED } from "./guarvc-cell.js";

function checkConfig(config: NetworkConfig, topology: Topology): void {
  if (config.topology !== "mesh") refuse(config, "router", "guarvc needs topology = mesh");
  if (topology.nodes > MAX_CELL_NODES) refuse(config, "k", `a guarvc mesh has at most ${MAX_CELL_NODES} nodes`);
  if (config.num_vcs > MAX_VCS) refuse(config, "num_vcs", `guarvc has at most ${MAX_VCS} virtual channels`);
  if (config.vc_buf_size < 2) refuse(config, "vc_buf_size", "guarvc needs queues of 2 flits or more for its guarantee");
}

function meshDistance(radix: readonly number[], from: number, to: number): number {
  let distance = 0;
  let stride = 1;
  for (const k of radix) {
    distance += Math.abs((Math.floor(from / stride) % k) - (Math.floor(to / stride) % k));
    stride *= k;
  }
  return distance;
}

/** The output ports of a shortest path between two nodes that uses only open links, found breadth first. */
function openPath(
  topology: Topology,
  from: number,
  to: number,
  isOpen: (output: number) => boolean,
): number[] | undefined {
  const { ports, downstream, firstNodePort } = topology;
  if (!isOpen(firstNodePort + from)) return undefined;
  const paths = new Map([[from, [firstNodePort + from]]]);
  for (const [router, path] of paths) {
    for (let output = router * ports; output < (router + 1) * ports; output++) {
      if (downstream[output] < 0 || !isOpen(output)) continue;
      if (downstream[output] === firstNodePort + to) return [...path, output];
      const next = routerOf(topology, downstream[output]);
      if (!paths.has(next)) paths.set(next, [...path, output]);
    }
  }
  return undefined;
}

/** `roundRobin` replaces the static schedule by that order of routers; the result is the same. */
export function guarVcNetwork(
  config: NetworkConfig,
  topology: Topology,
  terminals: Terminals,
  roundRobin?: readonly number[],
): Network {
  checkConfig(config, topology);
  const { nodes, downstream, firstNodePort, radix } = topology;
  const { flits, busy, unsent } = terminals;
  const vcs = config.num_vcs;
  const { kernel, feeder, evaluate, hasRoom } = createRouterCells(config, topology, flits, roundRobin);
  const lastVc = new Int32Array(nodes);
  const streamRouters = new Int32Array(nodes * vcs);
  /** The flit wires that nodes drive in this cycle. */
  const driven: number[] = [];
  let cycle = 0;
  for (let node = 0; node < nodes; node++) kernel.drive(roomWire(firstNodePort + node), (1 << vcs) - 1);

  /** A node's link is shared round robin like any other. */
  function inject(node: number): void {
    const port = downstream[firstNodePort + node];
    for (let step = 1; step <= vcs && kernel.wires[flitWire(port)] === NONE; step++) {
      const vc = (lastVc[node] + step) % vcs;
      const source = vc * nodes + node;
      if (unsent[source] === 0 || !hasRoom(port * vcs + vc)) continue;
      const flit = terminals.takeFlit(source, cycle);
      // Cells may not count in the flit as it passes, since they can be evaluated twice.
      flits[flit + ROUTERS_PASSED] =
        vc === BEST_EFFORT_VC ? meshDistance(radix, node, flits[flit + DESTINATION]) + 1 : streamRouters[source];
      lastVc[node] = vc;
      kernel.drive(flitWire(port), flit * MAX_VCS + vc);
      driven.push(flitWire(port));
    }
  }

  function eject(node: number): void {
    const arriving = kernel.wires[flitWire(firstNodePort + node)];
    if (arriving !== NONE) terminals.deliver((arriving / MAX_VCS) | 0, node, cycle);
  }

  function step(now: number): void {
    cycle = now;
    // A node may finish another source than the one at hand, and so shorten the set by more than one.
    for (let at = busy.size - 1; at >= 0; at = Math.min(at, busy.size) - 1) inject(busy.items[at] % nodes);
    kernel.settle(evaluate);
    kernel.tick(eject);
    for (let wire = driven.pop(); wire !== undefined; wire = driven.pop()) kernel.drive(wire, NONE);
  }

  function freeVc(output: number): number {
    for (let vc = BEST_EFFORT_VC + 1; vc < vcs; vc++) if (feeder[output * vcs + vc] === UNRESERVED) return vc;
    return UNRESERVED;
  }

  function reserve(from: number, to: number): ReservedStream | undefined {
    const path = openPath(topology, from, to, (output) => freeVc(output) !== UNRESERVED);
    if (path === undefined) return undefined;
    const channels = path.map(freeVc);
    for (const [hop, output] of path.entries()) {
      // No queue feeds the node's own link, so any number marks that one as taken.
      feeder[output * vcs + channels[hop]] = hop === 0 ? 0 : downstream[path[hop - 1]] * vcs + channels[hop - 1];
    }
    const source = channels[0] * nodes + from;
    streamRouters[source] = path.length - 1;
    const pause = (paused: boolean): void => {
      const wire = roomWire(firstNodePort + to);
      const bit = 1 << channels[path.length - 1];
      kernel.drive(wire, paused ? kernel.wires[wire] & ~bit : kernel.wires[wire] | bit);
    };
    const release = (): void => {
      pause(false);
      for (const [hop, output] of path.entries()) feeder[output * vcs + channels[hop]] = UNRESERVED;
    };
    // A flit waits at most one round of the channels at each link, and the flits of a packet follow a round apart.
    return { source, bound: (size) => vcs * (path.length + size - 1), pause, release };
  }

  // Dimension-order routing on a mesh cannot deadlock, and reserved streams share no queue.
  return { terminals, step, reserve, waits: () => [] };
}
