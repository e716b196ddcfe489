// What offloading asks of the command: only that can start a compiler or read a chip's description.
import type { HostImage } from "../sim/ridecore/image.js";
import type { ChipMaker } from "./trial.js";

export interface Built {
  image: HostImage;
  elf: Uint8Array;
}

export interface HostTools {
  /**
   * Builds the program from these texts for its units, and further C files, as the baseline was built.
   * If its cycles do not count, it is optimised less, which takes a fraction of the time.
   */
  build(units: string[], others: string[], purpose?: { isUntimed: boolean }): Built;
  makeChip: ChipMaker;
  onStep(doing: string): void;
}
