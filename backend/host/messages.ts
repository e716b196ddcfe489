// The flits that configure a tile for a kernel. Both the generated driver and the C stub hold them as tables.
import type { CallWord } from "../../tile/configuration-words.js";

/** When configuration `from` stops with the flit `notice`, `flits` turn it into configuration `to`. They start it too, unless it has settings. */
export interface Switch {
  from: number;
  to: number;
  notice: number;
  flits: number[];
}

/** The message that follows a configuration with the words that the call sets. `words` says which flits those are. */
export interface Settings {
  flits: number[];
  words: { flit: number; word: CallWord }[];
}

export interface ConfigurationMessages {
  /** By configuration. One without flits needs no such message. */
  settings: Settings[];
  /** The whole first configuration. */
  first: number[];
  switches: Switch[];
  /** For each configuration that a call can end in, the flits that turn it into the first again. */
  restarts: { from: number; flits: number[] }[];
}

/** The flits that frame a message. runtime/include/montium_host.h has the same names. */
export const FRAMING = { ADDRESS: 0x10000, TAIL: 0x20000, LOAD: 0x30001, RETRIEVE: 0x30002, RUN: 0x3000c } as const;

/** An address of more than 16 bits takes two flits, the high part first. */
export function addressFlits(address: number): number[] {
  return (address > 0xffff ? [address >> 16, address & 0xffff] : [address]).map((part) => FRAMING.ADDRESS | part);
}

/** The part of a load message that puts words at their addresses. */
export function constantFlits(constants: { address: number; value: number }[]): number[] {
  const sorted = constants.toSorted((a, b) => a.address - b.address);
  return sorted.flatMap(({ address, value }, i) => [
    ...(sorted[i - 1]?.address === address - 1 ? [] : addressFlits(address)),
    value,
  ]);
}
