// A `CR_ALU` entry with don't-cares, packed into integers so that the compiler can compare many of them quickly.
import type { AluEntry } from "./configuration.js";
import { ALU_FIELDS } from "./entry-formats.js";

/** `low` and `high` hold the fields; the masks have ones where a field matters. */
export interface AluSetting {
  readonly low: number;
  readonly high: number;
  readonly lowMask: number;
  readonly highMask: number;
}

const HALF_BITS = 30;

let nextBit = 0;
/** A don't-care becomes a field's first value. */
const FIELDS = (Object.entries(ALU_FIELDS) as [keyof AluEntry, readonly unknown[]][]).map(([name, values]) => {
  const width = Math.ceil(Math.log2(values.length));
  if (nextBit < HALF_BITS && nextBit + width > HALF_BITS) nextBit = HALF_BITS;
  nextBit += width;
  return { name, values, isHigh: nextBit > HALF_BITS, shift: (nextBit - width) % HALF_BITS, mask: (1 << width) - 1 };
});

export const IDLE_ALU: AluSetting = { low: 0, high: 0, lowMask: 0, highMask: 0 };

export function aluSetting(fields: Partial<AluEntry>): AluSetting {
  const setting = { ...IDLE_ALU };
  for (const { name, values, isHigh, shift, mask } of FIELDS) {
    if (fields[name] === undefined) continue;
    setting[isHigh ? "high" : "low"] |= values.indexOf(fields[name]) << shift;
    setting[isHigh ? "highMask" : "lowMask"] |= mask << shift;
  }
  return setting;
}

export function settingsAgree(a: AluSetting, b: AluSetting): boolean {
  return ((a.low ^ b.low) & a.lowMask & b.lowMask) === 0 && ((a.high ^ b.high) & a.highMask & b.highMask) === 0;
}

/** For settings that agree. */
export function mergeSettings(a: AluSetting, b: AluSetting): AluSetting {
  return {
    low: a.low | b.low,
    high: a.high | b.high,
    lowMask: a.lowMask | b.lowMask,
    highMask: a.highMask | b.highMask,
  };
}

/** The fields that matter. */
export function fieldsOf(setting: AluSetting): Partial<AluEntry> {
  const set = FIELDS.filter(({ isHigh, shift }) => ((isHigh ? setting.highMask : setting.lowMask) >> shift) & 1);
  return Object.fromEntries(
    set.map(({ name, values, isHigh, shift, mask }) => [
      name,
      values[((isHigh ? setting.high : setting.low) >> shift) & mask],
    ]),
  );
}

export function aluEntryOf(setting: AluSetting): AluEntry {
  return fieldsOf({ ...setting, lowMask: -1, highMask: -1 }) as AluEntry;
}
