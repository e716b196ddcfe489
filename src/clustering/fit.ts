// Finds every way to put a small hydragraph on the ALU's datapath, by searching back from its outputs.
import type { Node } from "../cdfg/graph.js";
import { type Comparison, partsOf } from "../cdfg/word-operations.js";
import { isCommutativeWord } from "../cdfg/words/builder.js";
import { aluSetting } from "../tile/alu-setting.js";
import type { AluEntry, FuOperation, StatusTest, WidePart } from "../tile/configuration.js";
import type { Fit } from "./types.js";

/** What has been decided so far. */
interface Datapath {
  fields: Partial<AluEntry>;
  holds: Partial<Record<Place, Node>>;
  outputs: number[];
}

/** Lists the ways to extend a datapath so that one more demand is met. */
type Step = (datapath: Datapath) => Datapath[];

const FILES = ["a", "b", "c", "d"] as const;
const UNIT_INPUTS = { fu1: ["a", "b"], fu2: ["c", "d"], fu3: ["fu1", "fu2"], fu4: ["fu2", "fu1"] } as const;
type Unit = keyof typeof UNIT_INPUTS;
type Place = Unit | (typeof FILES)[number];
const UNITS = Object.keys(UNIT_INPUTS) as Unit[];

const TESTS: Record<Comparison, [StatusTest, Node["op"]?]> = {
  eq: ["zero", "fu.sub"],
  ge: ["notNegative", "fu.subsat"],
  ltu: ["carry", "fu.sub"],
  zero: ["zero"],
  notNegative: ["notNegative"],
  positive: ["positive"],
};
const MAX_FITS = 10;

function all(...steps: Step[]): Step {
  return (datapath) => steps.reduce((found: Datapath[], step) => found.flatMap(step), [datapath]);
}

function any(...steps: Step[]): Step {
  return (datapath) => steps.flatMap((step) => step(datapath));
}

function set(fields: Partial<AluEntry>): Step {
  const entries = Object.entries(fields) as [keyof AluEntry, unknown][];
  return (datapath) =>
    entries.every(([name, value]) => (datapath.fields[name] ?? value) === value)
      ? [{ ...datapath, fields: { ...datapath.fields, ...fields } }]
      : [];
}

class Fitter {
  private readonly inside: Set<Node>;

  constructor(nodes: Node[]) {
    this.inside = new Set(nodes);
  }

  /** `place` carries `value`. */
  carry(place: Place, value: Node): Step {
    return (datapath) => {
      const held = datapath.holds[place];
      if (held) return held === value ? [datapath] : [];
      const next = { ...datapath, holds: { ...datapath.holds, [place]: value } };
      if (place in UNIT_INPUTS) return this.compute(place as Unit, value)(next);
      return this.inside.has(value) ? [] : [next];
    };
  }

  status(comparison: Comparison, args: Node[]): Step {
    const [statusTest, op] = TESTS[comparison];
    if (!op) return any(...UNITS.map((unit) => all(set({ statusUnit: unit, statusTest }), this.carry(unit, args[0]))));
    const orders = comparison === "eq" ? [args, args.toReversed()] : [args];
    const reserve =
      (unit: Unit): Step =>
      (datapath) =>
        unit in datapath.holds ? [] : [{ ...datapath, holds: { ...datapath.holds, [unit]: { op } } }];
    return any(
      ...UNITS.flatMap((unit) =>
        orders.map((order) =>
          all(
            reserve(unit),
            set({ statusUnit: unit, statusTest }),
            this.operate(unit, partsOf(op)[1] as FuOperation, order),
          ),
        ),
      ),
    );
  }

  /** Z is the value of `z`. */
  levelTwo(z: Node): Step {
    const [kind, , direction] = partsOf(z.op);
    if (kind === "z") return all(set({ east: direction === "add" ? "add" : "subtract" }), this.w(z.args[0]));
    return all(set({ east: "ignore" }), this.w(z));
  }

  output(port: number, value: Node): Step {
    const leaves = (source: AluEntry["out1"]): Step => set(port === 0 ? { out1: source } : { out2: source });
    const note: Step = (datapath) => [{ ...datapath, outputs: [...datapath.outputs, port] }];
    const [kind, detail, direction, part] = partsOf(value.op);
    if (kind === "fu")
      return all(note, any(all(leaves("fu3"), this.carry("fu3", value)), all(leaves("fu4"), this.carry("fu4", value))));
    if (kind === "choose")
      return all(note, leaves("sum"), set({ mode: "integer", w: "x", x: "zero", east: "ignore" }), this.chosen(value));
    const cut = detail === "wide" ? set(port === 0 ? { part1: part as WidePart } : { part2: part as WidePart }) : all();
    return all(
      note,
      leaves(direction === "add" ? "sum" : "difference"),
      cut,
      set(detail === "fixed" ? { scale: false } : {}),
    );
  }

  addend(out: Node): Step {
    const [, m, mLow] = out.args;
    if (mLow) return all(set({ m: "pair" }), this.carry("b", m), this.carry("d", mLow));
    if (!m || m.value === 0n) return set({ m: "zero" });
    const extension = partsOf(out.op)[4];
    const extend = set(extension ? { mSigned: extension === "s" } : {});
    if (this.inside.has(m) && partsOf(m.op)[0] === "choose") return all(extend, this.chosen(m));
    return all(
      extend,
      any(...(["b", "d", "fu3", "fu4"] as const).map((place) => all(set({ m: place }), this.carry(place, m)))),
    );
  }

