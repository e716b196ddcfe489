// `--emit-c`: the arithmetic that the tile does, as portable integer C. It is written from the word graph, because how
// sums are cut into chains decides their last bits.
import { rootCells } from "../../backend/interface.js";
import { nodesIn } from "../../cdfg/analysis/flow.js";
import { labelOf } from "../../cdfg/floats/auto/formats.js";
import { fieldPaths } from "../../cdfg/floats/formats/holders.js";
import type { MemoryObject, Origin } from "../../cdfg/graph.js";
import { accessesByObject, cellOf, isFetchedInPart, objectOf } from "../../cdfg/objects.js";
import type { Compilation } from "../../driver/compilation.js";
import { isVisible, laneName } from "../../driver/data/interface.js";
import { required } from "../../support/errors.js";
import { entryOf, groupBy, upTo } from "../../support/lists.js";
import { typeName } from "../../support/scalars.js";
import type { DataType, ScalarType, Variable } from "../../tile/binary.js";
import { cellCount, cellTypes, initialCells, nameOf } from "../../tile/cells.js";
import { bodyOf, commentText, type Names } from "./body.js";
import { helpersFor } from "./operations.js";

const NUMBERS_A_LINE = 12;
const RESERVED = /^(tile_|TILE_|block\d|done$|u?int\d+_t$|U?INT\d*_|return$|_)/;

const ACCESS_MACROS = `/* The tile may read ahead, past the end of an array, and then does not use what it finds. */
#define TILE_HAS(array, index) ((uint64_t)(index) < sizeof(array) / sizeof *(array))
#define TILE_GET(array, index) (TILE_HAS(array, index) ? (array)[index] : 0)
#define TILE_PUT(array, index, value) (void)(TILE_HAS(array, index) ? (array)[index] = (int16_t)(value) : 0)`;

function wrappedList(items: string[], indent: string): string {
  const rows = upTo(Math.ceil(items.length / NUMBERS_A_LINE), (row) =>
    items.slice(row * NUMBERS_A_LINE, (row + 1) * NUMBERS_A_LINE),
  );
  return rows.map((row) => row.join(", ")).join(`,\n${indent}`);
}

function isSignedCell(type: ScalarType): boolean {
  return type.kind === "fixed" || type.signed;
}

/** The one C type that holds every cell of the variable. */
function cellTypeName({ type }: Variable): string {
  const types = cellTypes(type);
  const isSigned = types.some(isSignedCell);
  const bits = types.reduce(
    (most, each) => Math.max(most, isSigned && !isSignedCell(each) ? 2 * each.bits : each.bits),
    8,
  );
  return `${isSigned ? "" : "u"}int${Math.min(64, bits)}_t`;
}

function formatsText(type: DataType): string {
  const [paths, types] = [fieldPaths(type), cellTypes(type)];
  const fields = groupBy(paths.keys(), (cell) => paths[cell]);
  return [...fields].map(([path, [cell]]) => `${path && `${path} `}${typeName(types[cell])}`).join(", ");
}

class ProgramWriter {
  private readonly compilation: Compilation;
  private readonly taken: Map<string, number> = new Map();
  private readonly variableNames: Map<Variable, string> = new Map();
  private readonly objectNames: Map<MemoryObject, string> = new Map();
  private readonly locals: string[] = [];
  private readonly names: Names;
  private readonly functionName: string;

  constructor(compilation: Compilation) {
    this.compilation = compilation;
    const { name, variables } = compilation.binary;
    this.functionName = this.fresh(`${name}_fixed`);
    for (const variable of variables) {
      const wanted = variable.path[0] === "return" ? "result" : nameOf(variable);
      this.variableNames.set(variable, this.fresh(variable.persistent ? `${name}_${wanted}` : wanted));
    }
    this.names = {
      fresh: this.fresh,
      ofObject: (object) =>
        entryOf(this.objectNames, object, () => this.fresh(object.origin ? `${object.name}_words` : object.name)),
      ofInput: (object, cell) => this.wordOf(required(object.origin, "origin"), `${cell}`),
      readLane: this.fresh(`${name}_read`),
      writeLane: this.fresh(`${name}_write`),
    };
  }

  private readonly fresh = (wanted: string): string => {
    const plain = wanted.replace(/\W+/g, "_").replace(/^_+|_+$/g, "") || "t";
    const stem = RESERVED.test(plain) || /^\d/.test(plain) ? `v_${plain}` : plain;
    let name = stem;
    while (this.taken.has(name)) name = `${stem}_${this.taken.set(stem, (this.taken.get(stem) ?? 0) + 1).get(stem)}`;
    this.taken.set(name, 0);
    return name;
  };

  private variableOf({ root }: Origin): Variable {
    const name = nameOf(required(root.external, "interface"));
    return required(
      this.compilation.binary.variables.find((variable) => nameOf(variable) === name),
      "variable",
    );
  }

