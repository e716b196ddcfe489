// Packs what the lines ask of a group of units into few configuration register entries, and few decoder entries that
// select among those. Don't-cares are kept until nothing more can be merged.
import { sumOf } from "../support/lists.js";

/** How to combine demands that may leave things open. */
export interface Demands<Demand> {
  key: (demand: Demand) => string;
  agree: (a: Demand, b: Demand) => boolean;
  merge: (a: Demand, b: Demand) => Demand;
  /** Higher for a demand that leaves less open. */
  weight: (demand: Demand) => number;
  /** Settles what is still open. */
  settle: (demand: Demand) => Demand;
}

/** Each field is a set of allowed values, one bit for each. */
export type Cube = number[];
export const ANY = 2 ** 30 - 1;

export function only(value: number | undefined): number {
  return value === undefined ? ANY : 1 << value;
}

export function lowestOf(allowed: number): number {
  return 31 - Math.clz32(allowed & -allowed);
}

export const CUBES: Demands<Cube> = {
  key: String,
  agree: (a, b) => a.every((allowed, field) => allowed & b[field]),
  merge: (a, b) => a.map((allowed, field) => allowed & b[field]),
  weight: (cube) => cube.filter((allowed) => (allowed & (allowed - 1)) === 0).length,
  settle: (cube) => cube.map((allowed) => allowed & -allowed),
};

export interface Packed<Demand> {
  /** By unit. */
  registers: Demand[][];
  decoder: number[][];
  /** By line: its decoder entry. */
  selected: number[];
}

function mergeAll<Demand>(demands: Demand[], rules: Pick<Demands<Demand>, "agree" | "merge" | "weight">): Demand[] {
  const entries: Demand[] = [];
  const weighed = demands
    .map((demand) => ({ demand, weight: rules.weight(demand) }))
    .sort((a, b) => b.weight - a.weight);
  for (const { demand } of weighed) {
    const index = entries.findIndex((entry) => rules.agree(entry, demand));
    if (index < 0) entries.push(demand);
    else entries[index] = rules.merge(entries[index], demand);
  }
  return entries;
}

function distinct<Item>(items: Item[], key: (item: Item) => string): Item[] {
  return [...new Map(items.map((item) => [key(item), item])).values()];
}

/** For each unit, the set of its register's entries that would do. */
const CHOICES = {
  agree: (a: bigint[], b: bigint[]): boolean => a.every((set, unit) => set & b[unit]),
  merge: (a: bigint[], b: bigint[]): bigint[] => a.map((set, unit) => set & b[unit]),
  weight: (sets: bigint[]): number => sets.filter((set) => (set & (set - 1n)) === 0n).length,
};

/** The registers are built from `wishes`, which between them cover all `rows`. */
function packFor<Demand>(rows: Demand[][], wishes: Demand[][], rules: Demands<Demand>): Packed<Demand> {
  const registers = rows[0].map((_, unit) =>
    mergeAll(
      distinct(
        wishes.map((row) => row[unit]),
        rules.key,
      ),
      rules,
    ).map(rules.settle),
  );
  const choices = rows.map((row) =>
    row.map((demand, unit) =>
      registers[unit].reduce(
        (set, entry, index) => (rules.agree(entry, demand) ? set | (1n << BigInt(index)) : set),
        0n,
      ),
    ),
  );
  const merged = mergeAll(choices, CHOICES).map((sets) => sets.map((set) => set & -set));
  return {
    registers,
    decoder: merged.map((sets) => sets.map((set) => set.toString(2).length - 1)),
    selected: choices.map((row) => merged.findIndex((entry) => CHOICES.agree(entry, row))),
  };
}

/** `rows` has, for each line, a demand for each unit. `excess` says how far a packing is from fitting. */
export function pack<Demand>(
  rows: Demand[][],
  wishes: Demand[][],
  rules: Demands<Demand>,
  excess: (packed: Packed<Demand>) => number,
): Packed<Demand> {
  const byUnit = packFor(rows, wishes, rules);
  const over = excess(byUnit);
  if (over === 0 || excess({ ...byUnit, decoder: [] }) === over) return byUnit;
  // Merging whole lines first spares the decoder, at the cost of the registers.
  const wholeRows = {
    agree: (a: Demand[], b: Demand[]): boolean => a.every((demand, unit) => rules.agree(demand, b[unit])),
    merge: (a: Demand[], b: Demand[]): Demand[] => a.map((demand, unit) => rules.merge(demand, b[unit])),
    weight: (row: Demand[]): number => sumOf(row, (demand) => rules.weight(demand)),
  };
  const byLine = packFor(rows, mergeAll(rows, wholeRows), rules);
  return excess(byLine) < over ? byLine : byUnit;
}
