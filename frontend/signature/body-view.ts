// Translates a function of a program, or one loop of it, for code that is put in front of it to call a kernel instead.

import { reachableBlocks } from "../../cdfg/block-order.js";
import { reject } from "../../cdfg/diagnostics.js";
import type { BodyView, HostAddress, ProgramPart } from "../../cdfg/signature.js";
import { required } from "../../support/errors.js";
import { finishGraph } from "../kernel/graph.js";
import { keepResult } from "../kernel/parameters.js";
import { variablesIn } from "../kernel/points-to.js";
import type { SizeOptions } from "../kernel/size-options.js";
import { enter, newTarget } from "../lower/builder.js";
import {
  at,
  type CFunction,
  fail,
  type Lowering,
  type Meaning,
  newScope,
  type Operand,
  type Scope,
  type Variable,
  within,
} from "../lower/context.js";
import { declaration, isDeclaration, localWith } from "../lower/declarations.js";
import { bodyOf, headOf, inline, modifiedNames, type Parameter, parameterType } from "../lower/functions.js";
import { initialiseStatic } from "../lower/initialisers.js";
import { load } from "../lower/places.js";
import { statements } from "../lower/statements.js";
import { expose, newVariable, openVariable, placeOf } from "../lower/variables.js";
import { recover } from "../problems.js";
import type { Syntax } from "../syntax/syntax.js";
import { type CType, INT, innermost, isAggregate, isComplete } from "../types/c-types.js";
import { holdsPointers } from "../types/pointers.js";
import { isDataPointer } from "./addresses.js";
import { HostMemory } from "./host-memory.js";
import { checkHostPointers } from "./host-pointers.js";
import { isReadAfter, mentions, readsFirst, takesAddress } from "./liveness.js";
import { MovedPointers } from "./moved-pointers.js";
import { shapeOfName } from "./shapes.js";
import { cellPlaces } from "./signature.js";

type Position = ProgramPart["body"];

function isAt({ token: { at } }: Pick<Syntax, "token">, { file, line, column }: Position): boolean {
  return at.file.name === file.name && at.line === line && at.column === column;
}

/** The statements from `node` down to the one at `start`. That and the `count - 1` after it are put in a block of their own. */
function pathTo(node: Syntax, start: Position, count: number): Syntax[] | undefined {
  for (const [at, part] of node.children.entries()) {
    if (!/_(statement|clause)$|^declaration$/.test(part.kind)) continue;
    const isFirst = isAt(part, start);
    const rest = isFirst
      ? [{ ...part, kind: "compound_statement", children: node.children.slice(at, at + count) }]
      : pathTo(part, start, count);
    if (rest) return [{ ...node, children: node.children.toSpliced(at, isFirst ? count : 1, rest[0]) }, ...rest];
  }
  return undefined;
}

class PartLowering {
  readonly copies: BodyView["copies"] = [];
  readonly parameterNames: string[] = [];
  readonly moved: MovedPointers;
  /** What is in scope at the loop. */
  scope?: Scope;
  private readonly bound = new Set<string>();
  /** The local pointers that are read after the loop, with the copies that the host gets them back in. */
  private readonly movedLocals = new Map<Variable, HostAddress>();

  /** `path` leads from the function's body to the loop. It is absent for the whole function. */
  constructor(
    private readonly context: Lowering,
    private readonly host: HostMemory,
    private readonly path?: Syntax[],
  ) {
    this.moved = new MovedPointers(context, host);
  }

  lower(entry: CFunction): void {
    const { context, host, path } = this;
    const result = inline(
      context,
      entry,
      (one) => this.bindParameter(one),
      undefined,
      path && (() => this.lowerLoop(path)),
    );
    if (result.kind === "pointer" && isDataPointer(result.type)) this.returnPointer(result);
    else if (!path) keepResult(context, host.kernel, entry, result);
    const changed = [...host.held].filter(([{ object }]) => context.lessons.movedPointers.has(object.name));
    for (const [variable] of changed) host.checkUnique(variable);
    for (const [variable, word] of [...this.movedLocals, ...changed]) this.handBack(variable, word);
  }

  private returnPointer(pointer: Operand & { kind: "pointer" }): void {
    if (this.path) return;
    const index = newVariable(this.context, "return", INT);
    expose(this.context, index, "return");
    this.host.kernel.fixed.add(index);
    this.moved.handBack("return", pointer, index, { text: "&montium_result.value" });
  }

  private handBack(variable: Variable, word: HostAddress): void {
    const { context, host } = this;
    const { name, at } = variable.object;
    const index = within(context, { at }, () => host.variableAt(`&${name}`, INT, word));
    const [owner, pointer] = [host.owners.get(variable), load(context, placeOf(variable))];
    if (owner) host.owners.set(index, owner);
    if (pointer.kind === "pointer") this.moved.handBack(name, pointer, index, word);
  }

  private bindParameter(parameter: Parameter): Meaning {
    const { context } = this;
    this.parameterNames.push(parameter.name.text);
    try {
      return at(context, parameter.name.at, () => {
        const type = parameterType(context, parameter);
        if (type.kind !== "array") return this.bind(parameter.name.text, type);
        return this.bind(
          parameter.name.text,
          { kind: "pointer", to: type.element },
          holdsPointers(type) ? type.length : undefined,
        );
      });
    } catch (error) {
      return { kind: "broken", diagnostics: recover(error) };
    }
  }

