// Proves a deadlock from who waits for whom. A time-out would mistake congestion for deadlock, and would miss a
// deadlock in one corner of a network whose other traffic still flows.

/** Something that cannot move until at least one of `on` has moved. Whatever has no Wait is taken to move. */
export interface Wait {
  readonly name: string;
  readonly on: readonly string[];
  /** Not a queue itself, but a condition on one, such as room in it. Explanations skip over these. */
  readonly isCondition?: boolean;
}

/** Strikes out everything that waits for something that can move, until only the deadlocked remain. */
function stuckForEver(waits: readonly Wait[]): Map<string, Wait> {
  const stuck = new Map(waits.map((wait) => [wait.name, wait]));
  const waiters = new Map<string, string[]>();
  for (const wait of waits) {
    for (const name of wait.on) {
      if (!waiters.get(name)?.push(wait.name)) waiters.set(name, [wait.name]);
    }
  }
  const moving = [...waiters.keys()].filter((name) => !stuck.has(name));
  for (const name of moving) {
    for (const waiter of waiters.get(name) ?? []) if (stuck.delete(waiter)) moving.push(waiter);
  }
  return stuck;
}

/** One circle of deadlocked queues, a sentence each; empty if there is none. */
export function findDeadlock(waits: readonly Wait[]): string[] {
  const stuck = stuckForEver(waits);
  const path = new Set<Wait>();
  let wait = stuck.get([...stuck.keys()].sort()[0]);
  for (; wait !== undefined && !path.has(wait); wait = stuck.get(wait.on[0])) path.add(wait);
  if (wait === undefined) return [];
  const circle = [...path].slice([...path].indexOf(wait)).filter((each) => !each.isCondition);
  return circle.map(({ name }, index) => `${name} waits for ${circle[(index + 1) % circle.length].name}`);
}
