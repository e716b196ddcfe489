// A chip's network, and where the host and the tiles sit on it.
import { MontiumError } from "../../support/errors.js";
import { type Fabric, LANES, type LaneAddress } from "../noc/fabric.js";
import { ANNABELLE_TILES, Annabelle, queueBeside } from "./annabelle.js";
import type { RouterSetting } from "./router-file.js";

export const MOST_TILES = 256;

export interface TileLane {
  readonly tile: number;
  readonly lane: number;
}

export interface Floorplan {
  /** For people, such as "3x2 mesh". */
  readonly name: string;
  readonly fabric: Fabric;
  readonly tileNodes: readonly number[];
  /** The host's lanes that can reach an input lane of a tile, or that an output lane of a tile can reach. */
  hostLanes(tileLane: LaneAddress, direction: "in" | "out"): LaneAddress[];
  /** How many flits can reach one tile from the host in a cycle. A packet network's link carries one. */
  readonly flitsAtOnce: number;
  /** Tile-to-tile streams that exist from the start. */
  readonly links: readonly { from: TileLane; to: TileLane }[];
}

function lanesOf(node: number): LaneAddress[] {
  return Array.from({ length: LANES }, (_, lane) => ({ node, lane }));
}

/** Without `tiles`, they take the lowest nodes that the host leaves, `count` of them. */
export function packetFloorplan(
  name: string,
  fabric: Fabric,
  host: number,
  tiles: readonly number[] | number,
): Floorplan {
  const tileNodes =
    typeof tiles === "number" ? Array.from({ length: tiles }, (_, tile) => (tile < host ? tile : tile + 1)) : tiles;
  const used = [host, ...tileNodes];
  if (tileNodes.length > MOST_TILES) throw new MontiumError(`a chip has at most ${MOST_TILES} tiles`);
  if (used.length > fabric.nodes) {
    throw new MontiumError(
      `the host and ${tileNodes.length} tiles do not fit the ${fabric.nodes} nodes of the ${name}`,
    );
  }
  for (const [index, node] of used.entries()) {
    if (node >= fabric.nodes)
      throw new MontiumError(`the ${name} has no node ${node}`, `its nodes are 0 to ${fabric.nodes - 1}`);
    if (used.indexOf(node) < index)
      throw new MontiumError(`node ${node} is used twice`, "a node holds the host or one tile");
  }
  return { name, fabric, tileNodes, hostLanes: () => lanesOf(host), flitsAtOnce: 1, links: [] };
}

/** With `routers`, only the circuits that they set exist. */
export function annabelleFloorplan(routers?: readonly RouterSetting[]): Floorplan {
  const fabric = new Annabelle(routers);
  const tileNodes = Array.from({ length: ANNABELLE_TILES }, (_, tile) => tile);
  const circuits = Array.from({ length: fabric.nodes }, (_, node) => lanesOf(node))
    .flat()
    .flatMap((to) => {
      const from = fabric.sourceOf(to);
      return from ? [{ from, to }] : [];
    });
  const isTile = ({ node }: LaneAddress): boolean => node < ANNABELLE_TILES;
  function hostLanes({ node, lane }: LaneAddress, direction: "in" | "out"): LaneAddress[] {
    if (!routers) return lanesOf(queueBeside(node));
    return circuits
      .map(({ from, to }) => (direction === "in" ? [to, from] : [from, to]))
      .filter(([near, far]) => near.node === node && near.lane === lane && !isTile(far))
      .map(([, far]) => far);
  }
  const links = circuits
    .filter(({ from, to }) => isTile(from) && isTile(to))
    .map(({ from, to }) => ({ from: { tile: from.node, lane: from.lane }, to: { tile: to.node, lane: to.lane } }));
  return { name: "Annabelle", fabric, tileNodes, hostLanes, flitsAtOnce: routers ? 1 : LANES, links };
}
