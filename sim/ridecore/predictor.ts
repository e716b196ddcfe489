/** RIDECORE's branch target buffer and gshare predictor, with the history rules of its RTL. */

export const SPECULATIVE_TAGS = 5;
const BTB_ENTRIES = 512;
const PHT_ENTRIES = 1024;

function shifted(history: number, taken: boolean): number {
  return ((history << 1) | (taken ? 1 : 0)) & (PHT_ENTRIES - 1);
}

export class Predictor {
  history = 0;
  /** What the last look-up found. */
  hit = false;
  taken = false;
  target = 0;
  private readonly branchAddresses = new Int32Array(BTB_ENTRIES).fill(-1);
  private readonly targets = new Int32Array(BTB_ENTRIES);
  private readonly counters = new Uint8Array(PHT_ENTRIES).fill(2);
  /** For each speculative tag, the history that a misprediction restores. */
  private readonly backups = new Int32Array(SPECULATIVE_TAGS);

  /** One BTB entry serves both instructions of an aligned pair; the counter is that of the fetch address. */
  lookUp(pc: number): void {
    const entry = (pc >> 3) & (BTB_ENTRIES - 1);
    const branch = this.branchAddresses[entry];
    this.hit = branch === pc || branch === (pc | 4);
    this.taken = this.hit && this.counters[((pc >> 2) ^ this.history) & (PHT_ENTRIES - 1)] > 1;
    this.target = this.targets[entry];
  }

  /** Learns from a committed branch that was fetched under `history`. */
  train(pc: number, history: number, taken: boolean, target: number): void {
    const entry = (pc >> 3) & (BTB_ENTRIES - 1);
    this.branchAddresses[entry] = pc;
    this.targets[entry] = target;
    const index = ((pc >> 2) ^ history) & (PHT_ENTRIES - 1);
    this.counters[index] = taken ? Math.min(this.counters[index] + 1, 3) : Math.max(this.counters[index] - 1, 0);
  }

  /**
   * Shifts this cycle's prediction into the history. The RTL does so only when a BTB hit falls in the cycle of a
   * branch's commit, and it shifts the backups of the tags in use too.
   */
  shiftHistory(tagsInUse: number): void {
    this.history = shifted(this.history, this.taken);
    for (let tag = 0; tag < SPECULATIVE_TAGS; tag++) {
      if (tagsInUse & (1 << tag)) this.backups[tag] = shifted(this.backups[tag], this.taken);
    }
  }

  confirm(tag: number): void {
    this.backups[tag] = shifted(this.history, this.taken);
  }

  recover(tag: number): void {
    this.history = this.backups[tag];
    this.backups.fill(this.history);
  }
}
