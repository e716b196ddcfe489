// Turns one field of a table into a cell.

import { locating, MontiumError } from "../../support/errors.js";
import { type Numeric, parseNumber, plainCells, rangeOf, toCell, typeName } from "../../support/scalars.js";
import { elementName, note, type Reading, warn, withOption } from "../signal.js";
import { BITS_PER_DIGIT, cellOfDigits, plainNumber, type Radix, radixOf } from "./numerals.js";

/** `index` counts the channel's cells, and `line` is for errors. */
type FieldReader = (field: string, index: number, line: number) => Numeric;

/** Either a fraction or a thousands separator, which for a C integer would be silently 1,000 times too small. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

function decimalReader({ file, channel, notes }: Reading): FieldReader {
  const { row } = channel;
  const plain = row.map(({ type }) => plainCells(type));
  return (field, index, line) => {
    const { type } = row[index % row.length];
    const needsCare = type.kind === "integer" && field.includes(".");
    const cell = needsCare ? undefined : plain[index % row.length](parseNumber(field));
    if (cell !== undefined) return cell;
    const name = elementName(channel, index);
    return locating(`${file.path}:${line}`, () => {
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
  return (field, index, line) => {
    const { type } = row[index % row.length];
    const cell = locating(`${file.path}:${line}`, () => cellOfDigits(field, radix, type, elementName(channel, index)));
    // A word that is shorter than its C type and has its top bit set may have been meant as negative.
    const bits = (field.length - "0x".length) * BITS_PER_DIGIT[radix];
    widest = Math.max(widest, bits);
    if (bits === widest && bits >= 8 && bits < type.bits && cell >= 2 ** (bits - 1) && rangeOf(type)[0] < 0n)
      warn(notes, `the ${bits}-bit words of ${file.path} are all read as positive, since ${typeName(type)} is wider`);
    return cell;
  };
}

export function fieldReader(reading: Reading): FieldReader {
  const radix = radixOf(reading.file);
  return radix ? digitsReader(reading, radix) : decimalReader(reading);
}