  /** A number that is only read is passed by value, and the function's result is returned. */
  private isPlain(variable: Variable): boolean {
    const isScalar = variable.type.kind === "fixed" || variable.type.kind === "integer";
    return isScalar && (variable.persistent || !variable.output || variable.path[0] === "return");
  }

  private cellText(origin: Origin, own: string): string {
    const variable = this.variableOf(origin);
    const { cell, stride } = origin;
    const scaled = `${cell === 0 ? "" : `${cell} + `}${stride === 1 ? "" : `${stride} * `}${own}`;
    const index = /^\d+$/.test(own) ? `${cell + stride * Number(own)}` : scaled;
    return `${this.variableNames.get(variable)}${this.isPlain(variable) ? "" : `[${index}]`}`;
  }

  private wordOf(origin: Origin, own: string): string {
    const cell = this.cellText(origin, own);
    return `tile_word(${origin.word === 0 ? cell : `tile_down(${cell}, ${16 * origin.word})`})`;
  }

  private storeWord(object: MemoryObject, origin: Origin, own: string, rootCell: number): string {
    const variable = this.variableOf(origin);
    const type = cellTypes(variable.type)[rootCell];
    const [cell, word, shift] = [
      this.cellText(origin, own),
      `${this.names.ofObject(object)}[${own}]`,
      16 * origin.word,
    ];
    const bits =
      type.bits <= 16
        ? word
        : `((uint64_t)${cell} & ~((uint64_t)0xffff << ${shift})) | (uint64_t)(uint16_t)${word} << ${shift}`;
    const narrowed = isSignedCell(type)
      ? `tile_wrap(${bits}, ${type.bits})`
      : `(${bits}) & ${2n ** BigInt(type.bits) - 1n}u`;
    return `${cell} = (${cellTypeName(variable)})(${type.bits === 64 || (type.bits === 16 && isSignedCell(type)) ? bits : narrowed});`;
  }

  /** One statement for each cell of the object that stands for a cell of its variable, in loops where they are in a row. */
  private forCells(
    object: MemoryObject,
    origin: Origin,
    isWanted: (own: number) => boolean,
    statement: (own: string, cell: number) => string,
  ): string[] {
    const cells = rootCells(object, origin).filter(
      ([own, cell]) => isWanted(own) && cell >= 0 && cell < origin.root.length,
    );
    const runs = groupBy(cells.entries(), ([position, [own]]) => own - position).values();
    return [...runs].map((run) => {
      const [first, cell] = run[0][1];
      if (run.length === 1) return `  ${statement(`${first}`, cell)}`;
      return `  for (tile_i = ${first}; tile_i < ${first + run.length}; tile_i++) ${statement("tile_i", cell)}`;
    });
  }

  private copies(): { before: string[]; after: string[] } {
    const [before, after]: string[][] = [[], []];
    for (const [object, accesses] of accessesByObject(this.compilation.words.blocks)) {
      const { origin } = object;
      if (!origin) continue;
      const name = this.names.ofObject(object);
      const stored = new Set(accesses.filter(({ node }) => node.op === "store").map(({ node }) => cellOf(node)));
      if (origin.input)
        before.push(
          ...this.forCells(
            object,
            origin,
            () => true,
            (own) => `${name}[${own}] = (int16_t)${this.wordOf(origin, own)};`,
          ),
        );
      const variable = this.variableOf(origin);
      if (!origin.result || !(variable.output || variable.persistent) || variable.results.length === 0) continue;
      const isStored = (own: number): boolean => stored.has(own) || stored.has(Number.NaN);
      // Several copies may give back a part each, and then one that has changed a cell has its right value.
      const old = isFetchedInPart(origin) && this.fresh(`${name}_before`);
      if (old) {
        this.locals.push(`  int16_t ${old}[${object.length}];`);
        before.push(...this.forCells(object, origin, isStored, (own) => `${old}[${own}] = ${name}[${own}];`));
      }
      const giveBack = (own: string, cell: number): string =>
        `${old ? `if (${name}[${own}] != ${old}[${own}]) ` : ""}${this.storeWord(object, origin, own, cell)}`;
      after.push(...this.forCells(object, origin, isStored, giveBack));
    }
    return { before, after };
  }

  private declaration(variable: Variable): string {
    const size = this.isPlain(variable) ? "" : `[${Math.max(1, cellCount(variable.type))}]`;
    return `${cellTypeName(variable)} ${this.variableNames.get(variable)}${size}`;
  }

  private definition(variable: Variable): string {
    const cells = initialCells(variable);
    const values = cells
      .slice(0, Math.max(1, cells.findLastIndex((cell) => cell !== 0n) + 1))
      .map((cell) => `${cell}${cell >= 2n ** 63n ? "u" : ""}`);
    return `${this.declaration(variable)} = ${this.isPlain(variable) ? values[0] : `{${wrappedList(values, "  ") || 0}}`};`;
  }

