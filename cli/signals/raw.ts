// Raw words: each cell little-endian, as wide as its C type, with nothing around it.
import { type Numeric, rangeOf } from "../../driver/data/scalars.js";
import { MontiumError } from "../../support/errors.js";
import type { ScalarType } from "../../tile/binary.js";
import { ByteReader, ByteWriter } from "./bytes.js";
import type { Channel, SignalWriter } from "./signal.js";

function bytesOf(type: ScalarType): number {
  return Math.ceil(type.bits / 8);
}

export function* readRaw(path: string, { name, row }: Channel): Generator<Numeric> {
  const reader = new ByteReader(path);
  const forms = row.map(({ type }) => ({ bytes: bytesOf(type), signed: rangeOf(type)[0] < 0n, bits: type.bits }));
  try {
    for (let i = 0; reader.has(1); i++) {
      const { bytes, signed, bits } = forms[i % forms.length];
      if (!reader.has(bytes))
        throw new MontiumError(`${path} ends in the middle of a ${bytes}-byte value of '${name}'`);
      if (bytes === 8) yield signed ? reader.take(8).readBigInt64LE() : reader.take(8).readBigUInt64LE();
      else yield bits === 1 ? Math.min(1, reader.integer(1, false)) : reader.integer(bytes, signed);
    }
  } finally {
    reader.close();
  }
}

export function writeRaw(path: string, { row }: Channel): SignalWriter {
  const writer = new ByteWriter(path);
  let count = 0;
  return {
    write: (cell) => writer.integer(cell, bytesOf(row[count++ % row.length].type)),
    finish: () => writer.finish(),
  };
}
