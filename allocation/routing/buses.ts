// Connects sources to the files, memories and lanes that take their words, within one cycle. A bus is chosen at once,
// so that the entries which the connection needs can be counted.
import { upTo } from "../../support/lists.js";
import { LOCAL_OUT1 } from "../../tile/configuration.js";
import { BUS_COUNT, PP_COUNT } from "../../tile/parameters.js";
import { FIRST_LANE_SOURCE, isLocal, placeInPp, type Source } from "../../tile/sources.js";
import type { ConfigurationBudget } from "../budget/budget.js";
import { type Demand, newDemand, withField } from "../budget/entry-table.js";
import type { UndoLog } from "../undo-log.js";

/** A register file or a memory: which of its PP's files or memories it is, and the table that selects its source. */
export interface Sink {
  kind: "fileSources" | "memorySources";
  pp: number;
  position: number;
}

/** A sink selects one of ten buses and four local sources. */
const SELECTOR_BITS = 4;
/** Small, but enough to prefer a local connection when all else is equal. */
export const BUS_COST = 0.15;

export class CycleBuses {
  /** By bus: its source, and how many sinks rely on it. */
  readonly sources: (Source | undefined)[] = Array(BUS_COUNT).fill(undefined);
  private readonly readers: number[] = Array(BUS_COUNT).fill(0);
  private readonly demands: Record<Sink["kind"], Demand[]> = {
    fileSources: upTo(PP_COUNT, newDemand),
    memorySources: upTo(PP_COUNT, newDemand),
  };
  private readonly busCost: number;
  private readonly log: UndoLog;
  private readonly budget: ConfigurationBudget;

  constructor(log: UndoLog, budget: ConfigurationBudget, busCost: number) {
    this.busCost = busCost;
    this.log = log;
    this.budget = budget;
  }

  busy(): number {
    return this.readers.filter((count) => count > 0).length;
  }

  /** The cheapest way from a source to a sink, as the sink's selector. Without a sink, the word just needs some bus. */
  choose(source: Source, sink: Sink | undefined): number | undefined {
    let best = sink && isLocal(source, sink.pp) ? LOCAL_OUT1 + placeInPp(source) : undefined;
    let lowest = best === undefined ? Infinity : this.priceAtSink(sink, best);
    // An input lane drives a single bus.
    const isBound = source >= FIRST_LANE_SOURCE && this.sources.includes(source);
    for (let bus = 0; bus < BUS_COUNT && lowest > 0; bus++) {
      const carried = this.sources[bus];
      if (carried !== source && (carried !== undefined || isBound)) continue;
      let price = carried === source ? 0 : this.busCost + this.budget.priceOfBus(bus, source);
      if (price < lowest) price += this.priceAtSink(sink, bus);
      if (price < lowest) [best, lowest] = [bus, price];
    }
    return lowest === Infinity ? undefined : best;
  }

  /** Occupies the bus that a selector names, if it names one. */
  occupy(source: Source, selector: number): void {
    if (selector >= BUS_COUNT) return;
    if (this.readers[selector] === 0) {
      this.log.set(this.sources, selector, source);
      this.log.cost += this.busCost;
    }
    this.log.set(this.readers, selector, this.readers[selector] + 1);
  }

  /** Takes the entries that a connection needs. */
  claim(source: Source, sink: Sink | undefined, selector: number): boolean {
    if (selector < BUS_COUNT) {
      if (this.budget.priceOfBus(selector, source) === Infinity) return false;
      this.budget.claimBus(selector, source);
    }
    if (!sink) return true;
    const demand = this.demands[sink.kind][sink.pp];
    return this.budget.claim(sink.kind, sink.pp, demand, withField(demand, sink.position, SELECTOR_BITS, selector));
  }

  /** Gives up a connection that claimed no entries. This cannot be undone. */
  release(selector: number): void {
    if (selector < BUS_COUNT && --this.readers[selector] === 0) this.sources[selector] = undefined;
  }

  private priceAtSink(sink: Sink | undefined, selector: number): number {
    if (!sink) return 0;
    const demand = this.demands[sink.kind][sink.pp];
    return this.budget.price(sink.kind, sink.pp, demand, withField(demand, sink.position, SELECTOR_BITS, selector));
  }
}
