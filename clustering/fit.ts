// Finds the ways to put a small hydragraph on the ALU's datapath, by searching back from its outputs. Each method makes
// one demand hold in every way that it can, and calls `then` for each.
import type { Node } from "../cdfg/graph.js";
import {
  type Comparison,
  type Extension,
  type MeaningOf,
  meaningAs,
  meaningOf,
  type WordMeaning,
} from "../cdfg/word-operations.js";
import { isCommutativeWord } from "../cdfg/words/builder.js";
import { required } from "../support/errors.js";
import { aluSetting } from "../tile/alu-setting.js";
import type { AluEntry, FuOperation, StatusTest } from "../tile/configuration.js";
import type { Fit } from "./types.js";

type Then = () => void;

const FILES = ["a", "b", "c", "d"] as const;
const UNIT_INPUTS = { fu1: ["a", "b"], fu2: ["c", "d"], fu3: ["fu1", "fu2"], fu4: ["fu2", "fu1"] } as const;
type Unit = keyof typeof UNIT_INPUTS;
type Place = Unit | (typeof FILES)[number];
const UNITS = Object.keys(UNIT_INPUTS) as Unit[];

/** The status test, and the subtraction that it looks at. */
const TESTS: Record<Comparison, [StatusTest, FuOperation?]> = {
  eq: ["zero", "sub"],
  ge: ["notNegative", "subsat"],
  ltu: ["carry", "sub"],
  zero: ["zero"],
  notNegative: ["notNegative"],
  positive: ["positive"],
};
const MAX_FITS = 10;
/** A fit that reads one more file counts as so many more fields. */
const FILE_WEIGHT = 100;
/** Fits with up to this many fields more than the simplest are kept too. */
const SLACK = 3;

interface Found {
  fields: Partial<AluEntry>;
  files: Fit["files"];
  outputs: number[];
  size: number;
}

function meaningIn<Kind extends WordMeaning["kind"]>(kind: Kind, { op }: Node): MeaningOf<Kind> {
  return required(meaningAs(kind, op), `operation of kind ${kind}`);
}

class Fitter {
  readonly found: Found[] = [];
  private readonly nodes: Node[];
  private readonly inputs: Node[];
  private readonly fields: Partial<AluEntry> = {};
  private readonly holds: Partial<Record<Place, Node | "status">> = {};
  private size: number = 0;
  private smallest: number = Infinity;

  constructor(nodes: Node[], inputs: Node[]) {
    this.nodes = nodes;
    this.inputs = inputs;
  }

  search(outputs: Node[]): void {
    const ofKind = (kind: WordMeaning["kind"]): Node | undefined => this.nodes.find(({ op }) => meaningAs(kind, op));
    const [test, out, z] = [ofKind("test"), ofKind("out"), ofKind("z") ?? ofKind("w")];
    const send = (ports: number[], index: number): void =>
      index < outputs.length
        ? this.output(ports[index], outputs[index], () => send(ports, index + 1))
        : this.record(ports.slice(0, index));
    const sendAll = (): void => {
      for (const ports of outputs.length > 0
        ? [
            [0, 1],
            [1, 0],
          ]
        : [[]])
        send(ports, 0);
    };
    const sum = z ? (): void => this.levelTwo(z, out ? () => this.addend(out, sendAll) : sendAll) : sendAll;
    if (test) this.status(meaningIn("test", test).comparison, test.args, sum);
    else sum();
  }

  private record(outputs: number[]): void {
    const files = FILES.map((file) => this.holds[file] && this.inputs.indexOf(this.holds[file] as Node));
    this.smallest = Math.min(this.smallest, this.size);
    this.found.push({ fields: { ...this.fields }, files, outputs, size: this.size });
  }

  private grow(by: number, then: Then): void {
    this.size += by;
    if (this.size <= this.smallest + SLACK) then();
    this.size -= by;
  }

  private set<Field extends keyof AluEntry>(field: Field, value: AluEntry[Field] | undefined, then: Then): void {
    const old = this.fields[field];
    if (value === undefined || old === value) then();
    else if (old === undefined) {
      this.fields[field] = value;
      this.grow(1, then);
      this.fields[field] = undefined;
    }
  }

  private carry(place: Place, value: Node, then: Then): void {
    const held = this.holds[place];
    if (held === value) then();
    if (held) return;
    this.holds[place] = value;
    if (place.length > 1) this.compute(place as Unit, value, then);
    else if (!this.nodes.includes(value)) this.grow(FILE_WEIGHT, then);
    this.holds[place] = undefined;
  }

  /** A multiplexer of level 2 takes `value` from one of `places`. */
  private select<Field extends "x" | "y" | "m" | "mIfSet" | "mIfClear">(
    field: Field,
    places: (AluEntry[Field] & Place)[],
    value: Node,
    then: Then,
  ): void {
    for (const place of places) this.set(field, place, () => this.carry(place, value, then));
  }

  private operate(unit: Unit, operation: FuOperation, [a, b]: Node[], then: Then): void {
    const [first, second] = UNIT_INPUTS[unit];
    this.set(unit, operation, () =>
      this.carry(operation === "second" ? second : first, a, b ? () => this.carry(second, b, then) : then),
    );
  }

