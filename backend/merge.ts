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
  agree: (a, b) => {
    for (let field = 0; field < a.length; field++) if ((a[field] & b[field]) === 0) return false;
    return true;
  },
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

export interface Heights {
  decoder: number;
  register: (unit: number) => number;
}

type Merging<Demand> = Pick<Demands<Demand>, "agree" | "merge" | "weight">;

/** First fit is seldom further than this from the fewest entries, so a search is not worth it beyond. */
const SEARCHED_EXCESS = 3;
const MAX_SEARCH_STEPS = 300;

function firstFit<Demand>(demands: Demand[], rules: Merging<Demand>): Demand[] {
  const entries: Demand[] = [];
  for (const demand of demands) {
    const index = entries.findIndex((entry) => rules.agree(entry, demand));
    if (index < 0) entries.push(demand);
    else entries[index] = rules.merge(entries[index], demand);
  }
  return entries;
}

/** Merging is graph colouring. This backtracks, and always goes on with the demand that the fewest entries suit. */
function searchFit<Demand>(demands: Demand[], rules: Merging<Demand>, height: number): Demand[] | undefined {
  let steps = 0;
  const extend = (entries: Demand[], left: Demand[]): Demand[] | undefined => {
    if (left.length === 0) return entries;
    if (++steps > MAX_SEARCH_STEPS) return undefined;
    let [hardest, fewest] = [0, Infinity];
    for (let position = 0; position < left.length && fewest > 0; position++) {
      let suited = 0;
      for (const entry of entries) if (rules.agree(entry, left[position])) suited++;
      if (suited < fewest) [hardest, fewest] = [position, suited];
    }
    const [demand, rest] = [left[hardest], left.toSpliced(hardest, 1)];
    for (const [index, entry] of entries.entries()) {
      const found = rules.agree(entry, demand) && extend(entries.with(index, rules.merge(entry, demand)), rest);
      if (found) return found;
    }
    return entries.length < height ? extend([...entries, demand], rest) : undefined;
  };
  return extend([], demands);
}

/** The demands that leave least open go first. */
function mergeAll<Demand>(demands: Demand[], rules: Merging<Demand>, height: number): Demand[] {
  const sorted = demands
    .map((demand) => ({ demand, weight: rules.weight(demand) }))
    .sort((a, b) => b.weight - a.weight)
    .map(({ demand }) => demand);
  const entries = firstFit(sorted, rules);
  const isClose = entries.length > height && entries.length <= height + SEARCHED_EXCESS;
  return (isClose && searchFit(sorted, rules, height)) || entries;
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

/** The registers are built from `merged`, whose rows between them cover all `rows`. */
function packFor<Demand>(
  rows: Demand[][],
  merged: Demand[][],
  rules: Demands<Demand>,
  heights: Heights,
): Packed<Demand> {
  const registers = rows[0].map((_, unit) => {
    const demands = distinct(
      merged.map((row) => row[unit]),
      rules.key,
    );
    return mergeAll(demands, rules, heights.register(unit)).map(rules.settle);
  });
  const suitable = (demand: Demand, unit: number): bigint =>
    registers[unit].reduce((set, entry, index) => (rules.agree(entry, demand) ? set | (1n << BigInt(index)) : set), 0n);
  const choices = rows.map((row) => row.map(suitable));
  const decoder = mergeAll(choices, CHOICES, heights.decoder).map((sets) => sets.map((set) => set & -set));
  return {
    registers,
    decoder: decoder.map((sets) => sets.map((set) => set.toString(2).length - 1)),
    selected: choices.map((row) => decoder.findIndex((entry) => CHOICES.agree(entry, row))),
  };
}

/** `rows` has, for each line, a demand for each unit. The result may exceed the heights. */
export function pack<Demand>(rows: Demand[][], rules: Demands<Demand>, heights: Heights): Packed<Demand> {
  const excessOf = ({ decoder, registers }: Packed<Demand>): number =>
    Math.max(0, decoder.length - heights.decoder) +
    sumOf(registers.entries(), ([unit, { length }]) => Math.max(0, length - heights.register(unit)));
  const byUnit = packFor(rows, rows, rules, heights);
  if (byUnit.decoder.length <= heights.decoder) return byUnit;
  // Merging whole lines first spares the decoder, at the cost of the registers.
  const wholeRows: Merging<Demand[]> = {
    agree: (a, b) => a.every((demand, unit) => rules.agree(demand, b[unit])),
    merge: (a, b) => a.map((demand, unit) => rules.merge(demand, b[unit])),
    weight: (row) => sumOf(row, (demand) => rules.weight(demand)),
  };
  const byLine = packFor(rows, mergeAll(rows, wholeRows, heights.decoder), rules, heights);
  return excessOf(byLine) < excessOf(byUnit) ? byLine : byUnit;
}