  private chosen({ op, args }: Node): Step {
    const from = (field: "mIfSet" | "mIfClear", value: Node): Step =>
      any(
        ...[...FILES, "fu3" as const, "fu4" as const].map((place) =>
          all(set({ [field]: place }), this.carry(place, value)),
        ),
      );
    const status = this.status(partsOf(op)[1] as Comparison, args.slice(0, -2));
    return all(
      set({ m: "select" }),
      status,
      from("mIfSet", args[args.length - 2]),
      from("mIfClear", args[args.length - 1]),
    );
  }

  private w(node: Node): Step {
    const [, mode, form, signs] = partsOf(node.op);
    const operand = (field: "x" | "y", value: Node, sign: string | undefined): Step => {
      const places = field === "x" ? (["a", "b", "fu3"] as const) : (["c", "d", "fu4"] as const);
      if (value.value === 0n) return set({ [field]: "zero" });
      return all(
        set(sign ? { [`${field}Signed`]: sign === "s" } : {}),
        any(...places.map((place) => all(set({ [field]: place }), this.carry(place, value)))),
      );
    };
    const [p, q] = node.args;
    const inMode = set({ mode: mode as AluEntry["mode"] });
    if (form === "word")
      return all(
        inMode,
        any(all(set({ w: "x" }), operand("x", p, signs)), all(set({ w: "y" }), operand("y", p, signs))),
      );
    const straight = all(operand("x", p, signs?.[0]), operand("y", q, signs?.[1]));
    if (form === "pair") return all(inMode, set({ w: "pair" }), straight);
    return all(
      inMode,
      set({ w: "product" }),
      any(straight, all(operand("x", q, signs?.[1]), operand("y", p, signs?.[0]))),
    );
  }

  private operate(unit: Unit, operation: FuOperation, args: Node[]): Step {
    return all(set({ [unit]: operation }), ...args.map((arg, index) => this.carry(UNIT_INPUTS[unit][index], arg)));
  }

  private compute(unit: Unit, value: Node): Step {
    if (value.value === 0n)
      return any(
        set({ [unit]: "zero" }),
        ...(unit === "fu1" || unit === "fu2" ? [this.operate(unit, "first", [value])] : []),
      );
    const ways = [
      this.operate(unit, "first", [value]),
      all(set({ [unit]: "second" }), this.carry(UNIT_INPUTS[unit][1], value)),
    ];
    const [kind, name] = partsOf(value.op);
    if (
      this.inside.has(value) &&
      kind === "fu" &&
      (unit === "fu3" || unit === "fu4" || (name !== "min" && name !== "max"))
    ) {
      ways.push(this.operate(unit, name as FuOperation, value.args));
      const swapped = isCommutativeWord(value.op) ? (name as FuOperation) : name === "sub" && "rsub";
      if (swapped) ways.push(this.operate(unit, swapped, value.args.toReversed()));
    }
    return any(...ways);
  }
}

/** Keeps the simplest fits, and among those first the ones that use the files differently. */
function choose(found: Datapath[], inputs: Node[]): Fit[] {
  const files = ({ holds }: Datapath): Fit["files"] => FILES.map((file) => holds[file] && inputs.indexOf(holds[file]));
  const size = (datapath: Datapath): number =>
    100 * files(datapath).filter((input) => input !== undefined).length + Object.keys(datapath.fields).length;
  const ranked = found
    .map((datapath) => ({ datapath, size: size(datapath), repeat: 0 }))
    .sort((a, b) => a.size - b.size);
  const seen: Map<string, number> = new Map();
  const simplest = ranked.filter((each) => each.size < ranked[0].size + 4);
  for (const each of simplest) {
    const key = String(files(each.datapath));
    each.repeat = seen.get(key) ?? 0;
    seen.set(key, each.repeat + 1);
  }
  return simplest
    .sort((a, b) => a.repeat - b.repeat)
    .slice(0, MAX_FITS)
    .map(({ datapath }) => ({
      setting: aluSetting(datapath.fields),
      files: files(datapath),
      outputs: datapath.outputs,
    }));
}

/** `outputs` are the words that leave the ALU; a status bit and the west output follow from `nodes`. */
export function fitToAlu(nodes: Node[], inputs: Node[], outputs: Node[]): Fit[] {
  const fitter = new Fitter(nodes);
  const ofKind = (kind: string): Node | undefined => nodes.find(({ op }) => partsOf(op)[0] === kind);
  const [test, out, z] = [ofKind("test"), ofKind("out"), ofKind("z") ?? ofKind("w")];
  const ports = (order: number[]): Step => all(...outputs.map((value, index) => fitter.output(order[index], value)));
  const search = all(
    test ? fitter.status(partsOf(test.op)[1] as Comparison, test.args) : all(),
    z ? fitter.levelTwo(z) : all(),
    out ? fitter.addend(out) : all(),
    outputs.length > 0 ? any(ports([0, 1]), ports([1, 0])) : all(),
  );
  return choose(search({ fields: {}, holds: {}, outputs: [] }), inputs);
}