  private compute(unit: Unit, value: Node, then: Then): void {
    const name = meaningAs("fu", value.op)?.operation;
    const isLower = unit === "fu3" || unit === "fu4";
    if (value.value === 0n) this.set(unit, "zero", then);
    else if (this.nodes.includes(value) && name && (isLower || (name !== "min" && name !== "max"))) {
      this.operate(unit, name, value.args, then);
      const swapped = isCommutativeWord(value.op) ? name : name === "sub" && "rsub";
      if (swapped) this.operate(unit, swapped, value.args.toReversed(), then);
    }
    this.operate(unit, "first", [value], then);
    this.operate(unit, "second", [value], then);
  }

  private status(comparison: Comparison, args: Node[], then: Then): void {
    const [statusTest, operation] = TESTS[comparison];
    const onUnit = (unit: Unit): void => {
      if (!operation) this.carry(unit, args[0], then);
      else if (!this.holds[unit]) {
        this.holds[unit] = "status";
        this.operate(unit, operation, args, then);
        if (comparison === "eq") this.operate(unit, operation, args.toReversed(), then);
        this.holds[unit] = undefined;
      }
    };
    for (const unit of UNITS)
      this.set("statusTest", statusTest, () => this.set("statusUnit", unit, () => onUnit(unit)));
  }

  /** M is the value of a `choose` node. */
  private choice(node: Node, then: Then): void {
    const { args } = node;
    const places = [...FILES, "fu3" as const, "fu4" as const];
    const arms = (): void =>
      this.select("mIfSet", places, args[args.length - 2], () =>
        this.select("mIfClear", places, args[args.length - 1], then),
      );
    this.set("m", "select", () => this.status(meaningIn("choose", node).comparison, args.slice(0, -2), arms));
  }

  private factor(field: "x" | "y", value: Node, sign: Extension | undefined, then: Then): void {
    if (value.value === 0n) this.set(field, "zero", then);
    else if (field === "x")
      this.set("xSigned", sign ? sign === "s" : undefined, () => this.select("x", ["a", "b", "fu3"], value, then));
    else this.set("ySigned", sign ? sign === "s" : undefined, () => this.select("y", ["c", "d", "fu4"], value, then));
  }

  private w(node: Node, then: Then): void {
    const [p, q] = node.args;
    const { form, signs: [first, second] = [] } = meaningIn("w", node);
    if (form === "word")
      for (const field of ["x", "y"] as const) this.set("w", field, () => this.factor(field, p, first, then));
    else this.set("w", form, () => this.factor("x", p, first, () => this.factor("y", q, second, then)));
    if (form === "product")
      this.set("w", form, () => this.factor("x", q, second, () => this.factor("y", p, first, then)));
  }

  /** Z is the value of `z`. */
  private levelTwo(z: Node, then: Then): void {
    const sum = meaningAs("z", z.op);
    const w = sum ? z.args[0] : z;
    const east = !sum ? "ignore" : sum.direction === "add" ? "add" : "subtract";
    this.set("mode", (sum ?? meaningIn("w", w)).mode, () => this.set("east", east, () => this.w(w, then)));
  }

  private addend({ op, args: [, m, mLow] }: Node, then: Then): void {
    const extension = meaningAs("out", op)?.extension;
    const isChoice = m && this.nodes.includes(m) && meaningOf(m.op)?.kind === "choose";
    if (mLow) this.set("m", "pair", () => this.carry("b", m, () => this.carry("d", mLow, then)));
    else if (!m || m.value === 0n) this.set("m", "zero", then);
    else
      this.set("mSigned", extension ? extension === "s" : undefined, () =>
        isChoice ? this.choice(m, then) : this.select("m", ["b", "d", "fu3", "fu4"], m, then),
      );
  }

  private output(port: number, value: Node, then: Then): void {
    const field = port === 0 ? "out1" : "out2";
    const kind = meaningOf(value.op)?.kind;
    if (kind === "fu")
      for (const unit of ["fu3", "fu4"] as const) this.set(field, unit, () => this.carry(unit, value, then));
    else if (kind === "choose") {
      const addNothing = (): void =>
        this.set("w", "x", () =>
          this.set("x", "zero", () => this.set("east", "ignore", () => this.choice(value, then))),
        );
      this.set(field, "sum", () => this.set("mode", "integer", addNothing));
    } else {
      const { mode, direction, part } = meaningIn("out", value);
      const cut = (): void => this.set(port === 0 ? "part1" : "part2", mode === "wide" ? part : undefined, then);
      this.set(field, direction === "add" ? "sum" : "difference", () =>
        this.set("scale", mode === "fixed" ? part === "half" : undefined, cut),
      );
    }
  }
}

/** `outputs` are the words that leave the ALU; a status bit and the west output follow from `nodes`. */
export function fitToAlu(nodes: Node[], inputs: Node[], outputs: Node[]): Fit[] {
  const fitter = new Fitter(nodes, inputs);
  fitter.search(outputs);
  const ranked = fitter.found.sort((a, b) => a.size - b.size);
  // Among the simplest fits, first come those that use the files differently.
  const seen: Map<string, number> = new Map();
  const simplest = ranked
    .filter(({ size }) => size <= ranked[0].size + SLACK)
    .map((found) => {
      const repeat = seen.get(String(found.files)) ?? 0;
      seen.set(String(found.files), repeat + 1);
      return { ...found, repeat };
    });
  return simplest
    .sort((a, b) => a.repeat - b.repeat)
    .slice(0, MAX_FITS)
    .map(({ fields, files, outputs: ports }) => ({ setting: aluSetting(fields), files, outputs: ports }));
}
