// Whole programs whose loop over frames is a random chain of stages, with host code that may stop, skip or steer it.
// They are called as `program IN OUT`, and print what is left of their variables.
import type { Draw } from "./choices.js";

interface Signal {
  name: string;
  type: string;
  length: number;
}

const PRELUDE = `#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void show(const void *data, int bytes) { unsigned s = 0; while (bytes--) s = s * 31 + ((const unsigned char *)data)[bytes]; printf("%u ", s); }
static int16_t table[64], all[4096], results[8192];
static int gain = 3;
static int next(FILE *file, int16_t *to, size_t count) { return fread(to, 2, count, file) == count; }`;

/** It takes the tiles over from the first loop, and changes what that has used. */
const SECOND_PASS = [
  "int16_t again[64], smooth[64];",
  "for (rewind(in); fread(again, sizeof again, 1, in);) {",
  "  for (int n = 0; n < 64; n++) table[n] = (table[n] * gain >> 3) + again[n];",
  "  for (int n = 0; n < 64; n++) smooth[n] = mark = table[n] + (mark * 9999 >> 15);",
  "  fwrite(smooth, sizeof smooth, 1, out);",
  "}",
];

class Chain {
  readonly globals: string[] = [];
  readonly locals: string[] = [];
  readonly body: string[] = [];
  readonly shown: string[] = [];
  readonly signals: Signal[] = [];
  private count = 0;

  /** The variable that counts the frames. */
  counter = "tick";

  constructor(private readonly draw: Draw) {}

  /** A variable in the loop's body starts undefined, so only one that is filled whole can lie there. */
  array(type: string, length: number, isFilled = false): string {
    const name = `v${this.count++}`;
    const place = this.draw.pick(isFilled ? ["global", "local", "heap", "body"] : ["global", "local", "heap"]);
    if (place === "global") this.globals.push(`static ${type} ${name}[${length}];`);
    if (place === "local") this.locals.push(`${type} ${name}[${length}] = {0};`);
    if (place === "heap") this.locals.push(`${type} *${name} = calloc(${length}, sizeof *${name});`);
    if (place === "body") this.body.push(`${type} ${name}[${length}];`);
    else if (this.draw.chance(0.5)) this.shown.push(`show(${name}, ${length} * sizeof *${name});`);
    return name;
  }

  private result(length: number, isFilled = true): string {
    const type = this.draw.pick(["int16_t", "int16_t", "int16_t", "int8_t", "uint8_t", "int32_t"]);
    const name = this.array(type, length, isFilled);
    this.signals.push({ name, type, length });
    return name;
  }

  private scalar(type: string): string {
    const name = `s${this.count++}`;
    (this.draw.chance(0.5) ? this.globals : this.locals).push(`${type} ${name} = 1;`);
    if (this.draw.chance(0.7)) this.shown.push(`printf("%d ", (int)${name});`);
    return name;
  }

  addStage(): void {
    const { draw, signals, body } = this;
    const { name, length } = signals.at(-1);
    const other = draw.pick(signals);
    const x = (at = "n") => `(int16_t)${name}[${at}]`;
    const loop = (count: number, statement: string) => body.push(`for (int n = 0; n < ${count}; n++) ${statement}`);
    const factor = () => draw.int(-20000, 20000);
    draw.pick([
      () => loop(length, `${this.result(length)}[n] = ${x()} * ${factor()} >> 14;`),
      () => loop(length, `${name}[n] = ${x()} * gain + ${draw.int(0, 9)};`),
      () => loop(length, `${this.result(length)}[n] = ${x(`${length - 1} - n`)} ^ n;`),
      () => loop(length, `${this.result(length)}[n] = table[${x()} >> 3 & 63] + ${x()};`),
      () =>
        loop(
          Math.min(length, other.length),
          `${this.result(Math.min(length, other.length))}[n] = ${x()} - (int16_t)${other.name}[n];`,
        ),
      () => loop(length, `if (${x()} & 4) ${this.result(length, false)}[n] = ${x()};`),
      () => {
        const y = this.result(length);
        loop(length, `if (${x()} < 0) ${y}[n] = ~${x()}; else ${y}[n] = ${x()} >> 1;`);
      },
      () => {
        const state = this.scalar("int16_t");
        loop(length, `${this.result(length)}[n] = ${state} = ${x()} + (${state} * ${factor()} >> 15);`);
      },
      () => {
        const [sum, isNew] = [this.scalar("uint32_t"), draw.chance(0.5)];
        if (isNew) body.push(`${sum} = 0;`);
        loop(length, `${sum} += ${x()};`);
        loop(length, `${this.result(length)}[n] = ${x()} + (int16_t)(${sum} >> 5);`);
      },
      () => {
        const [taps, step] = [draw.int(2, 14), length >= 32 ? draw.int(1, 2) : 1];
        const history = this.array("int16_t", length + taps - 1);
        loop(length, `${history}[${taps - 1} + n] = ${x()};`);
        const y = this.result(Math.floor(length / step));
        const sum = `for (int k = 0; k < ${taps}; k++) sum += (table[k] >> 4) * ${history}[${step} * n + k];`;
        loop(Math.floor(length / step), `{ int32_t sum = 0; ${sum} ${y}[n] = sum >> 12; }`);
        body.push(`memmove(${history}, ${history} + ${length}, ${2 * (taps - 1)});`);
      },
      () => {
        const sections = draw.int(2, 4);
        const states = this.array("int16_t", sections);
        const update = `${name}[n] = ${states}[k] = ${x()} + (${states}[k] * table[k] >> 16);`;
        body.push(`for (int k = 0; k < ${sections}; k++) for (int n = 0; n < ${length}; n++) ${update}`);
      },
      () => {
        const y = this.result(2 * (length >> 1));
        loop(length >> 1, `{ ${y}[2 * n + 1] = ${x("2 * n + 1")} - ${x("2 * n")}; ${y}[2 * n] = ${x("2 * n")} >> 2; }`);
      },
      () =>
        loop(
          length,
          `{ int bits = 0; for (int v = ${x()} & 15; v; v >>= 1) bits++; ${this.result(length)}[n] = ${x()} + bits; }`,
        ),
      () => {
        const { counter } = this;
        const term = draw.pick([
          `(${counter} * ${length} + n & 255)`,
          `(${counter} < 9 ? ${counter} * 3 : n)`,
          `table[(${counter} + n) % 64]`,
          `(${counter} & 1 ? ${x()} >> 1 : ${counter})`,
        ]);
        loop(length, `${this.result(length)}[n] = ${x()} + ${term};`);
      },
      () => {
        const rows = this.array("int16_t", 2 * length);
        const row = (age: number) => `${rows}[((${this.counter} + ${age}) & 1) * ${length} + n]`;
        loop(length, `${row(0)} = ${x()};`);
        loop(length, `${this.result(length)}[n] = ${row(0)} - ${row(1)};`);
      },
      () => {
        const counts = this.array("uint16_t", 16);
        loop(length, `${counts}[${x()} >> 6 & 15]++;`);
        loop(length, `${this.result(length)}[n] = ${x()} + ${counts}[n & 15];`);
      },
    ])();
  }
}

