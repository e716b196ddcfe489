// An energy estimate: counts of what the tile did, times an assumed cost for each.
import type { Activity } from "../sim/tile/activity.js";
import type { CycleCounts } from "../sim/tile/run-types.js";
import { sumOf } from "../support/lists.js";
import { DEFAULT_PARAMETERS, type TileParameters } from "../tile/parameters.js";
import type { Energy, EnergyItem } from "./types.js";

const ASSUMPTIONS =
  "The counts are exact; the costs are assumed, not measured. They are chosen so that an idle tile and a fully busy " +
  "one come near the 0.1 and 0.5 mW/MHz that Recore Systems gives for the Montium in 0.13 µm CMOS. A memory or " +
  "register file costs the square root of its size. Idle units, the data's values and leakage are left out. Use the " +
  "figure to compare mappings, not to size a battery.";

/** A configuration flit or a DMA word: a cycle of the clock, a lane and a write. */
const FLIT_PICOJOULES = 90;

function item(event: string, count: number, picojoules: number): EnergyItem {
  const picojoulesEach = Math.round(10 * picojoules) / 10;
  return { event, count, picojoulesEach, nanojoules: (count * picojoulesEach) / 1000 };
}

export function energyOf(activity: Activity, cycles: CycleCounts, tile: TileParameters): Energy {
  const memory = Math.sqrt(2 ** (tile.MEM_ADDR_WIDTH - DEFAULT_PARAMETERS.MEM_ADDR_WIDTH));
  const file = Math.sqrt(tile.RF_DEPTH / DEFAULT_PARAMETERS.RF_DEPTH);
  const items = [
    item("clock and sequencer", cycles.run, 60),
    item("decoding", activity.instructions - activity.frozenInstructions, 40),
    item("ALU operations", activity.aluOperations, 15),
    item("multiplications", activity.multiplications, 30),
    item("register reads", activity.registerReads, 2 * file),
    item("register writes", activity.registerWrites, 3 * file),
    item("memory reads", activity.memoryReads, 15 * memory),
    item("memory writes", activity.memoryWrites, 18 * memory),
    item("global bus words", activity.busTransfers, 8),
    item("lane words", activity.laneWords, 12),
    item("reconfiguration flits", cycles.reconfigure, FLIT_PICOJOULES),
  ].filter(({ count }) => count > 0);
  const picojoules = sumOf(items, ({ count, picojoulesEach }) => count * picojoulesEach);
  return {
    nanojoules: Math.round(picojoules) / 1000,
    loadingNanojoules: ((cycles.configure + cycles.transfer) * FLIT_PICOJOULES) / 1000,
    // One picojoule a cycle is one microwatt for each megahertz.
    milliwattsPerMhz: Math.round(picojoules / Math.max(1, cycles.run + cycles.reconfigure)) / 1000,
    items,
    assumptions: ASSUMPTIONS,
  };
}
