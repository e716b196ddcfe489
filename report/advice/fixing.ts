// Tries `--fix` on the scalars that steer a kernel: its lengths, strides, shifts and modes.
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import { Subscripts } from "../../cdfg/passes/scalar/specialise.js";
import type { Compilation } from "../../driver/compilation.js";
import { inputScalars, type NamedScalar } from "../../driver/fix.js";
import { objectOf } from "../../driver/reference.js";
import { listed } from "../../support/wording.js";
import { scalarsOf } from "../../tile/cells.js";
import type { Profile } from "../profile.js";
import { type Experiment, togetherThenSingly } from "./experiment.js";
import type { Use, Uses } from "./uses.js";

interface Setting {
  name: string;
  value: bigint;
  at: SourcePlace | undefined;
}

/** Fixing a sample would save cycles too, but nobody could follow that advice. */
function steers(uses: Set<Use>): boolean {
  return uses.has("trips") || (uses.size > 0 && !uses.has("data"));
}

/** Without an array or a lane, the scalars are all the data that there is. */
function hasSignals({ binary: { variables, lanes } }: Compilation): boolean {
  return lanes.length > 0 || variables.some(({ type }) => scalarsOf(type).some(({ suffix }) => suffix.includes("[")));
}

/** The value that it has in this call, unless the call leaves another one behind for the next. */
function steadyValue({ variable, cell }: NamedScalar, { inputs, outputs }: Profile): bigint | undefined {
  const value = inputs.cells.get(variable)?.[cell] ?? variable.initial[cell];
  return !variable.output || outputs.cells.get(variable)?.[cell] === value ? value : undefined;
}

function settingsOf({ source, binary }: Compilation, profile: Profile, uses: Uses): Setting[] {
  const subscripts = new Subscripts(source);
  return inputScalars(binary).flatMap((scalar) => {
    const { variable, cell, name, suffix, type } = scalar;
    if (type.kind !== "integer" || suffix.includes("[") || variable.fixed?.includes(cell)) return [];
    const [object, value] = [objectOf(source, variable), steadyValue(scalar, profile)];
    if (!object || value === undefined) return [];
    // A position in a ring may come back to where it was, but it is state all the same.
    const isState = variable.output && subscripts.storesTo(object, cell).length > 0;
    const loads = subscripts.loadsOf(object, cell);
    if (isState || !steers(uses.of(loads))) return [];
    return [{ name, value, at: (loads.find((load) => uses.of([load]).has("trips")) ?? loads[0]).at }];
  });
}

function fixing(settings: Setting[], areInputsGiven: boolean): Experiment {
  return {
    kind: "fix",
    at: settings[0].at,
    action: `Compile for one value of ${listed(settings.map(({ name }) => `'${name}'`))}`,
    caveat: `The binary then refuses other values.${areInputsGiven ? "" : " These inputs are made up, so put in your own."}`,
    flags: settings.map(({ name, value }) => `--fix ${name}=${value}`).join(" "),
    options: { fix: Object.fromEntries(settings.map(({ name, value }) => [name, value])) },
  };
}

export function fixExperiments(
  compilation: Compilation,
  profile: Profile,
  uses: Uses,
  areInputsGiven: boolean,
): Experiment[] {
  const settings = hasSignals(compilation) ? settingsOf(compilation, profile, uses) : [];
  return togetherThenSingly(settings, (some) => fixing(some, areInputsGiven));
}
