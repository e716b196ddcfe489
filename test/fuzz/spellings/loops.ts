// The ways to write "do this `count` times": counters of any type and direction, pointers, and unrolling by hand.
import { upTo } from "../../../support/lists.js";
import * as c from "../arithmetic.js";
import { braced } from "../statements.js";
import { type Code, type Counter, type Element, type Nest, type Scope, sumOf } from "./nest.js";

const SIZE_T: c.CType = { name: "size_t", bits: 32, signed: false };
const COUNTER_TYPES = [c.INT, c.INT, c.INT, c.UNSIGNED, SIZE_T, c.I16, c.U16, c.U8, c.I8, c.I64];
const MOST_COPIES = 8;

/** The parts of one loop's text. `pass` gives the body for the iteration with that number. */
interface Parts {
  i: string;
  type: c.CType;
  count: string;
  pass(iteration: string, copy?: number): string[];
  /** Declares the counter with its first value, or only sets it if it is to outlive the loop. */
  start(value: string | number): string;
}

interface Form {
  /** The least count for which it is right. Any smaller one is kept out by a test in front. */
  least: number;
  lines(parts: Parts): string[];
}

const anyCount = (lines: Form["lines"]): Form => ({ least: -Infinity, lines });
const fromZero = (lines: Form["lines"]): Form => ({ least: 0, lines });
const fromOne = (lines: Form["lines"]): Form => ({ least: 1, lines });

const UPWARDS = anyCount(({ i, count, start, pass }) => braced(`for (${start(0)}; ${i} < ${count}; ${i}++)`, pass(i)));
const ROLLED: Form[] = [
  anyCount(({ i, count, start, pass }) => braced(`for (${start(1)}; ${i} <= ${count}; ++${i})`, pass(`(${i} - 1)`))),
  anyCount(({ i, count, start, pass }) => [
    `${start(0)};`,
    ...braced(`while (${count} > ${i})`, [...pass(i), `${i}++;`]),
  ]),
  anyCount(({ i, count, start, pass }) =>
    braced(`for (${start(0)};; ${i}++)`, [`if (${i} >= ${count}) break;`, ...pass(i)]),
  ),
  anyCount(({ i, count, start, pass }) => braced(`for (${start(count)}; ${i} > 0; ${i}--)`, pass(`(${count} - ${i})`))),
  fromZero(({ i, count, start, pass }) => braced(`for (${start(0)}; ${i} != ${count}; ${i}++)`, pass(i))),
  fromZero(({ i, count, start, pass }) => [
    `${start(count)};`,
    ...braced(`while (${i}--)`, pass(`(${count} - 1 - ${i})`)),
  ]),
  fromOne(({ i, count, start, pass }) => [`${start(0)};`, ...braced("do", pass(i), ` while (++${i} < ${count});`)]),
  fromOne(({ i, count, start, pass }) => [
    `${start(count)};`,
    ...braced("do", pass(`(${count} - ${i})`), ` while (--${i});`),
  ]),
];

/** Each near miss looks like a loop unrolled by hand, but is another computation, which still stays in its arrays. */
const MISSES = ["none", "swapped", "repeated", "no remainder", "short remainder", "altered"] as const;

function unrolled(nest: Nest): Form {
  const { draw } = nest;
  const factor = draw.pick([4, 2, 2, 3, 4, MOST_COPIES]);
  const miss = draw.chance(0.3) ? draw.pick(MISSES) : "none";
  const odd = draw.int(1, factor - 1);
  const steps = upTo(factor, (step) => step);
  if (miss === "swapped") [steps[odd - 1], steps[odd]] = [odd, odd - 1];
  if (miss === "repeated") steps[odd] = odd - 1;
  const group = ({ i, pass }: Parts) =>
    steps.flatMap((step, copy) =>
      braced("", pass(step ? `(${i} + ${step})` : i, miss === "altered" && copy === odd ? copy : undefined)),
    );
  const once = ({ i, pass }: Parts) => [...braced("", pass(i)), `${i}++;`];
  const remainder = draw.pick([
    (parts: Parts, end: string) => braced(`for (; ${parts.i} < ${end}; ${parts.i}++)`, parts.pass(parts.i)),
    (parts: Parts, end: string) => upTo(factor - 1, () => braced(`if (${parts.i} < ${end})`, once(parts))).flat(),
    (parts: Parts, end: string) =>
      braced(
        `switch (${end} - ${parts.i})`,
        upTo(factor - 1, (done) => [`case ${factor - 1 - done}:`, ...once(parts)]).flat(),
      ),
  ]);
  function rest(parts: Parts): string[] {
    const { i, count } = parts;
    if (miss === "no remainder") return [];
    if (miss === "short remainder") return braced(`if (${i} < ${count})`, once(parts));
    return remainder(parts, count);
  }
  const test = draw.pick([
    ({ i, count }: Parts) => `${i} + ${factor} <= ${count}`,
    ({ i, count }: Parts) => `${i} + ${factor - 1} < ${count}`,
    ({ i, count }: Parts) => `${i} < ${count} - ${count} % ${factor}`,
    ({ i, count }: Parts) => `${i} < ${count} / ${factor} * ${factor}`,
  ]);
  const blocks = nest.name("blocks");
  const groups = (parts: Parts) => braced(`for (; ${test(parts)}; ${parts.i} += ${factor})`, group(parts));
  return draw.weighted([
    [4, () => fromZero((parts) => [`${parts.start(0)};`, ...groups(parts), ...rest(parts)])],
    [
      2,
      () =>
        fromZero((parts) => [
          `${parts.start(0)};`,
          `uint32_t ${blocks} = ${parts.count} / ${factor};`,
          ...braced(`while (${blocks} > 0U)`, [...group(parts), `${parts.i} += ${factor};`, `${blocks}--;`]),
          ...rest(parts),
        ]),
    ],
    [
      1,
      () =>
        fromZero((parts) => [
          `${parts.start(0)};`,
          ...remainder(parts, `${parts.count} % ${factor}`),
          ...braced(`for (; ${parts.i} < ${parts.count}; ${parts.i} += ${factor})`, group(parts)),
        ]),
    ],
  ]);
}

