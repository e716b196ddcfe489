// The codes in the flits that a tile's communication and configuration unit takes and sends.

export const FlitType = { data: 0, address: 1, tail: 2, command: 3 } as const;

/** The low three bits of a command flit. Above them, `run` carries the general-purpose inputs. */
export const Command = { configure: 0, load: 1, retrieve: 2, getGpo: 3, run: 4, idle: 5, reset: 6 } as const;
export const COMMAND_BITS = 3;
