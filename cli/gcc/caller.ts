// Writes C that fills a kernel's variables, calls it and prints its outputs. The C compiler lays out every type:
// the caller reuses the kernel's own parameter declarations and reaches each value by its name.
// Like any C program, it sets its variables up once, and a later call finds them as the call before left them.

import type { Graph } from "../../cdfg/graph.js";
import { type Contents, type Interface, isVisible } from "../../driver/data/interface.js";
import { objectOf } from "../../driver/reference.js";
import { MontiumError } from "../../support/errors.js";
import type { DataType, Pointer, ScalarType, Variable } from "../../tile/binary.js";
import { initialCells, nameOf } from "../../tile/cells.js";
import { positionOf } from "../../tile/pointers.js";
import { declaredName, fileScopeOf, isExtern, parametersIn, splitAtDeclarator, wordPattern } from "./declarations.js";
import { RENAMED_MAIN } from "./target-types.js";

export interface Caller {
  /** To append to each translation unit. */
  additions: string[];
  /** The `void (void)` function that makes one call. */
  name: string;
  /** The order in which it reads the variables. */
  order: Variable[];
  /** The variables whose pointers it reads after that. */
  pointing: Variable[];
}

const DECLARATIONS = `
long long montium_check_integer(void);
double montium_check_real(void);
void montium_check_print_integer(int variable, long long value);
void montium_check_print_real(int variable, double value);
void *montium_check_allocate(unsigned count, unsigned size);
void montium_check_point(char **pointer, int size, char **targets);
void montium_check_print_pointer(int variable, char *pointer, int size, char **targets, int *lengths);
`;

function forEachScalar(
  type: DataType,
  place: string,
  visit: (place: string, type: ScalarType) => string,
  depth: number = 0,
): string {
  if (type.kind === "hidden") return "";
  if (type.kind === "struct" && type.isComplex)
    return ["real", "imag"]
      .map((part, i) => forEachScalar(type.fields[i].type, `(__${part}__ ${place})`, visit, depth))
      .join("");
  if (type.kind === "struct") {
    return type.fields.map((field) => forEachScalar(field.type, `${place}.${field.name}`, visit, depth)).join("");
  }
  if (type.kind !== "array") return visit(place, type);
  const i = `montium_i${depth}`;
  return `for (int ${i} = 0; ${i} < ${type.length}; ${i}++) {${forEachScalar(type.element, `${place}[${i}]`, visit, depth + 1)}}\n`;
}

/** An assignment that also works on something const. */
function store(place: string, value: string): string {
  return `{ __typeof__(${place}) montium_v = ${value}; __builtin_memcpy((void *)&${place}, (void *)&montium_v, sizeof montium_v); }\n`;
}

function kindOf(type: ScalarType): string {
  return type.kind === "fixed" ? "real" : "integer";
}

/** A variable and how C reaches it. */
interface Access {
  variable: Variable;
  /** The pointer that leads to it at first, if one does, and the place where the caller remembers that address. */
  allocation?: { pointer: string; address: string };
  place: string;
}

