// Routing functions: where a head flit goes next, and on which virtual channels. They are parts that any router uses.
import { required } from "../../support/errors.js";
import { hasOutputQueues, type NetworkConfig, refuse } from "./config/config.js";
import * as flitFields from "./flits.js";
import type { Topology } from "./topology.js";
import { scramble } from "./traffic/random.js";
import { EAST, NORTH, TURN_MODELS, type TurnModel, WEST } from "./turn-models.js";

// Bound here so that the JIT compiler folds them into the code.
const { CREATED, DESTINATION, ROUTE_STATE, SOURCE } = flitFields;

/** Ports are numbered within the router. Returns a packed route. */
export type Routing = (router: number, input: number, vc: number, flit: number) => number;

/** For adaptive routing: the share, from 0 to 1, of the space toward an output that is free. */
export type Room = (router: number, input: number, output: number) => number;

export function packRoute(port: number, firstVc: number, lastVc: number): number {
  return (port << 16) | (firstVc << 8) | lastVc;
}

export const routePort = (route: number): number => route >> 16;
export const routeFirstVc = (route: number): number => (route >> 8) & 255;
export const routeLastVc = (route: number): number => route & 255;

/** DyAD routes deterministically until a queue is this full. */
const DYAD_CONGESTION = 0.6;

interface Context {
  readonly config: NetworkConfig;
  readonly topology: Topology;
  readonly flits: Int32Array;
  readonly room: Room;
  readonly localPort: number;
  readonly lastVc: number;
  /** Of router r in dimension d, at r * dimensions + d. */
  readonly coordinates: Int32Array;
}

function gridCoordinates({ routers, radix }: Topology): Int32Array {
  const coordinates = new Int32Array(routers * radix.length);
  for (let router = 0; router < routers; router++) {
    let rest = router;
    for (const [dimension, k] of radix.entries()) {
      coordinates[router * radix.length + dimension] = rest % k;
      rest = Math.floor(rest / k);
    }
  }
  return coordinates;
}

/** The mesh port that corrects the lowest wrong coordinate, or with `descending` the highest. */
function dimensionOrderPort(context: Context, router: number, flit: number, descending: boolean): number {
  const { coordinates, localPort } = context;
  const dimensions = localPort >> 1;
  const goal = context.flits[flit + DESTINATION];
  for (let step = 0; step < dimensions; step++) {
    const dimension = descending ? dimensions - 1 - step : step;
    const offset = coordinates[goal * dimensions + dimension] - coordinates[router * dimensions + dimension];
    if (offset !== 0) return 2 * dimension + (offset < 0 ? 1 : 0);
  }
  return localPort;
}

/** A random bit that is a function of the packet, so that the order in which routers are evaluated cannot matter. */
function coin({ flits, config }: Context, flit: number, toss: number): boolean {
  return scramble(scramble(scramble(config.seed + toss) + flits[flit + SOURCE]) + flits[flit + CREATED]) < 0;
}

/** The lower or the upper half of the virtual channels; toward the node, all of them. An odd one out belongs to the
 * lower half, and on a torus, as in BookSim, to both. */
function halfRoute({ config, localPort, lastVc }: Context, port: number, upper: boolean): number {
  if (port === localPort) return packRoute(port, 0, lastVc);
  if (!upper) return packRoute(port, 0, lastVc >> 1);
  return packRoute(port, config.topology === "torus" ? (lastVc + 1) >> 1 : (lastVc >> 1) + 1, lastVc);
}

/** The shorter way round each ring. As in BookSim, a packet that goes up across the wrap, or down without crossing it,
 * takes the upper half of the channels, so that neither half closes a ring. */
function torusRouting(context: Context): Routing {
  const { coordinates, flits, localPort } = context;
  const { radix } = context.topology;
  return (router, input, _vc, flit) => {
    const meshPort = dimensionOrderPort(context, router, flit, false);
    const dimension = meshPort >> 1;
    if (meshPort === localPort) return halfRoute(context, localPort, false);
    if (input >> 1 === dimension) return halfRoute(context, input ^ 1, flits[flit + ROUTE_STATE] === 1);
    const k = radix[dimension];
    const offset =
      coordinates[flits[flit + DESTINATION] * radix.length + dimension] -
      coordinates[router * radix.length + dimension];
    const lead = k - 2 * ((offset + k) % k);
    const goesUp = lead > 0 || (lead === 0 && coin(context, flit, dimension));
    flits[flit + ROUTE_STATE] = offset < 0 ? 1 : 0;
    return halfRoute(context, 2 * dimension + (goesUp ? 0 : 1), offset < 0);
  };
}

