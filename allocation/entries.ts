// Counts configuration entries while allocating, so that a choice which reuses an entry wins over one that needs a new one.

import { upTo } from "../support/lists.js";
import { type AluSetting, mergeSettings, settingsAgree } from "../tile/alu-setting.js";
import { FILE_COUNT } from "../tile/locations.js";
import { MEMORY_COUNT, PP_COUNT, type TileParameters } from "../tile/parameters.js";
import type { Source } from "../tile/sources.js";
import type { Journal } from "./journal.js";

/** Costs, on the scale where a cycle of delay in cold code costs about 3. */
const NEW_ALU_ENTRY = 3;
const OVERFLOWING_ENTRY = 8;
const NEW_ROUTE = 0.7;

export class Entries {
  private readonly journal: Journal;
  private readonly tile: TileParameters;
  private hasOverflowed: boolean = false;
  private alus: AluSetting[][] = [];
  /** The sources that each register file, and after those each memory, has been fed from. */
  private routes: Source[][] = [];

  constructor(journal: Journal, tile: TileParameters) {
    this.journal = journal;
    this.tile = tile;
    this.clear();
  }

  priceOfSetting(pp: number, setting: AluSetting): number {
    const known = this.alus[pp];
    if (known.some((entry) => settingsAgree(entry, setting))) return 0;
    return NEW_ALU_ENTRY + known.length / 4 + (known.length >= this.tile.CR_ALU_HEIGHT ? OVERFLOWING_ENTRY : 0);
  }

  useSetting(pp: number, setting: AluSetting): void {
    const known = this.alus[pp];
    const index = known.findIndex((entry) => settingsAgree(entry, setting));
    this.journal.cost += this.priceOfSetting(pp, setting);
    if (index < 0) this.journal.push(known, setting);
    else this.journal.set(known, index, mergeSettings(known[index], setting));
  }

  useRoute(sink: number, source: Source): void {
    if (this.routes[sink].includes(source)) return;
    this.journal.cost += NEW_ROUTE + this.routes[sink].length / 8;
    this.journal.push(this.routes[sink], source);
  }

  /** No ALU has needed more entries than it has, so the kernel may yet fit one configuration. */
  fitsSoFar(): boolean {
    return !this.hasOverflowed && this.alus.every(({ length }) => length <= this.tile.CR_ALU_HEIGHT);
  }

  /** Once the ALUs' entries have run out, the code that follows will be in another configuration, which starts afresh. */
  clearIfFull(): void {
    if (this.alus.filter(({ length }) => length > this.tile.CR_ALU_HEIGHT).length < 2) return;
    this.hasOverflowed = true;
    this.clear();
  }

  private clear(): void {
    this.alus = upTo(PP_COUNT, () => []);
    this.routes = upTo(FILE_COUNT + MEMORY_COUNT, () => []);
  }
}