/** The second variable of a name is `name#2` in the interface. */
function cName(root: string): string {
  return root.replace(/#.*/, "");
}

/** A C expression for what has `path` inside `owner`. */
function placeIn({ variable, place }: Access, path: string[]): string {
  const steps = path.slice(variable.path.length).map((step) => (/^\d/.test(step) ? `[${step}]` : `.${step}`));
  return place + steps.join("");
}

function accessOf(variable: Variable, kernel: Interface, source: Graph): Access {
  const { path, type } = variable;
  const owners = kernel.variables.filter(
    (other) => other.path.length < path.length && other.path.every((name, i) => name === path[i]),
  );
  const owner = owners.sort((a, b) => b.path.length - a.path.length)[0];
  const root = path[0] === "return" ? "montium_result" : cName(path[0]);
  if (!owner && objectOf(source, variable)?.external?.role !== "pointee") return { variable, place: root };
  const pointer = owner ? placeIn(accessOf(owner, kernel, source), path) : root;
  // The kernel may move the pointer, but the variable stays where it is.
  const address = `montium_addresses[${kernel.variables.indexOf(variable)}]`;
  const start = `((__typeof__(${pointer}))${address})`;
  // An array of pointers has no type that users see, but is subscripted like any other.
  const isArray = type.kind === "array" || type.kind === "hidden";
  return { variable, allocation: { pointer, address }, place: isArray ? start : `${start}[0]` };
}

function allocating({ variable: { type }, allocation, place }: Access): string {
  if (!allocation) return "";
  const { pointer, address } = allocation;
  const count = type.kind === "array" ? type.length : type.kind === "hidden" ? type.cells : 1;
  // --size can make the array at the end of a struct longer than C declares it.
  const tail = type.kind === "struct" ? type.fields.at(-1) : undefined;
  const extra = tail?.type.kind === "array" ? ` + ${tail.type.length} * sizeof ${place}.${tail.name}[0]` : "";
  const allocated = `${address} = montium_check_allocate(${count}, sizeof *${pointer}${extra})`;
  return `if (!${address}) ${store(pointer, `(${allocated})`)}`;
}

function filling(access: Access): string {
  const reads = forEachScalar(access.variable.type, access.place, (scalar, scalarType) =>
    store(scalar, `montium_check_${kindOf(scalarType)}()`),
  );
  return `${allocating(access)}if (montium_check_integer()) {${reads}}\n`;
}

function printing({ variable, place }: Access, kernel: Interface): string {
  const index = kernel.variables.indexOf(variable);
  const print = (scalar: string, type: ScalarType): string =>
    `montium_check_print_${kindOf(type)}(${index}, ${scalar});\n`;
  return variable.output ? forEachScalar(variable.type, place, print) : "";
}

/** The addresses of a pointer's targets, as a C array. What the caller cannot name has none. */
function targetsOf(pointer: Pointer, accesses: Access[]): string {
  const addresses = pointer.targets.map((target) => {
    const access = accesses.find(({ variable }) => nameOf(variable) === nameOf(target));
    if (!access) return "0";
    return `(char *)${access.allocation && !target.member ? access.allocation.address : `&${access.place}${target.member}`}`;
  });
  return `(char *[]){${[...addresses, "0"].join(", ")}}`;
}

/** The statements that set the pointers before the first call, and that print them after each. */
function pointing(holder: Access, accesses: Access[], kernel: Interface): { set: string; print: string } {
  const { variable } = holder;
  const statements = (variable.pointers ?? []).map((pointer) => {
    const [place, targets] = [placeIn(holder, pointer.path), targetsOf(pointer, accesses)];
    const lengths = `(int[]){${[...pointer.targets.map(({ length }) => length), -1].join(", ")}}`;
    const index = kernel.variables.indexOf(variable);
    return {
      set: `montium_check_point((void *)&${place}, sizeof *${place}, ${targets});\n`,
      print: `montium_check_print_pointer(${index}, (void *)${place}, sizeof *${place}, ${targets}, ${lengths});\n`,
    };
  });
  return {
    set: variable.path[0] === "return" ? "" : statements.map(({ set }) => set).join(""),
    print: variable.output ? statements.map(({ print }) => print).join("") : "",
  };
}

/** A kernel may leave a global to the linker. A tentative definition makes way for any real one. */
function externDefinitions(fileScope: string, globals: Access[]): string {
  const names = new Set(globals.map(({ variable }) => cName(variable.path[0])));
  return [...names]
    .filter((name) => isExtern(fileScope, name))
    .map((name) => `__typeof__(${name}) ${name};\n`)
    .join("");
}

/** Turns a parameter into a static local of the same name and type. An array decays to a pointer. */
function localFor(declaration: string, name: string): string {
  const type = `montium_type_${name}`;
  const [definition, declarator] = splitAtDeclarator(declaration.replace(/\bregister\b/, ""));
  const typedef = declarator
    .replace(wordPattern(name, "\\s*\\[[^\\]]*\\]"), () => `${name}[1]`)
    .replace(new RegExp(`^(.*)${wordPattern(name).source}`, "s"), (_, before) => before + type);
  return `typedef ${definition}${typedef};\nstatic __typeof__(((void)0, *(${type} *)0)) ${name} = {0};\n`;
}

/** `units` are the source files after preprocessing. `name` must differ between the callers in one program. */
export function writeCaller(units: string[], source: Graph, kernel: Interface, name: string): Caller {
  const entry = kernel.name === "main" ? RENAMED_MAIN : kernel.name;
  const scopes = units.map(fileScopeOf);
  const home = scopes.findIndex((scope) => parametersIn(scope, entry));
  const declarations = home < 0 ? undefined : parametersIn(scopes[home], entry);
  if (!declarations) throw new MontiumError(`cannot find the definition of ${kernel.name} in what the C compiler read`);
  const visible = kernel.variables.filter(isVisible).sort((a, b) => a.path.length - b.path.length);
  const accesses = visible.map((variable) => accessOf(variable, kernel, source));
  const rootedIn = (root: string | undefined): Access[] => accesses.filter(({ variable }) => variable.path[0] === root);
  const roots = [...new Set(visible.map(({ path }) => path[0]))];
  const parameters = declarations.map(declaredName);
  const globals = roots.filter((root) => root !== "return" && !parameters.includes(root));
  const unitOf = (root: string): number =>
    [home, ...scopes.keys()].find((unit) => wordPattern(cName(root)).test(scopes[unit])) ?? home;
  const globalsByUnit = units.map((_, unit) => globals.filter((root) => unitOf(root) === unit).flatMap(rootedIn));
  const printAll = (some: Access[]): string => some.map((access) => printing(access, kernel)).join("");
  const additions = globalsByUnit.map(
    (some, unit) =>
      externDefinitions(scopes[unit], some) +
      `${DECLARATIONS}void ${name}_fill${unit}(void) {${some.map(filling).join("")}}\n` +
      `void ${name}_print${unit}(void) {${printAll(some)}}\n`,
  );
  const inEveryUnit = (verb: string): string =>
    units.map((_, unit) => `void ${name}_${verb}${unit}(void); ${name}_${verb}${unit}();\n`).join("");
  // A `void *` is filled through the type that the kernel casts it to.
  const casts = parameters.map(
    (parameter) =>
      source.objects.find(({ external }) => external?.castTo && external.path[0] === parameter)?.external?.castTo,
  );
  const locals = parameters.map(
    (parameter, i) =>
      localFor(casts[i] ? `${casts[i]} *${parameter}` : declarations[i], parameter) +
      rootedIn(parameter).map(filling).join(""),
  );
  // A struct that the parameter list defines is another type out here, so a pointer to it must lose its type.
  const definesTypes = declarations.some((declaration) => declaration.includes("{"));
  const isUntyped = (i: number): boolean =>
    Boolean(casts[i]) || (definesTypes && /[*[]/.test(splitAtDeclarator(declarations[i])[1]));
  const args = parameters.map((parameter, i) => (isUntyped(i) ? `(void *)${parameter}` : parameter));
  const call = `${roots.includes("return") ? "__auto_type montium_result = " : ""}${entry}(${args.join(", ")});\n`;
  const printed = printAll([...parameters, "return"].flatMap(rootedIn));
  const nameable = [...globalsByUnit[home], ...parameters.flatMap(rootedIn)];
  const pointers = accesses.map((access) => pointing(access, nameable, kernel));
  additions[home] += [
    `void ${name}(void) {\nstatic void *montium_addresses[${kernel.variables.length + 1}];\n`,
    inEveryUnit("fill"),
    ...locals,
    ...pointers.map(({ set }) => set),
    call,
    printed,
    ...pointers.map(({ print }) => print),
    `${inEveryUnit("print")}}\n`,
  ].join("");
  const order = [...globalsByUnit.flat(), ...parameters.flatMap(rootedIn)].map(({ variable }) => variable);
  return { additions, name, order, pointing: visible.filter(({ path }) => path[0] !== "return") };
}

/** The integers that the caller reads after the variables: for each pointer, whether to set it, and to what. */
export function pointerInputs({ pointing }: Caller, inputs: Contents, isFirstCall: boolean): number[] {
  return pointing.flatMap((variable) =>
    (variable.pointers ?? []).flatMap((pointer) => {
      const position = positionOf(pointer, inputs.cells.get(variable) ?? initialCells(variable));
      const target = position ? pointer.targets.indexOf(position.target) : pointer.targets.length;
      return isFirstCall ? [1, target, position?.element ?? 0] : [0];
    }),
  );
}