  /** Declares what is in scope at the loop, without running anything, and then lowers the loop. */
  private lowerLoop(path: Syntax[]): void {
    const { context } = this;
    const declareOutside: Lowering["declareOutside"] = (name, type, initialiser) => {
      const isTable = initialiser && type.kind === "array" && (innermost(type).isConst || !isComplete(type));
      if (!isTable) return this.bind(name, type);
      const table = openVariable(context, name, type);
      initialiseStatic(context, table, initialiser);
      return table.readOnly ? table : this.bind(name, table.type);
    };
    within(context, { scope: context.scope }, () => {
      for (const [depth, { children }] of path.slice(0, -1).entries()) {
        context.scope = newScope(context.scope);
        const before = children.slice(0, children.indexOf(path[depth + 1]));
        // A declaration after a label is in scope to the end of the block.
        const labelled = (node: Syntax): Syntax[] =>
          /^(case|labeled)_/.test(node.kind) ? node.children.flatMap(labelled) : [node];
        for (const node of before.flatMap(labelled).filter(isDeclaration))
          within(context, { declareOutside, live: false }, () => declaration(context, node));
      }
      this.scope = context.scope;
      statements(context, path.slice(-1));
    });
  }

  /** What a parameter or a local of the function means in the part. A parameter may declare the `length` that it points to. */
  private bind(name: string, type: CType, length?: number): Meaning {
    const { context, host, path } = this;
    const frame = required(context.frame, "frame");
    const code = path?.at(-1) ?? frame.body.block;
    if (!mentions(code, name)) return newVariable(context, name, type);
    if (this.bound.has(name)) fail(context, `'${name}' hides another variable of that name`);
    this.bound.add(name);
    if (path && (isAggregate(type) || takesAddress(path[0], name)))
      return host.variableAt(name, type, { text: `&${name}` });
    const isChanged = modifiedNames(code).has(name);
    const isResult = path !== undefined && isChanged && isReadAfter(path, name);
    if (path && !isResult && !readsFirst(code, name)) return newVariable(context, name, type);
    return within(context, { live: true }, () => {
      if (type.kind !== "pointer") return this.copyOf(name, type, isChanged, isResult);
      if (isResult && !isDataPointer(type)) fail(context, `the loop changes '${name}', which points to a function`);
      const pointer = host.pointerTo(name, type.to, { text: name }, length);
      if (!isChanged) return { kind: "known", operand: pointer };
      host.positions.changed.add(name);
      const variable = localWith(context, name, type, pointer, false);
      if (isResult && variable.kind === "variable") {
        this.copies.push({ name, isInteger: false, isResult });
        this.movedLocals.set(variable, { text: `&montium_copy_${name}`, isPrivate: true });
      }
      return variable;
    });
  }

  /** Taking the address of the variable itself would slow down the host's own code. */
  private copyOf(name: string, type: CType, isChanged: boolean, isResult: boolean): Variable {
    const { host } = this;
    this.copies.push({ name, isInteger: type.kind === "integer", isResult });
    const address: HostAddress = { text: `&montium_copy_${name}`, isPrivate: true };
    if (isResult) return host.variableAt(name, type, address);
    const variable = host.valueAt(name, type, address);
    if (type.kind === "integer" && !isChanged) host.elements.steady.add(variable);
    return variable;
  }
}

export function bodyViewOf(context: Lowering, part: ProgramPart, options: SizeOptions): BodyView {
  const entry =
    context.functions.find((one) => isAt({ token: headOf(one).tokens[0] }, part.body)) ??
    reject("another definition replaces this one", part.body);
  const path =
    part.loop &&
    (pathTo(bodyOf(context, entry).block, part.loop, part.statements ?? 1) ??
      reject("this loop cannot be read", part.loop));
  const [start, host] = [context.block, new HostMemory(context, part)];
  const lowering = new PartLowering(context, host, path);
  Object.assign(context, { host, at: part.loop ?? part.body });
  enter(context, newTarget());
  lowering.lower(entry);
  host.finish();
  checkHostPointers(context, host, reachableBlocks(start));
  const { graph, pointsTo } = finishGraph(context, entry, start, host.kernel, options);
  const { moved, unneeded } = lowering.moved.describe(pointsTo);
  for (const block of graph.blocks) block.nodes = block.nodes.filter(({ object }) => !unneeded.has(object));
  graph.objects = graph.objects.filter((object) => !unneeded.has(object));
  const variables: BodyView["variables"] = new Map();
  for (const variable of context.tagged) {
    if (variable?.kind !== "variable" || !variable.object.external || !graph.objects.includes(variable.object))
      continue;
    variables.set(variable.object, {
      address: host.addresses.get(variable),
      cells: cellPlaces(variable.type, 0),
      within: host.outermost(variable).object,
    });
  }
  const { relations, uses } = context.pointers;
  return {
    graph,
    variables,
    moved,
    ties: host.ties,
    indices: host.positions.ranges,
    parameterNames: lowering.parameterNames,
    copies: lowering.copies,
    comparesPointers: relations.some(
      ({ isOrdered, sides }) =>
        !isOrdered && variablesIn(context, new Set(sides.flatMap(({ tag }) => [...pointsTo(tag)]))).length > 1,
    ),
    testsPointers: uses.some(({ kind }) => kind === "null test"),
    shapeOf: (name, isAtFileScope) => shapeOfName((!isAtFileScope && lowering.scope) || entry.definition?.scope, name),
  };
}
