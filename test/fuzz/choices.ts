// The generator's random choices, recorded as a tree. Any edited tree replays into another well-defined kernel,
// and a smaller tree into a smaller one, so the shrinker needs to know nothing about C.

export interface Choices {
  label: string;
  /** 0 is always the simplest choice. */
  numbers: number[];
  groups: Choices[];
}

export function noChoices(label: string): Choices {
  return { label, numbers: [], groups: [] };
}

export class Draw {
  recorded = noChoices("kernel");
  private readonly random?: () => number;
  private script = noChoices("kernel");

  constructor(source: Choices | (() => number)) {
    if (typeof source === "function") this.random = source;
    else this.script = structuredClone(source);
  }

  private choose(count: number, roll: (random: number) => number): number {
    const choice = this.random ? roll(this.random()) : Math.min(this.script.numbers.shift() ?? 0, count - 1);
    this.recorded.numbers.push(choice);
    return choice;
  }

  int(min: number, max: number): number {
    return min + this.choose(max - min + 1, (random) => Math.floor(random * (max - min + 1)));
  }

  pick<T>(options: readonly T[]): T {
    return options[this.int(0, options.length - 1)];
  }

  chance(probability: number): boolean {
    return this.choose(2, (random) => Number(random < probability)) === 1;
  }

  /** An option of weight 0 does not apply here. The first must always apply. */
  weighted<T>(options: [weight: number, make: () => T][]): T {
    const total = options.reduce((sum, [weight]) => sum + weight, 0);
    const choice = this.choose(options.length, (random) => {
      let rest = random * total;
      return options.findIndex(([weight]) => {
        rest -= weight;
        return rest < 0;
      });
    });
    return options[options[choice][0] > 0 ? choice : 0][1]();
  }

  /** Choices made inside a group do not shift the ones after it. */
  group<T>(label: string, make: () => T): T {
    const { recorded, script } = this;
    const at = script.groups.findIndex((group) => group.label === label);
    this.script = at < 0 ? noChoices(label) : script.groups.splice(at, 1)[0];
    this.recorded = noChoices(label);
    recorded.groups.push(this.recorded);
    const result = make();
    this.recorded = recorded;
    this.script = script;
    return result;
  }

  /** The length is not recorded, so that deleting a group deletes an item. */
  list<T>(label: string, min: number, max: number, make: (index: number) => T): T[] {
    return this.group(`${label} list`, () => {
      const count = this.random ? min + Math.floor(this.random() * (max - min + 1)) : this.script.groups.length;
      return Array.from({ length: Math.min(max, Math.max(min, count)) }, (_, i) => this.group(label, () => make(i)));
    });
  }
}
