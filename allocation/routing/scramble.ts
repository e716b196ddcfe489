// Noise for varying the allocator's choices, which keeps compilation repeatable.

/** A number from 0 to 1 that depends only on its arguments. */
export function scramble(seed: number, choice: number): number {
  let bits = Math.imul(seed, 0x9e3779b1) ^ choice;
  for (const factor of [0x85ebca6b, 0xc2b2ae35]) bits = Math.imul(bits ^ (bits >>> 15), factor);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}
