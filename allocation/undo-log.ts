// Records changes so that they can be taken back. The allocator searches by making a choice for real, looking at what
// it cost, and undoing it. Every change to shared state during a search must therefore go through this log.

/** A point to come back to. */
export interface Checkpoint {
  length: number;
  cost: number;
}

/** Stands in the place of a key for a change that appended to a list. */
const APPENDED = Symbol("appended");

export class UndoLog {
  /** What the choices so far cost. One unit is about a tenth of a cycle in a loop, or a third of a cycle elsewhere. */
  cost: number = 0;
  /** How much searching has been done, whether it was kept or not. Search limits count this instead of time. */
  steps: number = 0;
  /** The cost of the best alternative that a running `cheapest` has found. */
  private ceiling: number = Infinity;
  /** Three items for each change: the object, the key, and the old value. */
  private readonly changes: unknown[] = [];

  set<Target extends object, Key extends keyof Target>(target: Target, key: Key, value: Target[Key]): void {
    this.changes.push(target, key, target[key]);
    target[key] = value;
  }

  push<Item>(list: Item[], item: Item): void {
    list.push(item);
    this.changes.push(list, APPENDED, undefined);
  }

  checkpoint(): Checkpoint {
    return { length: this.changes.length, cost: this.cost };
  }

  rollBack({ length, cost }: Checkpoint): void {
    const { changes } = this;
    while (changes.length > length) {
      const old = changes.pop();
      const key = changes.pop() as PropertyKey;
      const target = changes.pop();
      if (key === APPENDED) (target as unknown[]).pop();
      else (target as Record<PropertyKey, unknown>)[key] = old;
    }
    this.cost = cost;
  }

  /** Forgets how to take back what has been done. */
  commit(): void {
    this.changes.length = 0;
  }

  /** Keeps what `change` did if it gives a result, and takes it back otherwise. */
  attempt<Result>(change: () => Result | undefined): Result | undefined {
    const start = this.checkpoint();
    const result = change();
    if (result === undefined) this.rollBack(start);
    return result;
  }

  succeeds(change: () => boolean): boolean {
    const start = this.checkpoint();
    if (change()) return true;
    this.rollBack(start);
    return false;
  }

  /** Costs only grow, so a choice that has reached the cost of a finished alternative can be abandoned. */
  isBeaten(further: number = 0): boolean {
    return this.cost + further >= this.ceiling;
  }

  /** Makes the cheapest of the changes. The search ends early at one that costs no more than `goodEnough`. */
  cheapest<Option>(options: Iterable<Option>, change: (option: Option) => boolean, goodEnough: number): boolean {
    const [start, outerCeiling] = [this.checkpoint(), this.ceiling];
    let best: { option: Option } | undefined;
    for (const option of options) {
      if (change(option) && !this.isBeaten()) {
        if (this.cost - start.cost <= goodEnough) {
          this.ceiling = outerCeiling;
          return true;
        }
        best = { option };
        this.ceiling = this.cost;
      }
      this.rollBack(start);
    }
    this.ceiling = outerCeiling;
    // Changes are deterministic, so making the best one again gives the same result.
    return best !== undefined && change(best.option);
  }
}
