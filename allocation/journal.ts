// Records changes so that they can be taken back: the allocator tries many placements and keeps the cheapest.

export class Journal {
  /** What the changes so far are estimated to cost, in configuration entries, cycles and registers. */
  cost: number = 0;
  /** How much searching has been done, whether it was kept or not. Budgets count this. */
  steps: number = 0;
  private readonly undos: (() => void)[] = [];

  set<Target extends object, Key extends keyof Target>(target: Target, key: Key, value: Target[Key]): void {
    const old = target[key];
    target[key] = value;
    this.undos.push(() => {
      target[key] = old;
    });
  }

  push<Item>(list: Item[], item: Item): void {
    list.push(item);
    this.undos.push(() => list.pop());
  }

  /** Keeps what `change` did if it gives a result, and takes it back otherwise. */
  attempt<Result>(change: () => Result | undefined): Result | undefined {
    const [mark, cost] = [this.undos.length, this.cost];
    const result = change();
    if (result === undefined) this.rollBack(mark, cost);
    return result;
  }

  succeeds(change: () => boolean): boolean {
    return this.attempt(() => change() || undefined) === true;
  }

  /** Makes the cheapest of the changes. The search ends early at one that costs no more than `goodEnough`. */
  cheapest<Option>(options: Iterable<Option>, change: (option: Option) => boolean, goodEnough: number = 0): boolean {
    let best: { option: Option; price: number } | undefined;
    for (const option of options) {
      const [mark, cost] = [this.undos.length, this.cost];
      const price = change(option) ? this.cost - cost : Infinity;
      if (price <= goodEnough) return true;
      this.rollBack(mark, cost);
      if (price < (best?.price ?? Infinity)) best = { option, price };
    }
    return best !== undefined && change(best.option);
  }

  /** Forgets how to take back what has been done. */
  commit(): void {
    this.undos.length = 0;
  }

  private rollBack(mark: number, cost: number): void {
    while (this.undos.length > mark) this.undos.pop()?.();
    this.cost = cost;
  }
}
