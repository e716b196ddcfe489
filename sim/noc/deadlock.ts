// Proves a deadlock from who waits for whom. A time-out would mistake congestion for deadlock, and would miss a
// deadlock in one corner of a network whose other traffic still flows.

/** Something that cannot move until at least one of `on` has moved. Whatever has no Wait is taken to move.
 * A number from 0 up is a queue. A negative one is a condition, such as room in a queue, which explanations skip. */
export interface Wait {
  readonly waiter: number;
  readonly on: readonly number[];
}

/** Strikes out everything that waits for something that can move, until only the deadlocked remain. */
function stuckForEver(waits: readonly Wait[]): Map<number, Wait> {
  const stuck = new Map<number, Wait>();
  const waiters = new Map<number, number[]>();
  for (const wait of waits) {
    stuck.set(wait.waiter, wait);
    for (const awaited of wait.on) {
      if (!waiters.get(awaited)?.push(wait.waiter)) waiters.set(awaited, [wait.waiter]);
    }
  }
  const moving = [...waiters.keys()].filter((awaited) => !stuck.has(awaited));
  for (const awaited of moving) {
    for (const waiter of waiters.get(awaited) ?? []) if (stuck.delete(waiter)) moving.push(waiter);
  }
  return stuck;
}

/** One circle of deadlocked queues, a sentence each; empty if there is none. */
export function findDeadlock(waits: readonly Wait[], name: (queue: number) => string): string[] {
  const stuck = stuckForEver(waits);
  const path = new Set<Wait>();
  let wait = stuck.get([...stuck.keys()].reduce((most, waiter) => Math.max(most, waiter), -1));
  for (; wait !== undefined && !path.has(wait); wait = stuck.get(wait.on[0])) path.add(wait);
  if (wait === undefined) return [];
  const circle = [...path].slice([...path].indexOf(wait)).filter(({ waiter }) => waiter >= 0);
  const names = circle.map(({ waiter }) => name(waiter));
  return names.map((queue, index) => `${queue} waits for ${names[(index + 1) % names.length]}`);
}
