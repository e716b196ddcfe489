// What one round of lowering leaves for the next.
// Lowering is a single pass, but some choices need the whole kernel: which functions a pointer can call, how deep a
// recursion goes, which variables are read through another type. So a round guesses, the finished graph is analysed,
// and lowering starts again until no guess is wrong. Most kernels take one round.
//
// A site names an expression in one inlined call, and is the same in every round.

/** How pointers count inside a variable that is read through a type other than its own. */
export interface View {
  /** The bytes that a step of 1 in a pointer's index stands for. */
  unit: number;
  /** A value may lie across two of its cells, so it is moved byte by byte. */
  isUnaligned: boolean;
}

/** A function with a body by its position in the source, a library function by its name, or the null pointer. */
export type CalleeName = number | string | null;

export interface Lessons {
  /** The round in hand has made a wrong guess. */
  mustRepeat: boolean;
  /** The origins of the unions with a narrow member that is pointed to. Their members get cells of their own. */
  unionsApart: Set<string | undefined>;
  /** By the name and place of a variable's declaration. */
  views: Map<string, View>;
  /** By the site of a call through a pointer. */
  callees: Map<string, Set<CalleeName>>;
  /** The sites of the recursive calls that can run. */
  recursions: Set<string>;
  /** The sites of the allocations whose block a later call uses. */
  keptBlocks: Set<string>;
  /** In a part of a running program, the structs and the arrays of pointers whose parts cannot be variables of their own. */
  wholeStructs: Set<string>;
  /** There too, the pointers in the host's memory that the part changes. */
  movedPointers: Set<string>;
  /** And the pointers that mark a place in another array, with its name. */
  positions: Map<string, string>;
  /** Something has to be constant that lowering alone cannot compute, so the graph is run without its inputs. */
  evaluates: boolean;
  /** By site, the value that an expression always has. Undefined if one was assumed, and then proved wrong. */
  constants: Map<string, bigint | undefined>;
}

export function noLessons(): Lessons {
  return {
    mustRepeat: false,
    unionsApart: new Set(),
    views: new Map(),
    callees: new Map(),
    recursions: new Set(),
    keptBlocks: new Set(),
    wholeStructs: new Set(),
    movedPointers: new Set(),
    positions: new Map(),
    evaluates: false,
    constants: new Map(),
  };
}

/** Adds `item` to one of the lessons' sets. If it is news, there will be another round. */
export function learn<Item>(lessons: Lessons, set: Set<Item>, item: Item): void {
  lessons.mustRepeat ||= !set.has(item);
  set.add(item);
}

export function askForConstants(lessons: Lessons): void {
  lessons.mustRepeat ||= !lessons.evaluates;
  lessons.evaluates = true;
}
