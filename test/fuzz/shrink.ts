// Shrinks a failing kernel by editing its choices for as long as it fails in the same way.
import { type Choices, Draw } from "./choices.js";
import { generate, type Kernel } from "./generate.js";

function descendants(group: Choices): Choices[] {
  return group.groups.flatMap((child) => [child, ...descendants(child)]);
}

/** Simpler versions of one group, the boldest first. */
function* simplerVersions(group: Choices): Generator<Choices> {
  const { groups, numbers } = group;
  const half = groups.length >> 1;
  if (half > 1) {
    yield { ...group, groups: groups.slice(0, half) };
    yield { ...group, groups: groups.slice(half) };
  }
  for (let i = groups.length - 1; i >= 0; i--) yield { ...group, groups: groups.toSpliced(i, 1) };
  yield* descendants(group).filter((inner) => inner.label === group.label);
  for (const [i, number] of numbers.entries()) {
    for (const lower of new Set([0, number >> 1, number - 1])) {
      if (lower >= 0 && lower < number) yield { ...group, numbers: numbers.with(i, lower) };
    }
  }
}

function replaced(tree: Choices, old: Choices, replacement: Choices): Choices {
  return tree === old
    ? replacement
    : { ...tree, groups: tree.groups.map((group) => replaced(group, old, replacement)) };
}

/** Shorter text wins; at equal length, smaller numbers do. */
function isSmaller(a: Kernel, b: Kernel): boolean {
  return a.text.length < b.text.length || (a.text.length === b.text.length && a.text < b.text);
}

export async function shrink(failing: Kernel, stillFails: (kernel: Kernel) => Promise<boolean>, maxTries: number) {
  let best = failing;
  const tried = new Set<string>();
  async function simplify(group: Choices): Promise<boolean> {
    for (const version of simplerVersions(group)) {
      if (tried.size >= maxTries) break;
      const candidate = generate(best.style, best.seed, new Draw(replaced(best.choices, group, version)));
      if (!isSmaller(candidate, best) || tried.has(candidate.text)) continue;
      tried.add(candidate.text);
      if (!(await stillFails(candidate))) continue;
      best = candidate;
      return true;
    }
    return false;
  }
  function outermostFirst(): Choices[] {
    const groups = [best.choices];
    for (const group of groups) groups.push(...group.groups);
    return groups;
  }
  for (let before: Kernel | undefined; before !== best; ) {
    before = best;
    for (let i = 0, groups = outermostFirst(); i < groups.length; ) {
      if (await simplify(groups[i])) groups = outermostFirst();
      else i++;
    }
  }
  return best;
}
