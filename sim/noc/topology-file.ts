// Any topology, from a description file: BookSim's anynet listing, with DART's link bandwidths and routing tables.
//   router 0 node 0 router 1 2 bandwidth 2    // node 0 is attached; the link to router 1 takes 2 cycles, 2 flits wide
//   route 0 node 5 router 1 vc 0              // at router 0, packets for node 5 go to router 1, on that channel
import { MontiumError, required } from "../../support/errors.js";
import type { NetworkConfig } from "./config/config.js";
import { quote } from "./config/syntax.js";
import { MAX_DESCRIBED_NODES, MAX_LINK_BANDWIDTH, MAX_LINK_LATENCY, MAX_PORTS } from "./limits.js";
import { packRoute, routePort } from "./routing.js";
import { attachNode, routerOf, type Topology, unwiredTopology, wire } from "./topology.js";

interface Link {
  readonly latency: number;
  readonly bandwidth: number;
}

interface ListedRouter {
  readonly nodes: Map<number, Link>;
  readonly neighbours: Map<number, Link>;
}

interface ListedRoute {
  readonly router: number;
  readonly node: number;
  readonly next: number;
  readonly vc: number | undefined;
  readonly place: string;
}

interface Listing {
  readonly routers: ListedRouter[];
  /** The router of each node. */
  readonly homes: number[];
  readonly routes: ListedRoute[];
}

/** The words of one line, taken from the front. */
interface Line {
  readonly words: string[];
  readonly place: string;
}

function expected(line: Line, what: string): never {
  const found = line.words.length > 0 ? quote(line.words[0]) : "the end of the line";
  throw new MontiumError(`${line.place}: expected ${what}, not ${found}`);
}

function accept(line: Line, word: string): boolean {
  return line.words[0] === word && line.words.shift() !== undefined;
}

function number(line: Line, what: string, min: number, max: number): number {
  const value = /^\d+$/.test(line.words[0] ?? "") ? Number(line.words[0]) : Number.NaN;
  if (!(value >= min && value <= max)) expected(line, `${what} from ${min} to ${max}`);
  line.words.shift();
  return value;
}

function numbered(line: Line, word: string): number {
  if (!accept(line, word)) expected(line, `'${word}'`);
  return number(line, `a ${word} number`, 0, MAX_DESCRIBED_NODES - 1);
}

function routerLine(listing: Listing, line: Line, config: NetworkConfig): void {
  const listed = (router: number): ListedRouter =>
    (listing.routers[router] ??= { nodes: new Map(), neighbours: new Map() });
  const router = numbered(line, "router");
  const { nodes, neighbours } = listed(router);
  while (line.words.length > 0) {
    const isNode = line.words[0] === "node";
    const other = numbered(line, isNode ? "node" : "router");
    const latency = /^\d/.test(line.words[0] ?? "") ? number(line, "a latency", 1, MAX_LINK_LATENCY) : 1;
    const bandwidth = !isNode && accept(line, "bandwidth") ? number(line, "a bandwidth", 1, MAX_LINK_BANDWIDTH) : 1;
    if (bandwidth > 1 && config.router !== "lumped") {
      throw new MontiumError(`${line.place}: a bandwidth above 1 needs router = lumped`);
    }
    if (isNode) listing.homes[other] ??= router;
    if (isNode && listing.homes[other] !== router) {
      throw new MontiumError(`${line.place}: node ${other} is already attached to router ${listing.homes[other]}`);
    }
    if (!isNode && other === router) throw new MontiumError(`${line.place}: router ${router} is linked to itself`);
    (isNode ? nodes : neighbours).set(other, { latency, bandwidth });
    if (!isNode && !listed(other).neighbours.has(router))
      listed(other).neighbours.set(router, { latency: 1, bandwidth: 1 });
  }
}

function routeLine(line: Line, config: NetworkConfig): ListedRoute {
  const [router, node, next] = [numbered(line, "route"), numbered(line, "node"), numbered(line, "router")];
  const vc = accept(line, "vc") ? number(line, "a virtual channel", 0, config.num_vcs - 1) : undefined;
  if (line.words.length > 0) expected(line, "'vc' or the end of the line");
  return { router, node, next, vc, place: line.place };
}

