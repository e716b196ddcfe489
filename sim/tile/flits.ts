// The flits that pass between a host and the tile's communication and configuration unit.
import { COMMAND_BITS, Command, FlitType } from "../../tile/ccu-codes.js";

export { COMMAND_BITS, Command, FlitType };

/** 18 bits: the type above 16 bits of data. */
export type Flit = number;

export function flit(type: number, data: number): Flit {
  return (type << 16) | (data & 0xffff);
}

export function flitType(one: Flit): number {
  return one >> 16;
}

/** Unsigned. */
export function flitData(one: Flit): number {
  return one & 0xffff;
}

export const TAIL = flit(FlitType.tail, 0);

export function commandFlit(command: number, argument: number = 0): Flit {
  return flit(FlitType.command, command | (argument << COMMAND_BITS));
}

/** An address of more than 16 bits, which only a large tile has, takes two flits: the high part first. */
export function pushAddress(flits: Flit[], address: number): void {
  if (address > 0xffff) flits.push(flit(FlitType.address, address >> 16));
  flits.push(flit(FlitType.address, address));
}
