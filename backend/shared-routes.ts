// A second way to assign buses, for when the register files have more combinations of sources than `CR_LINTR` holds:
// each line puts its words on the buses that an earlier line's entry already listens to.

import { upTo } from "../support/lists.js";
import { LOCAL_OUT1, type LocalSource } from "../tile/configuration.js";
import { BUS_COUNT, FILES_PER_PP, PP_COUNT, type TileParameters } from "../tile/parameters.js";
import { FIRST_LANE_SOURCE, isLocal, type Source } from "../tile/sources.js";
import { crossings, type Routes } from "./buses.js";
import type { Line } from "./lines.js";

type Carried = (Source | undefined)[];
type Entry = (LocalSource | undefined)[];

const COSTS = { busEntry: 1, field: 0.3, entry: 1, overflow: 100 };
const BUSES = upTo(BUS_COUNT, (bus) => bus);

class RouteSharer {
  private readonly tile: TileParameters;
  private readonly sources: Source[][] = BUSES.map(() => []);
  private readonly entries: Entry[][] = upTo(PP_COUNT, () => []);

  constructor(tile: TileParameters) {
    this.tile = tile;
  }

  assign(line: Line): Routes {
    const entries: Routes["entries"] = [];
    const global = [...new Set(crossings(line).map(([source]) => source))];
    let carried: Carried = [];
    for (const pp of upTo(PP_COUNT, (each) => each).sort((a, b) => this.entries[b].length - this.entries[a].length)) {
      const wanted = upTo(FILES_PER_PP, (file) => line.writes[FILES_PER_PP * pp + file]?.source);
      if (wanted.every((source) => source === undefined)) continue;
      const known = this.entries[pp];
      const opening = COSTS.entry + known.length / 2 + (known.length >= this.tile.CR_LINTR_HEIGHT ? COSTS.overflow : 0);
      const options = [...known, upTo(FILES_PER_PP, () => undefined)].map((entry, index) => ({
        index,
        ...this.extend(entry, wanted, pp, carried, global, index === known.length ? opening : 0),
      }));
      const best = options.reduce((a, b) => (b.cost < a.cost ? b : a));
      known[best.index] = Object.assign(known[best.index] ?? [], best.entry);
      [entries[pp], carried] = [known[best.index], best.carried];
      this.remember(carried);
    }
    for (const source of global) carried[this.cheapestBus(source, carried)] = source;
    this.remember(carried);
    return { buses: carried, entries };
  }

  private remember(carried: Carried): void {
    for (const [bus, source] of carried.entries())
      if (source !== undefined && source < FIRST_LANE_SOURCE && !this.sources[bus].includes(source))
        this.sources[bus].push(source);
  }

  private priceOn(bus: number, source: Source, carried: Carried): number {
    if (carried[bus] !== undefined) return carried[bus] === source ? 0 : Infinity;
    // A lane drives one bus.
    if (source >= FIRST_LANE_SOURCE && carried.includes(source)) return Infinity;
    const { length } = this.sources[bus];
    if (source >= FIRST_LANE_SOURCE || this.sources[bus].includes(source)) return 0.01;
    return COSTS.busEntry + length / 4 + (length >= this.tile.CR_GINT_HEIGHT ? COSTS.overflow : 0);
  }

  private cheapestBus(source: Source, carried: Carried): number {
    return BUSES.reduce((a, b) => (this.priceOn(b, source, carried) < this.priceOn(a, source, carried) ? b : a));
  }

  /** Makes `old` serve the line, as far as its open fields and the free buses allow. */
  private extend(
    old: Entry,
    wanted: Carried,
    pp: number,
    before: Carried,
    global: Source[],
    opening: number,
  ): { entry: Entry; carried: Carried; cost: number } {
    const [entry, carried] = [[...old], [...before]];
    let cost = opening;
    const settledFirst = [...wanted.keys()].sort((a, b) => Number(old[a] === undefined) - Number(old[b] === undefined));
    for (const file of settledFirst) {
      const source = wanted[file];
      if (source === undefined) continue;
      const local = isLocal(source, pp) ? LOCAL_OUT1 + (source & 3) : undefined;
      const from = entry[file] ?? local ?? this.cheapestBus(source, carried);
      cost += entry[file] === undefined ? COSTS.field : 0;
      entry[file] = from;
      if (from === local) continue;
      cost += from < BUS_COUNT ? this.priceOn(from, source, carried) : Infinity;
      if (from < BUS_COUNT) carried[from] = source;
    }
    const free = BUSES.filter((bus) => carried[bus] === undefined).length;
    return {
      entry,
      carried,
      cost: global.filter((source) => !carried.includes(source)).length > free ? Infinity : cost,
    };
  }
}

export function shareRoutes(lines: Line[], tile: TileParameters): Routes[] {
  const sharer = new RouteSharer(tile);
  const writesIn = ({ writes }: Line): number => writes.filter(Boolean).length;
  const routes = new Map(
    lines.toSorted((a, b) => writesIn(b) - writesIn(a)).map((line) => [line, sharer.assign(line)]),
  );
  return lines.map((line) => routes.get(line) ?? { buses: [] });
}
