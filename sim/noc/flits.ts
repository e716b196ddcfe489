// Flits are records in one typed array, and a flit is named by the offset of its record. Memory is reserved for full
// buffers, but freed records are reused first, so only as much is touched as there are flits in flight.

/** The link to the next flit in the same queue, or in the list of free records. */
export const NEXT = 0;
/** The queue that the flit is travelling to. */
export const TARGET = 1;
/** Its place in its packet: 0 is the head. */
export const INDEX = 2;
/** Flits of the packet that follow it: 0 is the tail. */
export const FOLLOWING = 3;
export const ROUTERS_PASSED = 4;
export const SOURCE = 5;
export const DESTINATION = 6;
export const CREATED = 7;
/** When the packet's head entered the network. */
export const INJECTED = 8;
/** The sender's label for the packet, and its word for this flit. */
export const TAG = 9;
export const DATA = 10;
/** What the routing function remembers from hop to hop. */
export const ROUTE_STATE = 11;
/** A multiple of four, which leaves queues two bits of an offset for their own use. */
export const FLIT_WORDS = 12;

/** No flit has offset 0. That record heads the free list, and counts in its TARGET the words ever used. */
export const NONE = 0;

export function createFlits(capacity: number): Int32Array {
  return new Int32Array((capacity + 1) * FLIT_WORDS);
}

export function allocateFlit(flits: Int32Array): number {
  const flit = flits[NEXT];
  if (flit !== NONE) {
    flits[NEXT] = flits[flit + NEXT];
    return flit;
  }
  flits[TARGET] += FLIT_WORDS;
  if (flits[TARGET] >= flits.length) throw new Error("more flits are in flight than the buffers hold");
  return flits[TARGET];
}

export function freeFlit(flits: Int32Array, flit: number): void {
  flits[flit + NEXT] = flits[NEXT];
  flits[NEXT] = flit;
}
