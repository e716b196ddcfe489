// Written by bench/synthesize-delays.ts. Each circuit was mapped between flip-flops by Yosys 0.23 onto the OSU 180 nm
// cells (1.8 V, 25 °C) and timed by OpenSTA 2.0.17, without wires. `register` is the flip-flops' own share, which the
// others leave out. This is a generic library, not Montium silicon.
import type { Circuit } from "./circuits.js";

export const MEASURED_WIDTHS = [2, 4, 8, 12, 16, 24, 32, 48, 56, 64];

/** Nanoseconds at each of those widths. */
export const MEASURED_DELAYS: Record<Circuit, number[]> = {
  register: [0.321, 0.321, 0.321, 0.321, 0.321, 0.321, 0.321, 0.321, 0.321, 0.321],
  route: [0.607, 0.626, 0.616, 0.617, 0.612, 0.611, 0.609, 0.623, 0.629, 0.619],
  logic: [0.159, 0.159, 0.159, 0.159, 0.159, 0.159, 0.159, 0.159, 0.159, 0.159],
  add: [0.344, 0.539, 0.88, 0.958, 1.22, 1.277, 1.49, 1.657, 1.649, 1.848],
  subtract: [0.326, 0.552, 0.824, 0.958, 1.127, 1.233, 1.273, 1.59, 1.736, 1.742],
  increment: [0.159, 0.344, 0.499, 0.728, 0.812, 1.033, 1.14, 1.397, 1.387, 1.377],
  absolute: [0.109, 0.384, 0.573, 0.613, 0.809, 0.811, 1.14, 1.14, 1.289, 1.324],
  minimum: [0.242, 0.853, 1.296, 1.366, 1.487, 1.372, 1.332, 1.591, 1.609, 1.799],
  shift: [0.134, 0.31, 0.632, 0.687, 0.807, 0.954, 1.078, 1.168, 1.179, 1.266],
  multiply: [0.39, 1.55, 2.56, 3.106, 3.922, 4.276, 4.854, 5.64, 5.838, 6.432],
  saturate: [0.146, 0.209, 0.363, 0.378, 0.456, 0.511, 0.488, 0.5, 0.473, 0.573],
  zeroTest: [0.089, 0.17, 0.197, 0.224, 0.288, 0.315, 0.368, 0.33, 0.33, 0.417],
  select: [0.181, 0.252, 0.395, 0.365, 0.363, 0.464, 0.442, 0.553, 0.482, 0.527],
};
