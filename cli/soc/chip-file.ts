// Reads --chip: the name of a built-in chip, a JSON description, or a network configuration of `montium noc`.
import { dirname, isAbsolute, join } from "node:path";
import { meshFloorplan } from "../../driver/chip/simulate.js";
import { isObject, parseJson } from "../../driver/data/json.js";
import { type Data, type DataObject, describeData } from "../../driver/data/scalars.js";
import { createFabric } from "../../sim/noc/packet-fabric.js";
import { annabelleFloorplan, type Floorplan, MOST_TILES, packetFloorplan } from "../../sim/soc/floorplan.js";
import { readRouterFile } from "../../sim/soc/router-file.js";
import { locating, MontiumError } from "../../support/errors.js";
import { didYouMean } from "../../support/suggest.js";
import { isFile, readText } from "../files.js";
import { readNetworkFile } from "../noc/network-file.js";

const VERSION = 1;
const DEFAULT_TILES = 4;
const LONGEST_SIDE = 64;
const HIGHEST_NODE = 2 ** 20;
const KEYS = {
  mesh: ["width", "height", "host", "tiles"],
  annabelle: ["routers"],
  network: ["config", "host", "tiles"],
};

function wholeNumber(data: Data | undefined, name: string, least: number, most: number, fallback?: number): number {
  const value = data === undefined ? fallback : data;
  if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
  throw new MontiumError(
    `'${name}' must be a whole number from ${least} to ${most}, not ${describeData(value ?? null)}`,
  );
}

/** A count, or the node of each tile. */
function tilesOf({ tiles }: DataObject, nodes: number): number | number[] {
  if (!Array.isArray(tiles))
    return wholeNumber(tiles, "tiles", 1, MOST_TILES, Math.max(1, Math.min(DEFAULT_TILES, nodes - 1)));
  if (tiles.length === 0) throw new MontiumError("'tiles' must name at least one node");
  return tiles.map((node, index) => wholeNumber(node, `tiles[${index}]`, 0, HIGHEST_NODE));
}

function fileName(data: Data | undefined, name: string, folder: string): string {
  if (typeof data === "string" && !data.includes("\0")) return isAbsolute(data) ? data : join(folder, data);
  throw new MontiumError(`'${name}' must be the name of a file`);
}

function fabricOf(description: DataObject): keyof typeof KEYS {
  const { version = VERSION, fabric = "mesh" } = description;
  if (version !== VERSION)
    throw new MontiumError(`this release reads chip descriptions of version ${VERSION}, not ${describeData(version)}`);
  if (fabric !== "mesh" && fabric !== "annabelle" && fabric !== "network") {
    throw new MontiumError(
      `'fabric' must be "mesh", "annabelle" or "network"`,
      didYouMean(String(fabric), Object.keys(KEYS)),
    );
  }
  const known = ["version", "fabric", ...KEYS[fabric]];
  const stranger = Object.keys(description).find((key) => !known.includes(key));
  if (stranger === undefined) return fabric;
  throw new MontiumError(
    `the fabric "${fabric}" has no setting '${stranger}'`,
    didYouMean(stranger, known) ?? `it has ${KEYS[fabric].join(", ")}`,
  );
}

/** Files are named relative to `folder`. */
export function floorplanOf(description: Data, folder: string): Floorplan {
  if (!isObject(description))
    throw new MontiumError("a chip description must be an object", 'write {"fabric": "mesh", "width": 3, "height": 2}');
  const fabric = fabricOf(description);
  if (fabric === "annabelle") {
    const { routers } = description;
    if (routers === undefined) return annabelleFloorplan();
    if (!Array.isArray(routers) || routers.length !== 2)
      throw new MontiumError("'routers' must list two files, one for each router");
    const paths = routers.map((router) => fileName(router, "routers", folder));
    return annabelleFloorplan(paths.map((path) => readRouterFile(readText(path), path)));
  }
  const host = wholeNumber(description.host, "host", 0, HIGHEST_NODE, 0);
  if (fabric === "network") {
    const path = fileName(description.config, "config", folder);
    const network = createFabric(readNetworkFile(path));
    return packetFloorplan(`network of ${path}`, network, host, tilesOf(description, network.nodes));
  }
  const width = wholeNumber(description.width, "width", 1, LONGEST_SIDE, 3);
  const height = wholeNumber(description.height, "height", 1, LONGEST_SIDE, 2);
  return meshFloorplan(width, height, host, tilesOf(description, width * height));
}

export function readChip(argument: string = "mesh"): Floorplan {
  if ((argument === "mesh" || argument === "annabelle") && !isFile(argument))
    return floorplanOf({ fabric: argument }, ".");
  if (/\.cfg$/i.test(argument)) return floorplanOf({ fabric: "network", config: argument }, ".");
  if (!isFile(argument)) {
    throw new MontiumError(
      `--chip ${argument} is neither mesh, annabelle nor a file`,
      didYouMean(argument, ["mesh", "annabelle"]),
    );
  }
  const description = parseJson(readText(argument), argument);
  return locating(argument, () => floorplanOf(description, dirname(argument)));
}
