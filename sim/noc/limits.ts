// The limits on a network and a run. Past them comes a refusal, before any memory is taken.

export const MAX_NODES = 65_536;
/** Routing tables grow with the square of the size, and the cell schedule is derived path by path. */
export const MAX_DESCRIBED_NODES = 1024;
export const MAX_CELL_NODES = 4096;
export const MAX_PORTS = 64;
export const MAX_LINK_LATENCY = 128;
export const MAX_LINK_BANDWIDTH = 16;
/** Flits that all the buffers of a network hold together. */
export const MAX_BUFFERED_FLITS = 2 ** 24;
export const MAX_VIRTUAL_CHANNELS = 2 ** 22;
export const MAX_PACKET_FLITS = 65_536;
export const MAX_CYCLES = 1_000_000_000;
