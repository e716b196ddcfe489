// Small interfaces for tests of data handling, which need no compiler.

import { MontiumError } from "../../support/errors.js";

export const int = (bits, signed = true) => ({ kind: "integer", bits, signed });
export const Q15 = { kind: "fixed", bits: 16, fraction: 15 };
export const array = (element, length) => ({ kind: "array", element, length });
export const struct = (fields) => ({
  kind: "struct",
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});

/** Every variable is a required input and an output. */
export function interfaceWith(types, lanes = []) {
  const variables = Object.entries(types).map(([name, type]) => ({
    path: name.split("."),
    type,
    input: "required",
    output: true,
    persistent: false,
    initial: [],
    loads: [],
    results: [],
  }));
  return { name: "filter", variables, lanes };
}

/** The message and help of the error that `action` throws. */
export function complaint(action) {
  try {
    action();
  } catch (error) {
    if (!(error instanceof MontiumError)) throw error;
    return error.help ? `${error.message} (${error.help})` : error.message;
  }
  return "no complaint";
}
