// The flits that pass between a host and the tile's communication and configuration unit.

/** 18 bits: the type above 16 bits of data. */
export type Flit = number;

export const FlitType = { data: 0, address: 1, tail: 2, command: 3 } as const;

/** The low three bits of a command flit. Above them, `run` carries the general-purpose inputs. */
export const Command = { configure: 0, load: 1, retrieve: 2, getGpo: 3, run: 4, idle: 5, reset: 6 } as const;
export const COMMAND_BITS = 3;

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