/** Hölzenspies et al.: start on channel 0, keep the channel at a turn, and take the next one at each wrap. */
function oneWayRouting(context: Context): Routing {
  const { coordinates, localPort, lastVc } = context;
  const { radix } = context.topology;
  return (router, input, vc, flit) => {
    const port = dimensionOrderPort(context, router, flit, false) & ~1;
    const wraps = port !== localPort && coordinates[router * radix.length + (port >> 1)] === radix[port >> 1] - 1;
    const channel = Math.min((input === localPort ? 0 : vc) + (wraps ? 1 : 0), lastVc);
    return packRoute(port, channel, channel);
  };
}

/** Of the productive directions that the turn model allows, the one with more room; X on a tie. */
function adaptiveRouting(context: Context, model: TurnModel, calmRoom: number): Routing {
  const { coordinates, flits, room, localPort, lastVc } = context;
  return (router, input, _vc, flit) => {
    const goal = flits[flit + DESTINATION];
    const x = coordinates[2 * router];
    const dx = coordinates[2 * goal] - x;
    const dy = coordinates[2 * goal + 1] - coordinates[2 * router + 1];
    const alongX = dx > 0 ? EAST : WEST;
    const alongY = dy > 0 ? NORTH : NORTH + 1;
    if (dx === 0 || dy === 0) return packRoute(dx !== 0 ? alongX : dy !== 0 ? alongY : localPort, 0, lastVc);
    const allowed = model(dx, dy, x, coordinates[2 * flits[flit + SOURCE]]);
    if (allowed !== "either") return packRoute(allowed === "x" ? alongX : alongY, 0, lastVc);
    const roomX = room(router, input, alongX);
    return packRoute(roomX <= calmRoom && room(router, input, alongY) > roomX ? alongY : alongX, 0, lastVc);
  };
}

function meshRouting(context: Context): Routing {
  const { config, lastVc } = context;
  const name = config.routing_function;
  if (name === "dor" || name === "dim_order" || name === "yx") {
    const descending = name === "yx";
    return (router, _input, _vc, flit) => packRoute(dimensionOrderPort(context, router, flit, descending), 0, lastVc);
  }
  if (name === "xy_yx" || name === "xy_o1turn") {
    return (router, _input, _vc, flit) => {
      const descending = coin(context, flit, 0);
      return halfRoute(context, dimensionOrderPort(context, router, flit, descending), descending);
    };
  }
  if (config.n !== 2) refuse(config, "routing_function", `${name} needs a mesh with n = 2`);
  return adaptiveRouting(context, required(TURN_MODELS.get(name), name), name === "dyad" ? 1 - DYAD_CONGESTION : 1);
}

function checkRouting(config: NetworkConfig): void {
  const { topology, router, routing_function: name } = config;
  const known: string[] = topology === "anynet" ? ["min"] : ["dor", "dim_order"];
  if (topology === "mesh" && router !== "guarvc") {
    known.push("yx", "odd_even", "west_first", "north_last", "negative_first", "unrestricted");
    known.push(...(hasOutputQueues(config) ? ["dyad", "xy_adaptive", "xy_o1turn"] : ["xy_yx"]));
  }
  if (!known.includes(name)) {
    const problem = `${name} does not go with topology = ${topology} and router = ${router}`;
    refuse(config, "routing_function", name === "none" ? "it is not set" : problem, `choose from ${known.join(", ")}`);
  }
  if ((topology === "torus" || name === "xy_yx") && config.num_vcs < 2) {
    refuse(config, "num_vcs", `${name} on a ${topology} needs at least 2 virtual channels`);
  }
}

export function createRouting(config: NetworkConfig, topology: Topology, flits: Int32Array, room: Room): Routing {
  checkRouting(config);
  const { table, nodes } = topology;
  if (table !== undefined) return (router, _input, _vc, flit) => table[router * nodes + flits[flit + DESTINATION]];
  const grid = { localPort: topology.ports - 1, coordinates: gridCoordinates(topology) };
  const context = { config, topology, flits, room, lastVc: config.num_vcs - 1, ...grid };
  if (config.topology === "mesh") return meshRouting(context);
  return config.topology === "torus" ? torusRouting(context) : oneWayRouting(context);
}
