// What it costs to load a kernel's regions one configuration after another. Regions share entries, in ways that only
// the allocator finds, so their sizes do not simply add up to a table's height. This learns from the mappings so far.

/** A finished mapping of the whole kernel. */
export interface Packed {
  /** The sum of its regions' sizes. */
  size: number;
  /** How many times over it would fill one configuration. */
  fill: number;
  /** The cycles of the switches that a call takes once, and of loading the first configuration for the next call. */
  reloads: number;
  /** The transfer of scalars, constants and settings. */
  scalars: number;
}

export class Packing {
  private largestFit: number = 0;
  private leastScalars: number | undefined;
  private readonly misfits: Packed[] = [];

  note(packed: Packed): void {
    this.leastScalars = Math.min(packed.scalars, this.leastScalars ?? Infinity);
    if (packed.fill <= 1) this.largestFit = Math.max(this.largestFit, packed.size);
    else this.misfits.push(packed);
  }

  /** The cycles of a call that belong to no one region. */
  overheadAt(size: number): number {
    return (this.leastScalars ?? 0) + this.reloadsAt(size);
  }

  /** Reloads grow from nothing, at the size that should just fit, to those of the nearest mapping that did not. */
  private reloadsAt(size: number): number {
    const distance = (misfit: Packed): number => Math.abs(misfit.size - size);
    const nearest = this.misfits.toSorted((a, b) => distance(a) - distance(b)).at(0);
    if (!nearest) return 0;
    const room = Math.max(nearest.size / nearest.fill, this.largestFit < nearest.size ? this.largestFit : 0);
    if (size <= room) return 0;
    return nearest.reloads * Math.min(size / nearest.size, (size - room) / (nearest.size - room));
  }
}
