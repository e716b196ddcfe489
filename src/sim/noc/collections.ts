// Two containers of small integers that keep the work of a cycle in proportion to what happens in it.

/** A set with constant-time add and remove. Removing moves the last item, so walk it from the back. */
export class WorkSet {
  readonly items: Int32Array;
  private readonly places: Int32Array;
  size = 0;

  constructor(limit: number) {
    this.items = new Int32Array(limit);
    this.places = new Int32Array(limit);
  }

  /** The item must be absent. */
  add(item: number): void {
    this.places[item] = this.size;
    this.items[this.size++] = item;
  }

  /** The item must be present. */
  remove(item: number): void {
    const last = this.items[--this.size];
    const place = this.places[item];
    this.items[place] = last;
    this.places[last] = place;
  }
}

/** A timing wheel: items that fall due at most `horizon` cycles from now, and at most `width` in any one cycle. */
export class Wheel {
  readonly items: Int32Array;
  private readonly ends: Int32Array;
  private readonly mask: number;
  private readonly width: number;

  constructor(horizon: number, width: number) {
    const slots = 2 ** Math.ceil(Math.log2(horizon + 1));
    this.mask = slots - 1;
    this.width = width;
    this.items = new Int32Array(slots * width);
    this.ends = Int32Array.from({ length: slots }, (_, slot) => slot * width);
  }

  add(cycle: number, item: number): void {
    this.items[this.ends[cycle & this.mask]++] = item;
  }

  /** Where the items of a cycle start in `items`. */
  start(cycle: number): number {
    return (cycle & this.mask) * this.width;
  }

  /** Empties a cycle and returns where its items end. They stay readable until that slot is added to. */
  drain(cycle: number): number {
    const end = this.ends[cycle & this.mask];
    this.ends[cycle & this.mask] = this.start(cycle);
    return end;
  }
}
