// Reads --chip: the name of a built-in chip, a JSON description, or a network configuration of `montium noc`.
import { dirname, isAbsolute, join } from "node:path";
import { meshFloorplan } from "../../driver/chip/simulate.js";
import { createFabric } from "../../sim/noc/packet-fabric.js";
import { annabelleFloorplan, type Floorplan, MOST_TILES, packetFloorplan } from "../../sim/soc/floorplan.js";
import { readRouterFile } from "../../sim/soc/router-file.js";
import { locating, MontiumError } from "../../support/errors.js";
import { parseJson } from "../../support/json.js";
import { type Data, describeData } from "../../support/scalars.js";
import {
  anyObject,
  conform,
  onlyKeys,
  type Schema,
  type SchemaIssue,
  schemaLibrary,
  withHelp,
} from "../../support/schema.js";
import { didYouMean } from "../../support/suggest.js";
import { isFile, readText } from "../files.js";
import { readNetworkFile } from "../noc/network-file.js";

const VERSION = 1;
const DEFAULT_TILES = 4;
const LONGEST_SIDE = 64;
const HIGHEST_NODE = 2 ** 20;
const FABRICS = ["mesh", "annabelle", "network"] as const;
const DEFAULT_MESH = { fabric: "mesh", width: 3, height: 2, host: 0 } as const;

/** Where the host and the tiles sit in a packet network. `tiles` is a count, or the node of each tile. */
interface Nodes {
  host: number;
  tiles?: number | number[];
}

type Description =
  | ({ fabric: "mesh"; width: number; height: number } & Nodes)
  | ({ fabric: "network"; config: string } & Nodes)
  | { fabric: "annabelle"; routers?: string[] };

function shown({ input }: SchemaIssue): string {
  return describeData((input ?? null) as Data);
}

function wholeNumber(name: string, least: number, most: number): Schema<number> {
  const v = schemaLibrary();
  const wrong = (issue: SchemaIssue): string =>
    `'${name}' must be a whole number from ${least} to ${most}, not ${shown(issue)}`;
  return v.pipe(v.number(wrong), v.integer(wrong), v.minValue(least, wrong), v.maxValue(most, wrong));
}

function notAFile(name: string): string {
  return `'${name}' must be the name of a file`;
}

function fileName(name: string): Schema<string> {
  const v = schemaLibrary();
  return v.pipe(v.string(notAFile(name)), v.excludes("\0", notAFile(name)));
}

function tilesSchema(tiles: unknown): Schema<number | number[]> {
  const v = schemaLibrary();
  if (!Array.isArray(tiles)) return wholeNumber("tiles", 1, MOST_TILES);
  const nodes = v.tuple(tiles.map((_, index) => wholeNumber(`tiles[${index}]`, 0, HIGHEST_NODE)));
  return v.pipe(nodes, v.nonEmpty("'tiles' must name at least one node"));
}

/** The version and the fabric are checked first, because they decide which other keys there may be. */
function headSchema(): Schema<{ fabric: Description["fabric"] }> {
  const v = schemaLibrary();
  const wrongVersion = (issue: SchemaIssue): string =>
    `this release reads chip descriptions of version ${VERSION}, not ${shown(issue)}`;
  const wrongFabric = ({ input }: SchemaIssue): string =>
    withHelp(`'fabric' must be "mesh", "annabelle" or "network"`, didYouMean(String(input), FABRICS));
  return v.pipe(
    anyObject(withHelp("a chip description must be an object", 'write {"fabric": "mesh", "width": 3, "height": 2}')),
    v.object({
      version: v.optional(v.literal(VERSION, wrongVersion)),
      fabric: v.optional(v.picklist(FABRICS, wrongFabric), "mesh"),
    }),
  );
}

function descriptionSchema(fabric: Description["fabric"]): Schema<Description> {
  const v = schemaLibrary();
  const unknown = (key: string): string => `the fabric "${fabric}" has no setting '${key}'`;
  const version = v.optional(v.number());
  if (fabric === "annabelle") {
    const notTwo = "'routers' must list two files, one for each router";
    const routers = v.optional(v.pipe(v.array(fileName("routers"), notTwo), v.length(2, notTwo)));
    return onlyKeys({ version, fabric: v.literal(fabric), routers }, unknown);
  }
  const nodes = { host: v.optional(wholeNumber("host", 0, HIGHEST_NODE), 0), tiles: v.optional(v.lazy(tilesSchema)) };
  if (fabric === "network")
    return onlyKeys({ version, fabric: v.literal(fabric), config: fileName("config"), ...nodes }, unknown, notAFile);
  const width = v.optional(wholeNumber("width", 1, LONGEST_SIDE), DEFAULT_MESH.width);
  const height = v.optional(wholeNumber("height", 1, LONGEST_SIDE), DEFAULT_MESH.height);
  return onlyKeys({ version, fabric: v.optional(v.literal(fabric), fabric), width, height, ...nodes }, unknown);
}

/** Files are named relative to `folder`. */
function build(chip: Description, folder: string): Floorplan {
  const pathOf = (name: string): string => (isAbsolute(name) ? name : join(folder, name));
  if (chip.fabric === "annabelle")
    return annabelleFloorplan(chip.routers?.map(pathOf).map((path) => readRouterFile(readText(path), path)));
  // By default the tiles leave one node for the host.
  const tilesAmong = (nodes: number): number | number[] =>
    chip.tiles ?? Math.max(1, Math.min(DEFAULT_TILES, nodes - 1));
  if (chip.fabric === "mesh")
    return meshFloorplan(chip.width, chip.height, chip.host, tilesAmong(chip.width * chip.height));
  const path = pathOf(chip.config);
  const network = createFabric(readNetworkFile(path));
  return packetFloorplan(`network of ${path}`, network, chip.host, tilesAmong(network.nodes));
}

/** Checks a description that a user wrote. Its files are named relative to `folder`. */
export function floorplanOf(description: Data, folder: string): Floorplan {
  const { fabric } = conform(headSchema(), description);
  return build(conform(descriptionSchema(fabric), description), folder);
}

export function readChip(argument: string = "mesh"): Floorplan {
  if (argument === "mesh" && !isFile(argument)) return build(DEFAULT_MESH, ".");
  if (argument === "annabelle" && !isFile(argument)) return build({ fabric: argument }, ".");
  if (/\.cfg$/i.test(argument)) return build({ fabric: "network", config: argument, host: 0 }, ".");
  if (!isFile(argument)) {
    throw new MontiumError(
      `--chip ${argument} is neither mesh, annabelle nor a file`,
      didYouMean(argument, ["mesh", "annabelle"]),
    );
  }
  const description = parseJson(readText(argument), argument);
  return locating(argument, () => floorplanOf(description, dirname(argument)));
}
