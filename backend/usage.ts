// How much of the tile's configuration space something takes.
import type { ParameterName, TileParameters } from "../tile/parameters.js";
import { type Demands, type Packed, pack } from "./merge.js";

/** How many entries of each resource are needed, by the parameter that sets its size. */
export type Usage = Partial<Record<ParameterName, number>>;

/** A decoder with its configuration registers. */
export interface Group<Demand> {
  rules: Demands<Demand>;
  decoder: ParameterName;
  registerOf: (unit: number) => ParameterName;
}

export interface Measured<Demand> extends Packed<Demand> {
  usage: Usage;
}

export function overflowsOf(usage: Usage, tile: TileParameters): [ParameterName, number][] {
  return (Object.entries(usage) as [ParameterName, number][]).filter(([name, needed]) => needed > tile[name]);
}

/** 0 for what fits. */
export function excessOf(usage: Usage, tile: TileParameters): number {
  return overflowsOf(usage, tile).reduce((sum, [name, needed]) => sum + needed / tile[name] - 1, 0);
}

export function packGroup<Demand>(group: Group<Demand>, rows: Demand[][], tile: TileParameters): Measured<Demand> {
  if (rows.length === 0) return { registers: [], decoder: [], selected: [], usage: {} };
  const usageOf = ({ decoder, registers }: Packed<Demand>): Usage => {
    const usage: Usage = { [group.decoder]: decoder.length };
    for (const [unit, { length }] of registers.entries())
      usage[group.registerOf(unit)] = Math.max(usage[group.registerOf(unit)] ?? 0, length);
    return usage;
  };
  const packed = pack(rows, group.rules, {
    decoder: tile[group.decoder],
    register: (unit) => tile[group.registerOf(unit)],
  });
  return { ...packed, usage: usageOf(packed) };
}
