// Numbers as messages and reports write them.

export function grouped(number: number): string {
  return String(number).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Three significant digits, or all those of a whole part that has more. */
export function rounded(number: number): string {
  return number >= 100 ? grouped(Math.round(number)) : String(Number(number.toPrecision(3)));
}

export function percent(share: number): string {
  if (share >= 0.995 && share < 1) return ">99%";
  return share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`;
}

export function duration(microseconds: number): string {
  if (microseconds < 1) return `${rounded(1000 * microseconds)} ns`;
  return microseconds < 1000 ? `${rounded(microseconds)} µs` : `${rounded(microseconds / 1000)} ms`;
}

/** Such as "a, b and c". */
export function listed(items: string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}
