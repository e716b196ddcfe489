// Which port is wired to which. Router r has the ports r * ports + 0, 1, ...; after all of those, each node has one
// port of its own. Every port has an input side and an output side.
import { type NetworkConfig, refuse } from "./config/config.js";
import { MAX_NODES } from "./limits.js";

const UNWIRED = -1;

export interface Topology {
  readonly routers: number;
  readonly nodes: number;
  /** Ports of the largest router. */
  readonly ports: number;
  /** The port of node 0. */
  readonly firstNodePort: number;
  /** For a grid, the routers along each dimension. Router n serves node n. */
  readonly radix: readonly number[];
  /** By output port: the input port that its link leads to, and that link's cycles and flits a cycle. */
  readonly downstream: Int32Array;
  readonly latency: Int32Array;
  readonly bandwidth: Int32Array;
  /** By input port: the output port that feeds it. */
  readonly upstream: Int32Array;
  /** For a described network, the route (see routing.ts) at index router * nodes + destination. */
  readonly table?: Int32Array;
}

export function unwiredTopology(routers: number, nodes: number, ports: number, radix: readonly number[]): Topology {
  const firstNodePort = routers * ports;
  const perPort = (value: number): Int32Array => new Int32Array(firstNodePort + nodes).fill(value);
  const links = {
    downstream: perPort(UNWIRED),
    upstream: perPort(UNWIRED),
    latency: perPort(1),
    bandwidth: perPort(1),
  };
  return { routers, nodes, ports, firstNodePort, radix, ...links };
}

export function wire(topology: Topology, output: number, input: number, latency: number): void {
  topology.downstream[output] = input;
  topology.upstream[input] = output;
  topology.latency[output] = latency;
}

export function attachNode(topology: Topology, node: number, routerPort: number, latency: number): void {
  wire(topology, topology.firstNodePort + node, routerPort, latency);
  wire(topology, routerPort, topology.firstNodePort + node, latency);
}

/** A mesh or torus. Port 2d faces up dimension d, port 2d + 1 faces down it, and the last port faces the node. */
export function gridTopology(config: NetworkConfig): Topology {
  const radix = config.k.length > 1 ? config.k : new Array<number>(config.n).fill(config.k[0]);
  if (radix.length !== config.n) refuse(config, "k", `it lists ${radix.length} dimensions, but n is ${config.n}`);
  const routers = radix.reduce((product, k) => product * k, 1);
  if (routers > MAX_NODES) refuse(config, "k", `${radix.join(" x ")} nodes are more than the limit of ${MAX_NODES}`);
  const ports = 2 * radix.length + 1;
  const topology = unwiredTopology(routers, routers, ports, radix);
  // Folding a torus onto a chip doubles the length of its links.
  const latency = config.topology === "torus" && config.use_noc_latency ? 2 : 1;
  for (let router = 0; router < routers; router++) {
    attachNode(topology, router, (router + 1) * ports - 1, 1);
    let stride = 1;
    for (const [dimension, k] of radix.entries()) {
      const atEdge = Math.floor(router / stride) % k === k - 1;
      const facingUp = router * ports + 2 * dimension;
      const facingDown = (router + (atEdge ? 1 - k : 1) * stride) * ports + 2 * dimension + 1;
      stride *= k;
      if (atEdge && config.topology === "mesh") continue;
      wire(topology, facingUp, facingDown, latency);
      if (config.topology !== "oneway_torus") wire(topology, facingDown, facingUp, latency);
    }
  }
  return topology;
}

/** The router that a port belongs to, or is attached to. */
export function routerOf(topology: Topology, port: number): number {
  return Math.floor((port < topology.firstNodePort ? port : topology.downstream[port]) / topology.ports);
}

/** "router 5's input 1 (from router 4)". Two routers of a small torus are linked twice, so the number is needed. */
export function inputName(topology: Topology, port: number): string {
  const feeder = topology.upstream[port];
  const node = feeder - topology.firstNodePort;
  const from = node >= 0 ? `node ${node}` : `router ${routerOf(topology, feeder)}`;
  return `router ${routerOf(topology, port)}'s input ${port % topology.ports} (from ${from})`;
}
