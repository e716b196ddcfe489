// What lowering works with: the meaning of names, the values of expressions, and the state of one translation.

import type { Parser } from "web-tree-sitter";
import { type Diagnostic, reject, type SourcePlace } from "../../cdfg/diagnostics.js";
import type { Block, Edge, FixedFormat, Graph, MemoryObject, Node } from "../../cdfg/graph.js";
import { isBuiltIn } from "../headers/standard.js";
import type { Lessons, View } from "../lessons.js";
import { enforce } from "../limits.js";
import type { Token } from "../preprocess/tokens.js";
import type { Problems } from "../problems.js";
import type { Syntax } from "../syntax/syntax.js";
import type { Composite, CType, Field, IntegerType, NumberType, PointerType } from "../types/c-types.js";

/** Cell `index` of the variable or function that has `tag`. The null pointer has tag 0. */
export interface Address {
  tag: Node;
  index: Node;
  /** How many bytes are left before a struct's next member, where that one may have another type. */
  room?: number;
}

export interface NumberOperand {
  kind: "number";
  type: NumberType;
  /** Its type may be narrower than `type`. */
  node: Node;
}

export interface PointerOperand extends Address {
  kind: "pointer";
  type: PointerType;
  /** What it pointed to before it became a `void *`. */
  origin?: CType;
}

/** An lvalue. A struct stays one until it is copied. */
export interface Place extends Address {
  kind: "place";
  type: CType;
  /** The struct member that it is. */
  member?: string;
  /** For a bit-field. */
  width?: number;
  /** The bit of its first byte at which a bit-field starts. */
  firstBit?: number;
  /** Inside a union of integers: it starts at `bit`, counted from the cell at `index`. */
  inside?: { union: Composite; container: IntegerType; bit: Node };
}

export type Operand = NumberOperand | PointerOperand | Place | { kind: "void"; type: CType };

export interface Variable {
  kind: "variable";
  object: MemoryObject;
  type: CType;
  tag: Node;
  /** A constant table. */
  readOnly?: boolean;
  /** It stands for a pointer that the host keeps, and is read-only because a kernel cannot hand one back. */
  isHostPointer?: boolean;
  /** Set if it is read through a type other than its own. A pointer into it then counts units and not cells. */
  view?: View;
  /** For a block from `malloc`, or what a `void *` parameter points to: gives it the type that it is first cast to. */
  adopt?: (type: CType) => void;
}

export interface FunctionBody {
  block: Syntax;
  hasErrors: boolean;
  /** The names that it assigns to or takes the address of. */
  modified: Set<string>;
}

export interface CFunction {
  kind: "function";
  name: string;
  /** Where it was first declared. */
  prototype?: { result: Syntax; declarator: Syntax; scope: Scope };
  definition?: {
    head: Syntax;
    tokens: Token[];
    scope: Scope;
    isVisible: boolean;
    isWeak: boolean;
    body?: FunctionBody;
  };
  /** The file that last declared it weak, whose definition any other replaces. */
  weakIn?: Scope;
  tag?: Node;
}

/** A variable at file scope. It gets its cells when it is first used. */
export interface Global {
  kind: "global";
  name: Token;
  type: CType;
  /** Absent while it is only `extern`. */
  definition?: { initialiser?: Syntax; scope: Scope; isWeak: boolean };
  weakIn?: Scope;
  meaning?: Variable | Broken;
}

/** A declaration that failed. Its errors are reported if the kernel uses the name. */
export interface Broken {
  kind: "broken";
  diagnostics: Diagnostic[];
  /** It was to be a typedef. */
  isType?: boolean;
}

export type Meaning =
  | Variable
  | CFunction
  | Global
  | Broken
  | { kind: "typedef"; type: CType }
  /** An enumerator, or a variable that never changes. */
  | { kind: "known"; operand: Operand };

