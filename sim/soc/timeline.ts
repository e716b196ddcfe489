// Records what each part of the chip does over time, in constant memory, by sampling its running totals.

/** When there are this many samples, every other one is dropped. A picture has no more columns. */
const MOST_SAMPLES = 1024;

export type Activity = "compute" | "configure" | "transfer" | "wait";

/** The cycles that a part has spent on each activity so far. For the network, `transfer` counts flits. */
export type Totals = Partial<Record<Activity, number>>;

export interface Sample {
  cycle: number;
  /** By the part's name. One that is missing has done nothing yet. */
  parts: Map<string, Totals>;
}

export class Timeline {
  /** The cycle at which the next sample is due. */
  due: number;
  private samples: Sample[];
  private period = 1;

  constructor(first: Sample = { cycle: 0, parts: new Map() }) {
    [this.samples, this.due] = [[first], first.cycle + 1];
  }

  add(sample: Sample): void {
    this.samples.push(sample);
    if (this.samples.length > MOST_SAMPLES) {
      this.samples = this.samples.filter((_, at) => at % 2 === 0);
      this.period *= 2;
    }
    this.due = sample.cycle + this.period;
  }

  upTo(last: Sample): Sample[] {
    return [...this.samples.filter(({ cycle }) => cycle < last.cycle), last];
  }
}