interface Walk {
  element: Element;
  name: string;
  step: string;
  /** It is written `*p++`, and not stepped at the end of the body. */
  stepsItself: boolean;
}

/** Chooses the elements that the loop reaches through pointers. */
function walksOf(nest: Nest, counter: Counter, body: Code[]): Walk[] {
  if (!nest.draw.chance(0.4)) return [];
  const isStraight = body.every((line) => typeof line === "string" && !/\bif\b|\?|&&|\|\|/.test(line));
  return [...nest.elements].flatMap(([token, element]) => {
    const [term, ...others] = element.terms.filter(({ text }) => text.includes(counter.token));
    if (term?.counter !== counter || others.length > 0 || nest.draw.chance(0.2)) return [];
    const stepsItself = isStraight && term.step === "1" && body.join().split(token).length === 2;
    return [{ element, name: nest.name("p"), step: term.step, stepsItself }];
  });
}

/** Declares the pointers, each with all the terms that are known in front of the loop, and adds them to `scope`. */
function startWalks(nest: Nest, counter: Counter, walks: Walk[], scope: Scope): string[] {
  const first = { ...scope, counters: new Map([...scope.counters, [counter.token, "0"]]) };
  return walks.map(({ element, name, stepsItself }) => {
    const from = scope.pointers.get(element) ?? { name: element.array.name, terms: element.terms };
    const known = from.terms.filter(({ text }) =>
      (text.match(/\$\d+\$/g) ?? []).every((one) => first.counters.has(one)),
    );
    const terms = from.terms.filter((term) => !known.includes(term));
    scope.pointers.set(element, { name, terms, stepsItself: stepsItself && terms.length === 0 });
    const { type, isWritten } = element.array;
    return `${isWritten ? "" : "const "}${type.name} *${name} = &${from.name}[${nest.fill(sumOf(known), first)}];`;
  });
}

/** A copy of the body that differs from the others in one operator. */
function altered(lines: string[]): string[] {
  return lines
    .join("\n")
    .replace(/ \^= | >> \d+/, (found) => (found === " ^= " ? " |= " : `${found} >> 1`))
    .split("\n");
}

export function repeat(nest: Nest, counter: Counter, body: Code[]): Code {
  const { draw } = nest;
  const { name: i, count } = counter;
  const isInnermost = body.every((line) => typeof line === "string");
  const type = draw.pick(COUNTER_TYPES.filter((one) => c.holds(one, BigInt(count.max + MOST_COPIES))));
  const form = draw.weighted([
    [4, () => UPWARDS],
    [4, () => draw.pick(ROLLED)],
    [isInnermost && body.length < 6 ? 3 : 0.2, () => unrolled(nest)],
  ]);
  const walks = walksOf(nest, counter, body);
  const least = Math.max(form.least, type.signed && type.bits > 8 ? -Infinity : 0);
  const after = nest.readsCounters
    ? [i, ...walks.map(({ name, element }) => `${name} - ${element.array.name}`)].map((text) => nest.keep(text))
    : [];
  return (outer) => {
    const scope = { ...outer, pointers: new Map(outer.pointers) };
    const pointers = startWalks(nest, counter, walks, scope);
    const stepped = walks.filter(({ element }) => !scope.pointers.get(element).stepsItself);
    const parts: Parts = {
      i,
      type,
      count: nest.fill(count.declared ?? count.text, outer),
      start: (value) => `${nest.readsCounters ? "" : `${type.name} `}${i} = ${value}`,
      pass(iteration, copy) {
        const lines = nest.print(body, {
          ...scope,
          counters: new Map([...scope.counters, [counter.token, iteration]]),
        });
        return [...(copy ? altered(lines) : lines), ...stepped.map(({ name, step }) => `${name} += ${step};`)];
      },
    };
    const lines = [...pointers, ...(nest.readsCounters ? [`${type.name} ${i};`] : []), ...form.lines(parts), ...after];
    return count.min < least ? braced(`if (${nest.fill(count.text, outer)} > 0)`, lines) : lines;
  };
}

/** Code in braces after a head such as `if (...)`. */
export function under(nest: Nest, head: string, body: Code[]): Code {
  return (scope) => braced(nest.fill(head, scope), nest.print(body, scope));
}
