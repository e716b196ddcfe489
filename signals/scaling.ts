// How a stored sample becomes a C value, and back. Reading and writing use one rule, so that they undo each other.
import type { Note } from "../support/errors.js";
import { MontiumError } from "../support/errors.js";
import type { ScalarType } from "../support/scalars.js";
import { fromCell, type Numeric, plainCells, scaleOf, toCell, typeName } from "../support/scalars.js";
import { bitsOf, describeType, isCompanded, type SampleType } from "./sample-types.js";

/**
 * What a file's samples stand for.
 * - `cells`: the bits that the tile holds.
 * - `values`: the numbers themselves, as in a NumPy array.
 * - `samples`: fractions of full scale, except that an integer stays the same integer.
 * - `sound`: the same, except that an integer of another width is scaled to fill the C type.
 */
export type Meaning = "cells" | "values" | "samples" | "sound";

/** The C value is (sample - silence) * gain. */
export interface Scaling {
  /** The type to read or write, which is the stored one unless the C variable holds companded codes. */
  type: SampleType;
  silence: number;
  gain: number;
  /** Says what happens to a C integer, for a note. Absent where the user would expect nothing else. */
  remark?: string;
}

/** Sound of up to this width is never scaled down, since narrower C integers are written to it unscaled. */
const USUAL_SOUND_BITS = 16;

function fullScaleOf(type: SampleType): number {
  return type.kind === "float" ? 1 : 2 ** (bitsOf(type) - 1);
}

function needsScaling(type: SampleType, bits: number, meaning: Meaning): boolean {
  if (type.kind === "float") return true;
  return meaning === "sound" && (type.kind === "unsigned" || bitsOf(type) > Math.max(bits, USUAL_SOUND_BITS));
}

export function scalingOf(type: SampleType, target: ScalarType, meaning: Meaning): Scaling {
  const unscaled = { type, silence: 0, gain: 1 };
  if (meaning === "cells" || meaning === "values") return unscaled;
  const silence = type.kind === "unsigned" ? fullScaleOf(type) : 0;
  if (target.kind === "fixed") return { type, silence, gain: 1 / fullScaleOf(type) };
  if (isCompanded(type) && target.bits === 8) {
    const code: SampleType = { kind: target.signed ? "signed" : "unsigned", bytes: 1 };
    return { ...unscaled, type: code, remark: "are kept as codes, since its type has only 8 bits" };
  }
  if (!target.signed || !needsScaling(type, target.bits, meaning)) return unscaled;
  const fullScale = 2 ** (target.bits - 1);
  const remark = `are scaled so that full scale is ${BigInt(fullScale)}, as in ${typeName(target)}`;
  return { type, silence, gain: fullScale / fullScaleOf(type), remark };
}

function isUnscaled({ silence, gain }: Scaling): boolean {
  return silence === 0 && gain === 1;
}

/** Names the present element. It is called only for a note or an error, which keeps long files fast. */
export type Namer = () => string;
type Converter = (value: Numeric) => Numeric;

export function cellMaker(scaling: Scaling, target: ScalarType, nameOf: Namer, notes: Note[]): Converter {
  const { silence, gain } = scaling;
  const plain = plainCells(target);
  const cellOf = (value: Numeric): Numeric => plain(value) ?? toCell(value, target, nameOf(), notes);
  if (isUnscaled(scaling)) return cellOf;
  if (target.kind === "fixed") return (sample) => cellOf((Number(sample) - silence) * gain);
  const fullScale = 2 ** (target.bits - 1);
  return (sample) => {
    const value = Math.round((Number(sample) - silence) * gain);
    // Full scale itself is one more than the largest integer, so it saturates.
    if (value === fullScale) return BigInt(fullScale) - 1n;
    if (Math.abs(value) <= fullScale) return value;
    throw new MontiumError(
      `'${nameOf()}' is ${sample}, but full scale is 1`,
      "scale the signal to lie between -1 and 1",
    );
  };
}

/** The least sample that a type holds, and the first above its range. */
function limitsOf(type: SampleType): [number, number] {
  return type.kind === "unsigned" ? [0, 2 * fullScaleOf(type)] : [-fullScaleOf(type), fullScaleOf(type)];
}

/** The function throws for a value that the stored type cannot hold. */
export function sampleMaker(scaling: Scaling, source: ScalarType, name: string, help?: string): Converter {
  const { type, silence, gain } = scaling;
  const factor = 1 / (scaleOf(source) * gain);
  if (type.kind === "float") return (cell) => Number(cell) * factor;
  const [least, end] = limitsOf(type);
  const isExact = isUnscaled(scaling) && source.kind === "integer";
  const largest = type.bytes === 8 ? BigInt(end) - 1n : end - 1;
  return (cell) => {
    const sample = isExact ? cell : Math.round(Number(cell) * factor) + silence;
    if (sample >= least && sample < end) return sample;
    if (sample === end && !isExact) return largest;
    throw new MontiumError(
      `'${name}' reaches ${fromCell(cell, source)}, which ${describeType(type)} samples cannot hold`,
      help,
    );
  };
}