/** What a later declaration of a name in the same scope is checked against. */
export interface Declaration {
  name: Token;
  kind:
    | "local"
    | "parameter"
    | "enumerator"
    | "member"
    | "typedef"
    | "function"
    | "global"
    | "struct"
    | "union"
    | "enum";
  /** It has a body or an initialiser, or is a typedef of an enum that it defines. */
  isDefinition?: boolean;
  type?: CType;
  /** Absent if it takes the linkage of an earlier declaration, as an `extern` does. */
  linkage?: "internal" | "external";
}

export interface Scope {
  parent?: Scope;
  names: Map<string, Meaning>;
  tags: Map<string, CType | Broken>;
  declaredNames: Map<string, Declaration>;
  declaredTags: Map<string, Declaration>;
}

/** A block, with the edges that lead to it so far. */
export interface Target {
  block: Block;
  edges: Edge[];
  /** For a label: lowering has passed it, so a jump to it makes a loop. */
  isPlaced?: boolean;
}

/** One inlined call. */
export interface Frame {
  caller?: Frame;
  /** The site of the call. */
  site: string;
  /** What is constant in its arguments, as text. */
  constants: string;
  callee: CFunction;
  body: FunctionBody;
  result: CType;
  /** Where a struct is returned. */
  resultPlace?: Place;
  exit: Target;
  labels: Map<string, Target>;
  cases: Map<Syntax, Target>;
  breakTo?: Target;
  continueTo?: Target;
}

/** A load or store that still lacks its object. */
export interface Access {
  tag: Node;
  /** The C type that is accessed. */
  type: CType;
  /** For the first cell of a pointer, the struct member that the pointer is, or "". */
  tagOf?: string;
}

/** Something done with a pointer, to be checked once it is known where the pointer can point. */
export interface PointerUse {
  kind: "cast" | "reinterpretation" | "change of sign" | "arithmetic" | "null test";
  tag: Node;
  /** What it points to afterwards. */
  type: CType;
  /** What its address is known to be a multiple of, where that is less than `type` needs. */
  alignment?: number;
  block: Block;
  at?: SourcePlace;
}

/** Two pointers that are compared or subtracted. */
export interface Relation {
  sides: [Address, Address];
  /** C allows it only within one array. That holds for all but a test for equality. */
  isOrdered: boolean;
  block: Block;
  at?: SourcePlace;
}

/** The end of an error path. */
export interface TrapSite {
  block: Block;
  cause: string;
  at?: SourcePlace;
}

interface PointerFacts {
  accesses: Map<Node, Access>;
  uses: PointerUse[];
  /** The block parameters that are tags. */
  merges: Set<Node>;
  /** Pointers in the initial values of variables. */
  initial: { variable: Variable; cell: number; member: string; tag: Node }[];
  /** Tests for equality, which need only the indices if both sides point into one variable. */
  comparisons: Map<Node, [Address, Address]>;
  relations: Relation[];
  /** Steps of a pointer whose size depends on what it points into. `node` converts the constant, in cells so far. */
  distances: { node: Node; tag: Node; bytes: number; block: Block; at?: SourcePlace }[];
  /** Loads that may give a pointer into an earlier call's data, with the tag that stands for that. */
  stale: Map<Node, number>;
}

/** What this round assumes, to be checked against its graph. */
interface Guesses {
  /** The integers and pointer indices whose value may be known. */
  values: { site: string; node: Node; block: Block }[];
  /** The recursive calls that are taken never to run, and what stands for their results. */
  recursions: { site: string; block: Block; results: Node[] }[];
  indirectCalls: { site: string; tag: Node; block: Block; at?: SourcePlace }[];
}

/** One inlined call of `malloc` or the like, in a block of its own. */
export interface Allocation {
  name: string;
  site: string;
  variable: Variable;
  bytes: number;
  block: Block;
}

/** What changes when the kernel is a part of a running program. signature/host-memory.ts explains it. */
export interface HostHooks {
  /** Hears of each global and static. True if it has given the variable its cells and its value. */
  takesOver(variable: Variable): boolean;
  /** Gives the pointers in a variable their arrays, unless its parts are variables of their own. */
  connect(holder: Variable, outer: CType[]): void;
  refusePointerArray(array: Variable): never;
  /** `pointer + steps`, if that is a variable of its own. */
  elementAt(pointer: PointerOperand, steps: Node): PointerOperand | undefined;
  memberOf(place: Place, field: Field): Place | undefined;
}