/** The statements that open the loop, and the name of its frames. */
function openingOf(draw: Draw, chain: Chain, length: number): { opening: string[]; name: string; isCounted: boolean } {
  const load = `int frames = fread(all, ${2 * length}, ${Math.floor(4096 / length)}, in);`;
  const counted = (opening: string, name: string) => () => ({ opening: [load, opening], name, isCounted: true });
  const reading = (opening: (x: string) => string) => () => {
    const name = chain.array("int16_t", length);
    return { opening: [opening(name)], name, isCounted: false };
  };
  return draw.pick([
    reading((x) => `while (fread(${x}, ${2 * length}, 1, in) == 1) {`),
    reading((x) => `while (fread(${x}, 1, ${2 * length}, in) > 0) {`),
    reading((x) => `for (;;) { size_t got = fread(${x}, 2, ${length}, in); if (got < ${length}) break;`),
    reading(
      (x) =>
        `for (size_t got; (got = fread(${x}, 2, ${length}, in)); ) { if (got < ${length}) { puts("short"); ${x}[${length - 1}] = 0; }`,
    ),
    reading((x) => `while (fread(${x}, 2, ${length}, in) == ${length}) { if ((${x}[1] & 63) == 9) continue;`),
    reading((x) => `while (next(in, ${x}, ${length})) {`),
    counted("for (int f = 0; f < frames; f++) {", `(all + f * ${length})`),
    counted(`for (int f = 0, at = 0; f < frames; f++, at += ${length}) {`, "(all + at)"),
    counted(`int f = 0; for (int16_t *p = all; p < all + frames * ${length}; p += ${length}, f++) {`, "p"),
  ])();
}

export function chainProgram(draw: Draw): string {
  const chain = new Chain(draw);
  const length = draw.pick([32, 48, 64, 37]);
  const { opening, name, isCounted } = draw.group("opening", () => openingOf(draw, chain, length));
  chain.signals.push({ name, type: "int16_t", length });
  if (isCounted) chain.counter = "f";
  draw.list("stage", 2, 7, () => chain.addStage());
  const last = chain.signals.at(-1);
  const isStored = isCounted && draw.chance(0.7);
  if (isStored)
    chain.body.push(`for (int n = 0; n < ${last.length}; n++) results[f * ${last.length} + n] = ${last.name}[n];`);
  else chain.body.push(`fwrite(${last.name}, sizeof *${last.name}, ${last.length}, out);`);
  const tail = draw.weighted([
    [4, () => ""],
    [2, () => "if (!(mark & 31)) break;"],
    [1, () => `if (!(mark & 15)) { ${chain.shown.join(" ")} table[mark >> 4 & 63] = mark; }`],
    [1, () => "gain += !(mark & 15);"],
    [1, () => 'printf("%d ", mark);'],
    [1, () => 'if (!(mark & 63)) return puts("early"), fclose(out);'],
    [1, () => 'if (!(mark & 63)) exit(puts("gone") < 0);'],
    [1, () => 'if (!(mark & 31)) { puts("louder"); gain++; }'],
  ]);
  if (tail) chain.body.splice(-1, 0, `mark = ${last.name}[3] + ${last.name}[${last.length - 1}] + 7;`);
  return [
    PRELUDE,
    ...chain.globals,
    "int main(int argc, char **argv) {",
    'FILE *in = fopen(argv[1], "rb"), *out = fopen(argv[2], "wb");',
    "int16_t mark = 0;",
    `int tick = ${draw.int(0, 5)};`,
    ...chain.locals,
    "for (int k = 0; k < 64; k++) table[k] = k * 7919 - 99999;",
    ...opening,
    ...[...chain.body, tail, isCounted ? "" : `tick += ${draw.int(1, 3)};`].filter(Boolean).map((line) => `  ${line}`),
    "}",
    ...(draw.chance(0.25) ? SECOND_PASS : []),
    ...chain.shown,
    ...(isCounted ? ["fwrite(results, 2, 8192, out), fwrite(all, 2, 4096, out);"] : []),
    'printf("%ld %d\\n", ftell(in), !!feof(in));',
    "return fclose(out);",
    "}\n",
  ].join("\n");
}
