// Two containers of small integers that keep the work of a cycle in proportion to what happens in it.
// Their fixed fields are `declare`d, so that they are written once only and the JIT compiler can treat them as constants.

/** A set with constant-time add and remove. Removing moves the last item, so walk it from the back. */
export class WorkSet {
  declare readonly items: Int32Array;
  declare private readonly places: Int32Array;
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
  declare readonly items: Int32Array;
  declare private readonly ends: Int32Array;
  declare private readonly mask: number;
  declare private readonly width: number;

  constructor(horizon: number, width: number) {
    const slots = 2 ** Math.ceil(Math.log2(horizon + 1));
    this.mask = slots - 1;
    this.width = width;
    this.items = new Int32Array(slots * width);
    // With a buffer of its own, even a short array has a fixed address.
    this.ends = new Int32Array(new ArrayBuffer(4 * slots));
    for (let slot = 0; slot < slots; slot++) this.ends[slot] = slot * width;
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