function readListing(config: NetworkConfig): Listing {
  const listing: Listing = { routers: [], homes: [], routes: [] };
  for (const [index, text] of config.description.split(/\r\n?|\n/).entries()) {
    const words: string[] =
      text
        .replace(/(\/\/|#).*/, "")
        .toLowerCase()
        .match(/\S+/g) ?? [];
    const line = { words, place: `${config.network_file}:${index + 1}` };
    if (words.length > 8 * MAX_PORTS) throw new MontiumError(`${line.place}: a router has at most ${MAX_PORTS} ports`);
    // BookSim also lets a line start with a node, and then name its router.
    if (words[0] === "node") words.unshift(...words.splice(2, 2));
    if (words[0] === "route") listing.routes.push(routeLine(line, config));
    else if (words.length > 0) routerLine(listing, line, config);
  }
  for (const [what, items] of [["router", listing.routers] as const, ["node", listing.homes] as const]) {
    const gap = items.length === 0 ? 0 : items.findIndex((_, index) => !(index in items));
    if (gap >= 0)
      throw new MontiumError(`${config.network_file}: there is no ${what} ${gap}`, "number them from 0, without gaps");
  }
  return listing;
}

/** A router's ports serve its nodes and then its neighbours, each in rising order. */
function portOf({ nodes, neighbours }: ListedRouter, kind: "node" | "router", other: number): number {
  const before = [...(kind === "node" ? nodes : neighbours).keys()].filter((each) => each < other).length;
  return kind === "node" ? before : nodes.size + before;
}

function wireListing({ routers, homes }: Listing, fileName: string): Topology {
  const ports = Math.max(...routers.map(({ nodes, neighbours }) => nodes.size + neighbours.size));
  if (ports > MAX_PORTS)
    throw new MontiumError(`${fileName}: a router has ${ports} ports, and the limit is ${MAX_PORTS}`);
  const topology = unwiredTopology(routers.length, homes.length, ports, []);
  for (const [router, listed] of routers.entries()) {
    for (const [node, link] of listed.nodes) {
      attachNode(topology, node, router * ports + portOf(listed, "node", node), link.latency);
    }
    for (const [other, link] of listed.neighbours) {
      const output = router * ports + portOf(listed, "router", other);
      wire(topology, output, other * ports + portOf(routers[other], "router", router), link.latency);
      topology.bandwidth[output] = link.bandwidth;
    }
  }
  return topology;
}

/** Dijkstra's algorithm: for each router, the port of `start` on the quickest path to it, or -1. */
function firstPorts(topology: Topology, start: number): Int32Array {
  const { routers, ports, downstream, latency } = topology;
  const first = new Int32Array(routers).fill(-1);
  const distance = new Float64Array(routers).fill(Number.POSITIVE_INFINITY);
  const frontier = new Set([start]);
  distance[start] = 0;
  while (frontier.size > 0) {
    let nearest = -1;
    for (const router of frontier) {
      if (nearest < 0 || (distance[router] - distance[nearest] || router - nearest) < 0) nearest = router;
    }
    frontier.delete(nearest);
    for (let output = nearest * ports; output < (nearest + 1) * ports; output++) {
      if (downstream[output] < 0) continue;
      const next = routerOf(topology, downstream[output]);
      if (distance[nearest] + latency[output] >= distance[next]) continue;
      distance[next] = distance[nearest] + latency[output];
      first[next] = nearest === start ? output % ports : first[nearest];
      frontier.add(next);
    }
  }
  return first;
}

function routingTable(topology: Topology, listing: Listing, config: NetworkConfig): Int32Array {
  const table = new Int32Array(topology.routers * topology.nodes);
  for (const [router, listed] of listing.routers.entries()) {
    const first = firstPorts(topology, router);
    for (const [node, home] of listing.homes.entries()) {
      const port = home === router ? portOf(listed, "node", node) : first[home];
      if (port < 0)
        throw new MontiumError(`${config.network_file}: no path leads from router ${router} to node ${node}`);
      table[router * topology.nodes + node] = packRoute(port, 0, config.num_vcs - 1);
    }
  }
  for (const { router, node, next, vc, place } of listing.routes) {
    const listed = listing.routers[router];
    if (!listed?.neighbours.has(next))
      throw new MontiumError(`${place}: router ${router} has no link to router ${next}`);
    if (node >= topology.nodes) throw new MontiumError(`${place}: there is no node ${node}`);
    table[router * topology.nodes + node] = packRoute(
      portOf(listed, "router", next),
      vc ?? 0,
      vc ?? config.num_vcs - 1,
    );
  }
  return table;
}

/** Quickest paths cannot loop, so every loop passes a router that a `route` line changed. */
function checkArrival(topology: Topology, routes: readonly ListedRoute[]): void {
  const table = required(topology.table, "routing table");
  const arrives = new Uint8Array(table.length);
  for (const { router, node, place } of routes) {
    const visited: number[] = [];
    for (let port = router * topology.ports; port < topology.firstNodePort; ) {
      const at = routerOf(topology, port);
      const entry = at * topology.nodes + node;
      if (arrives[entry]) break;
      if (visited.push(entry) > topology.routers)
        throw new MontiumError(`${place}: packets for node ${node} go round in a loop`);
      port = topology.downstream[at * topology.ports + routePort(table[entry])];
    }
    for (const entry of visited) arrives[entry] = 1;
  }
}

export function describedTopology(config: NetworkConfig): Topology {
  const listing = readListing(config);
  const wired = wireListing(listing, config.network_file);
  const topology = { ...wired, table: routingTable(wired, listing, config) };
  checkArrival(topology, listing.routes);
  return topology;
}