export interface Lowering {
  host?: HostHooks;
  /** While set, it gives locals their meaning: they are declared outside the loop that is the kernel. */
  declareOutside?: (name: string, type: CType, initialiser: Syntax | undefined) => Meaning;
  parser: Parser;
  problems: Problems;
  format: FixedFormat;
  /** The lengths that --size gives, by name. */
  sizes: Map<string, number>;
  /** The names in `sizes` that something has asked for. */
  sizesUsed: Set<string>;
  /** The names that files share. */
  externals: Map<string, CFunction | Global | Broken>;
  /** Every function with a body, in source order. */
  functions: CFunction[];
  /** The functions of headers/library.ts, once one is needed. */
  library?: Scope;
  /** What each tag stands for; tag 0 is null. */
  tagged: (Variable | CFunction | undefined)[];
  /** Static locals and string literals, which all inlined calls share. */
  shared: Map<Syntax, Variable>;
  /** The member in use of each union whose members have cells of their own. */
  unionMembers: Map<Composite, string>;
  lessons: Lessons;
  guesses: Guesses;
  allocations: Allocation[];
  /** The pointers that are passed to `free`, each in a block of its own. */
  releases: { tag: Node; block: Block }[];
  pointers: PointerFacts;
  lanes: Graph["lanes"];
  traps: TrapSite[];
  /** Calls that are left out if they lead only to a trap. Otherwise their diagnostic is reported. */
  printing: { block: Block; diagnostic: Diagnostic }[];
  block: Block;
  /** False in code that never runs. It is typed, but its calls are not inlined and its nodes are dropped. */
  live: boolean;
  /** The code in hand is not part of the graph. */
  isAside: boolean;
  scope: Scope;
  frame?: Frame;
  /** While set, stores into this variable set its initial value. */
  filling?: Variable;
  /** The construct in hand, for nodes and errors. */
  at?: SourcePlace;
  depth: number;
  work: number;
  cells: number;
}

export function newScope(parent?: Scope): Scope {
  return { parent, names: new Map(), tags: new Map(), declaredNames: new Map(), declaredTags: new Map() };
}

export function lookUp(scope: Scope, name: string): Meaning | undefined {
  let level: Scope | undefined = scope;
  while (level && !level.names.has(name)) level = level.parent;
  return level?.names.get(name);
}

export function isTypedefIn(scope: Scope): (name: string) => boolean {
  return (name) => {
    const meaning = lookUp(scope, name);
    return meaning?.kind === "typedef" || (meaning?.kind === "broken" && meaning.isType === true);
  };
}

export function siteOf({ frame }: Lowering, node: Syntax): string {
  return `${frame?.site}/${node.number}`;
}

export function fail(context: Lowering, message: string, help?: string): never {
  return reject(message, context.at, help);
}

export function spend(context: Lowering, work: number = 1): void {
  context.work += work;
  enforce("work", context.work, context.at, "every call is inlined; turn repeated calls into a loop");
}

/** Runs `work` on a construct inside the current one. */
export function at<Result>(context: Lowering, place: SourcePlace, work: () => Result): Result {
  const outer = context.at;
  if (!isBuiltIn(place)) context.at = place;
  try {
    enforce("nesting", ++context.depth, context.at);
    spend(context);
    return work();
  } finally {
    context.at = outer;
    context.depth--;
  }
}

/** Runs `work` with some fields of `state` changed. */
export function within<State extends object, Result>(
  state: State,
  changes: Partial<State>,
  work: () => Result,
): Result {
  const saved = Object.fromEntries(Object.keys(changes).map((key) => [key, state[key as keyof State]]));
  Object.assign(state, changes);
  try {
    return work();
  } finally {
    Object.assign(state, saved);
  }
}
