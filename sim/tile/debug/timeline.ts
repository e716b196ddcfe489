// Moves a run forwards and backwards in time. Going back restores an earlier snapshot and runs on from there.
import type { Host, HostSnapshot } from "../host.js";

const MAX_SNAPSHOTS = 64;
const FIRST_INTERVAL = 256;

interface Moment {
  cycle: number;
  snapshot: HostSnapshot;
  /** It holds a change by the user, which running again would not bring back. */
  pinned: boolean;
}

export class Timeline {
  private readonly host: Host;
  /** By rising cycle, and none later than now. */
  private moments: Moment[] = [];
  private interval: number = FIRST_INTERVAL;

  constructor(host: Host) {
    this.host = host;
    this.pin();
  }

  get cycle(): number {
    return this.host.progress.cycles.run;
  }

  /** Call after changing the tile. The change stays until the run goes back to before this cycle. */
  pin(): void {
    this.moments = this.moments.filter(({ cycle }) => cycle < this.cycle);
    this.moments.push({ cycle: this.cycle, snapshot: this.host.snapshot(), pinned: true });
  }

  /** The cycle of the last snapshot before `cycle`, or 0. */
  snapshotBefore(cycle: number): number {
    return this.moments.findLast((moment) => moment.cycle < cycle)?.cycle ?? 0;
  }

  /** Stops short if the run ends. */
  goTo(target: number): void {
    const { host } = this;
    if (target < this.cycle) {
      this.moments = this.moments.filter(({ cycle }) => cycle <= target);
      host.restore(this.moments[this.moments.length - 1].snapshot);
    }
    while (this.cycle < target && !host.progress.ending) {
      const due = this.moments[this.moments.length - 1].cycle + this.interval;
      host.advance(Math.min(target, due) - this.cycle);
      if (this.cycle === due) this.remember();
    }
  }

  /** Snapshots are thinned as the run grows, so that their number is bounded and any cycle is near one. */
  private remember(): void {
    this.moments.push({ cycle: this.cycle, snapshot: this.host.snapshot(), pinned: false });
    if (this.moments.filter(({ pinned }) => !pinned).length <= MAX_SNAPSHOTS) return;
    const last = this.moments.length - 1;
    this.moments = this.moments.filter(({ pinned }, at) => pinned || (last - at) % 2 === 0);
    this.interval *= 2;
  }
}
