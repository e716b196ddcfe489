// One configuration register, such as an ALU's CR_ALU, while it is being filled. Each cycle that uses the unit makes a
// demand, which fixes some fields and leaves the rest open. Demands that agree wherever both are fixed share an entry.
import { type AluSetting, IDLE_ALU, mergeSettings, settingsAgree } from "../../tile/alu-setting.js";
import type { UndoLog } from "../undo-log.js";

/** Bit fields with a mask of those that are fixed. An ALU's setting is the widest, so all tables use its form. */
export type Fields = AluSetting;

interface Entry {
  table: EntryTable;
  /** Invariant: exactly the merged fields of its users. An entry without users is free. */
  fields: Fields;
  users: readonly Demand[];
}

/** What one cycle asks of one unit. It grows as more is booked in that cycle. */
export interface Demand {
  fields: Fields;
  entry: Entry | undefined;
}

/** How a demand would be met: by an entry as it is, by fixing open fields of one, or by a further entry. */
export type Match = "present" | "extends" | "new";

export function newDemand(): Demand {
  return { fields: IDLE_ALU, entry: undefined };
}

/** The demand with a field of `width` bits, the `position`th of its kind, fixed to `value`. */
export function withField({ fields }: Demand, position: number, width: number, value: number): Fields {
  const shift = position * width;
  return {
    low: fields.low | (value << shift),
    lowMask: fields.lowMask | (((1 << width) - 1) << shift),
    high: 0,
    highMask: 0,
  };
}

function fixesAll(entry: Fields, wanted: Fields): boolean {
  return ((wanted.lowMask & ~entry.lowMask) | (wanted.highMask & ~entry.highMask)) === 0;
}

export class EntryTable {
  readonly height: number;
  /** The entries that have users. It may exceed the height. */
  used: number = 0;
  private readonly log: UndoLog;
  private readonly entries: Entry[] = [];

  constructor(log: UndoLog, height: number) {
    this.log = log;
    this.height = height;
  }

  /** `wanted` includes the fields that the demand has already. */
  match(demand: Demand, wanted: Fields): Match {
    const entry = this.entryFor(demand, wanted);
    if (!entry) return "new";
    return fixesAll(entry.fields, wanted) ? "present" : "extends";
  }

  /** Whether some entry that is in use could take these fields too. */
  suits(fields: Fields): boolean {
    return this.entries.some((entry) => entry.users.length > 0 && settingsAgree(entry.fields, fields));
  }

  /** Grows a demand to `wanted`, and moves it to another entry if its own no longer suits it. */
  claim(demand: Demand, wanted: Fields): void {
    const { log } = this;
    const entry = this.entryFor(demand, wanted) ?? this.freeEntry();
    if (entry !== demand.entry) {
      this.leave(demand);
      if (entry.users.length === 0) log.set(this, "used", this.used + 1);
      log.set(entry, "users", [...entry.users, demand]);
      log.set(demand, "entry", entry);
    }
    log.set(demand, "fields", wanted);
    if (!fixesAll(entry.fields, wanted)) log.set(entry, "fields", mergeSettings(entry.fields, wanted));
  }

  /** Best is an entry that has all the fields, then any other that others use too, as that may free the demand's own. */
  private entryFor(demand: Demand, wanted: Fields): Entry | undefined {
    let best: Entry | undefined;
    for (const entry of this.entries) {
      if (entry.users.length === 0 || !settingsAgree(entry.fields, wanted)) continue;
      if (fixesAll(entry.fields, wanted)) return entry;
      if (!best || (best === demand.entry && best.users.length === 1)) best = entry;
    }
    return best;
  }

  private freeEntry(): Entry {
    const free = this.entries.find(({ users }) => users.length === 0);
    if (free) return free;
    const entry: Entry = { table: this, fields: IDLE_ALU, users: [] };
    this.log.push(this.entries, entry);
    return entry;
  }

  private leave(demand: Demand): void {
    const { entry } = demand;
    if (entry?.table !== this) return;
    const users = entry.users.filter((user) => user !== demand);
    this.log.set(entry, "users", users);
    this.log.set(
      entry,
      "fields",
      users.reduce((merged, { fields }) => mergeSettings(merged, fields), IDLE_ALU),
    );
    if (users.length === 0) this.log.set(this, "used", this.used - 1);
  }
}
