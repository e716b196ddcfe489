// The open candidates of the search for a mapping. Each is a step that could lead to a mapping, with a hopeful estimate
// of that mapping's cost. The most hopeful is taken next, and may add further candidates. The search ends when no
// candidate could beat the best finished mapping, or its allowance is spent.

interface Candidate {
  hope: number;
  explore: () => void;
  /** For a step that lets loops reload, which always ends in a mapping: how many blocks have given way by then. */
  givenWay: number;
}

/** A candidate must promise to save this share of the cycles to be worth its compile time. */
const WORTHWHILE = 0.04;
/** Once there is a mapping, the search gets this many attempts, and this many of the allocator's steps, in all. */
const MAX_ATTEMPTS = 10;
const MAX_STEPS = 600_000;
/** After that, it still finishes a few attempts that only wait for their loops to reload, as those cannot fail. */
const MAX_LATE_ATTEMPTS = 4;
/** A mapping that is this many times worse than another could be is worth a search this many times as long. */
const FAR_WORSE = 3;

export class Frontier {
  /** The cost of the best finished mapping. */
  bound: number = Infinity;
  /** Nothing more is taken, however hopeful. */
  isClosed: boolean = false;
  private candidates: Candidate[] = [];
  private attempts: number = 0;
  private lateAttempts: number = 0;
  private steps: number = 0;

  propose(hope: number, explore: () => void, givenWay: number = 0): void {
    this.candidates.push({ hope, explore, givenWay });
  }

  isPromising(hope: number): boolean {
    return hope < (1 - WORTHWHILE) * this.bound || this.bound === Infinity;
  }

  /** Each attempt at a large kernel takes many steps, yet it needs no fewer attempts than a small one. */
  countAttempt(steps: number): void {
    this.attempts++;
    this.steps += Math.min(steps, MAX_STEPS / 2);
  }

  /** Drops what is still open, and gives what is proposed next half an allowance of its own. */
  startOver(): void {
    [this.candidates, this.attempts, this.steps] = [[], MAX_ATTEMPTS / 2, MAX_STEPS / 2];
  }

  /** The next step to take, if any is worth it. */
  next(): (() => void) | undefined {
    if (this.isClosed) return undefined;
    // A search that has found nothing for long follows one line to its end, so that it has a bound for the rest.
    const mustSettle = Number(this.bound === Infinity && this.attempts >= MAX_ATTEMPTS);
    this.candidates.sort((a, b) => mustSettle * (b.givenWay - a.givenWay) || a.hope - b.hope);
    for (let next = this.candidates.shift(); next && this.isPromising(next.hope); next = this.candidates.shift())
      if (this.isAllowed(next)) return next.explore;
    return undefined;
  }

  private isAllowed({ hope, givenWay }: Candidate): boolean {
    if (this.bound === Infinity) return true;
    const allowance = this.bound < FAR_WORSE * hope ? 1 : FAR_WORSE;
    if (this.attempts < allowance * MAX_ATTEMPTS && this.steps < allowance * MAX_STEPS) return true;
    return givenWay > 0 && this.lateAttempts++ < MAX_LATE_ATTEMPTS;
  }
}