  private heading(): string {
    const { binary, floats } = this.compilation;
    const variables = binary.variables.map((variable) => {
      const given = variable.inputType ? `${formatsText(variable.inputType)} on the way in, and then ` : "";
      return `${this.variableNames.get(variable)}: ${given}${formatsText(variable.type)}`;
    });
    const lanes = binary.lanes.map((use) => `${laneName(use)} (${use.direction}): ${typeName(use.type)}`);
    const inner = [...(floats?.formats ?? [])].filter(
      ([site]) => site.name && !("object" in site && site.object?.external) && !("lane" in site && site.lane),
    );
    const locals = [...groupBy(inner, ([site]) => labelOf(site))].map(
      ([name, sites]) =>
        `${name}: ${[...new Set(sites.map(([, { bits, fraction }]) => `q${bits - fraction}.${fraction}`))].join(", ")}`,
    );
    const listed = (title: string, rows: string[]): string[] =>
      rows.length > 0 ? ["", title, ...rows.map((row) => `  ${commentText(row)}`)] : [];
    const lines = [
      `${commentText(binary.name)} in integers, as montium compiled it. It gives the same bits as the tile.`,
      "A value in the format qM.N is the integer divided by 2 to the power N. Arrays and structs are flat rows of cells.",
      ...listed("The interface:", [...variables, ...lanes]),
      ...listed("Inside:", locals),
    ];
    return `/* ${lines.join("\n   ").replace(/ +\n/g, "\n")} */`;
  }

  text(): string {
    const { binary, words } = this.compilation;
    const { before, after } = this.copies();
    const body = bodyOf(words, this.names);
    const result = binary.variables.find((variable) => variable.path[0] === "return" && this.isPlain(variable));
    const passed = binary.variables.filter((variable) => !variable.persistent && variable !== result);
    const parameters = passed.map(
      (variable) => `${variable.output || this.isPlain(variable) ? "" : "const "}${this.declaration(variable)}`,
    );
    const arrays = [...this.objectNames].map(([{ length, initial, origin }, name]) => {
      const values = origin || !initial?.length ? "0" : `\n    ${wrappedList(initial.map(String), "    ")}`;
      const isTable =
        !origin &&
        !nodesIn(words.blocks).some((node) => node.op === "store" && this.objectNames.get(objectOf(node)) === name);
      return `  ${isTable ? "static const " : ""}int16_t ${name}[${Math.max(1, length)}] = {${values}};`;
    });
    const statements = [
      ...before,
      ...body.lines,
      "  goto done;",
      "done:",
      ...after,
      `  return${result ? ` ${this.variableNames.get(result)}` : ""};`,
    ];
    const isUsed = (name: string): boolean =>
      new RegExp(`\\b${name}\\b`).test(statements.filter((line) => !line.startsWith("  /*")).join("\n"));
    const code = [
      `${result ? cellTypeName(result) : "void"} ${this.functionName}(${parameters.join(", ") || "void"}) {`,
      ...arrays,
      ...this.locals,
      ...(result ? [`  ${this.definition(result)}`] : []),
      ...(body.variables.length > 0
        ? [
            `  int64_t ${wrappedList(
              body.variables.map((name) => `${name} = 0`),
              "    ",
            )};`,
          ]
        : []),
      ...(isUsed("tile_i") ? ["  int tile_i;"] : []),
      ...(isUsed("tile_lane_word") ? ["  int16_t tile_lane_word;"] : []),
      ...passed
        .flatMap((variable) => this.variableNames.get(variable) ?? [])
        .flatMap((name) => (isUsed(name) ? [] : [`  (void)${name};`])),
      ...statements.filter((line, index) => line !== "  goto done;" || statements[index - 1] !== line),
      "}",
    ].join("\n");
    const kept = binary.variables
      .filter(({ persistent }) => persistent)
      .map((variable) => `${isVisible(variable) ? "" : "static "}${this.definition(variable)}`);
    const lanes = `/* For the caller to define. The first returns 0 when the lane has run dry, which ends the call. */\nint ${this.names.readLane}(int lane, int16_t *word);\nvoid ${this.names.writeLane}(int lane, int16_t word);`;
    const parts = [
      this.heading(),
      "#include <stdint.h>",
      ACCESS_MACROS,
      ...helpersFor(code),
      kept.join("\n"),
      binary.lanes.length > 0 ? lanes : "",
      code,
    ];
    return `${parts.filter(Boolean).join("\n\n")}\n`;
  }
}

export function integerC(compilation: Compilation): string {
  return new ProgramWriter(compilation).text();
}
