// Turns one field of a table into a cell.

import { locating, MontiumError } from "../../support/errors.js";
import { type Numeric, parseNumber, plainCells, rangeOf, toCell, typeName } from "../../support/scalars.js";
import { elementName, note, type Reading, warn, withOption } from "../signal.js";
import { scaled } from "./matlab-display.js";
import { BITS_PER_DIGIT, cellOfDigits, plainNumber, type Radix, radixOf } from "./numerals.js";

/** `index` counts the channel's cells, and `line` is for errors. */
type FieldReader = (field: string, index: number, line: number) => Numeric;

/** Either a fraction or a thousands separator, which for a C integer would be silently 1,000 times too small. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

function decimalReader({ file, channel, notes }: Reading, factor: number | undefined): FieldReader {
  const { row } = channel;
  const plain = row.map(({ type }) => plainCells(type));
  return (field, index, line) => {
    const { type } = row[index % row.length];
    const needsCare = factor !== undefined || (type.kind === "integer" && field.includes("."));
    const cell = needsCare ? undefined : plain[index % row.length](parseNumber(field));
    if (cell !== undefined) return cell;
    const name = elementName(channel, index);
    return locating(`${file.path}:${line}`, () => {
      const value = parseNumber(plainNumber(field));
      if (factor !== undefined && value !== undefined) return toCell(scaled(Number(value), factor), type, name, notes);
      if (type.kind === "integer" && AMBIGUOUS.test(field))
        throw new MontiumError(`'${name}' is an integer, but is given ${field}`, "write it with digits only");
      return toCell(plainNumber(field), type, name, notes);
    });
  };
}

function digitsReader(reading: Reading, radix: Radix): FieldReader {
  const { file, channel, notes } = reading;
  const { row } = channel;
  if (file.type === undefined)
    note(
      notes,
      `${file.path} is read as the bits of ${typeName(row[0].type)} in hex`,
      `if it is decimal, write ${withOption(reading, "type=decimal")}`,
    );
  let widest = 0;
  let hasWarned = false;
  return (field, index, line) => {
    const { type } = row[index % row.length];
    const cell = locating(`${file.path}:${line}`, () => cellOfDigits(field, radix, type, elementName(channel, index)));
    // A word that is shorter than its C type and has its top bit set may have been meant as negative.
    const bits = (field.length - "0x".length) * BITS_PER_DIGIT[radix];
    widest = Math.max(widest, bits);
    if (
      !hasWarned &&
      bits === widest &&
      bits >= 8 &&
      bits < type.bits &&
      rangeOf(type)[0] < 0n &&
      cell >= 2 ** (bits - 1)
    ) {
      hasWarned = true;
      warn(
        notes,
        `${file.path}:${line}: ${field.slice(2)} is read as positive, since ${typeName(type)} has more than its ${bits} bits`,
      );
    }
    return cell;
  };
}

/** `factor` multiplies every decimal number. */
export function fieldReader(reading: Reading, factor: number | undefined): FieldReader {
  const radix = radixOf(reading.file);
  return radix ? digitsReader(reading, radix) : decimalReader(reading, factor);
}
