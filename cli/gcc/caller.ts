// Writes C that fills a kernel's variables, calls it and prints its outputs. The C compiler lays out every type:
// the caller reuses the kernel's own parameter declarations and reaches each value by its name.
import type { Graph } from "../../cdfg/graph.js";
import { type Interface, isVisible } from "../../driver/data/interface.js";
import { objectOf } from "../../driver/reference.js";
import { MontiumError } from "../../support/errors.js";
import type { DataType, ScalarType, Variable } from "../../tile/binary.js";
import { declaredName, fileScopeOf, isExtern, parametersIn, wordPattern } from "./declarations.js";
import { RENAMED_MAIN } from "./target-types.js";

export interface Caller {
  /** To append to each translation unit. */
  additions: string[];
  /** The `void (void)` function that makes one call. */
  name: string;
  /** The order in which it reads the variables. */
  order: Variable[];
}

const DECLARATIONS = `
long long montium_check_integer(void);
double montium_check_real(void);
void montium_check_print_integer(int variable, long long value);
void montium_check_print_real(int variable, double value);
void *montium_check_allocate(unsigned count, unsigned size);
`;

function forEachScalar(
  type: DataType,
  place: string,
  visit: (place: string, type: ScalarType) => string,
  depth: number = 0,
): string {
  if (type.kind === "hidden") return "";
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
  /** The pointer that leads to it, if one does. */
  pointer?: string;
  place: string;
}

/** The second variable of a name is `name#2` in the interface. */
function cName(root: string): string {
  return root.replace(/#.*/, "");
}

function accessOf(variable: Variable, kernel: Interface, source: Graph): Access {
  const { path, type } = variable;
  const owners = kernel.variables.filter(
    (other) => other.path.length < path.length && other.path.every((name, i) => name === path[i]),
  );
  const owner = owners.sort((a, b) => b.path.length - a.path.length)[0];
  const steps = path.slice(owner?.path.length ?? 1).map((step) => (/^\d/.test(step) ? `[${step}]` : `.${step}`));
  const root = path[0] === "return" ? "montium_result" : cName(path[0]);
  const outer = owner && accessOf(owner, kernel, source);
  // An array of pointers has no type that users see, but is subscripted like any other.
  const start = outer?.pointer && steps[0].startsWith("[") ? outer.pointer : (outer?.place ?? root);
  const name = start + steps.join("");
  if (!owner && objectOf(source, variable)?.external?.role !== "pointee") return { variable, place: name };
  return { variable, pointer: name, place: type.kind === "array" ? name : `${name}[0]` };
}

function filling({ variable: { type }, pointer, place }: Access): string {
  const count = type.kind === "array" ? type.length : type.kind === "hidden" ? type.cells : 1;
  // --size can make the array at the end of a struct longer than C declares it.
  const tail = type.kind === "struct" ? type.fields.at(-1) : undefined;
  const extra = tail?.type.kind === "array" ? ` + ${tail.type.length} * sizeof ${place}.${tail.name}[0]` : "";
  const allocation = pointer ? store(pointer, `montium_check_allocate(${count}, sizeof *${pointer}${extra})`) : "";
  const reads = forEachScalar(type, place, (scalar, scalarType) =>
    store(scalar, `montium_check_${kindOf(scalarType)}()`),
  );
  return `${allocation}if (montium_check_integer()) {${reads}}\n`;
}

function printing({ variable, place }: Access, kernel: Interface): string {
  const index = kernel.variables.indexOf(variable);
  const print = (scalar: string, type: ScalarType): string =>
    `montium_check_print_${kindOf(type)}(${index}, ${scalar});\n`;
  return variable.output ? forEachScalar(variable.type, place, print) : "";
}

/** A kernel may leave a global to the linker. A tentative definition makes way for any real one. */
function externDefinitions(fileScope: string, globals: Access[]): string {
  const names = new Set(globals.map(({ variable }) => cName(variable.path[0])));
  return [...names]
    .filter((name) => isExtern(fileScope, name))
    .map((name) => `__typeof__(${name}) ${name};\n`)
    .join("");
}

/** Turns a parameter into a local variable of the same name and type. An array decays to a pointer. */
function localFor(declaration: string, name: string): string {
  const type = `montium_type_${name}`;
  const typedef = declaration
    .replace(/\bregister\b/, "")
    .replace(wordPattern(name, "\\s*\\[[^\\]]*\\]"), () => `${name}[1]`)
    .replace(new RegExp(`^(.*)${wordPattern(name).source}`, "s"), (_, before) => before + type);
  return `typedef ${typedef};\n__typeof__(((void)0, *(${type} *)0)) ${name} = {0};\n`;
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
  const args = parameters.map((parameter, i) => (casts[i] ? `(void *)${parameter}` : parameter));
  const call = `${roots.includes("return") ? "__auto_type montium_result = " : ""}${entry}(${args.join(", ")});\n`;
  const printed = printAll([...parameters, "return"].flatMap(rootedIn));
  additions[home] +=
    `void ${name}(void) {\n${inEveryUnit("fill")}${locals.join("")}${call}${printed}${inEveryUnit("print")}}\n`;
  const order = [...globalsByUnit.flat(), ...parameters.flatMap(rootedIn)].map(({ variable }) => variable);
  return { additions, name, order };
}
