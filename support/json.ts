// JSON that keeps 64-bit integers exact. Comments, trailing commas and hex numbers are accepted on the way in.
import { printParseErrorCode, visit } from "jsonc-parser";
import { MontiumError } from "./errors.js";
import { type Data, type DataObject, parseNumber } from "./scalars.js";

const MAX_DEPTH = 100;

export function isObject(data: Data | undefined): data is DataObject {
  return typeof data === "object" && data !== null && !Array.isArray(data);
}

/** Unlike `object[key]`, this is safe for C names such as `constructor`. */
export function member(data: Data | undefined, key: string): Data | undefined {
  return typeof data === "object" && data !== null && Object.hasOwn(data, key) ? Reflect.get(data, key) : undefined;
}

export function setMember(object: object, key: string, value: Data): void {
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

export function parseJson(text: string, fileName: string): Data {
  const top: Data[] = [];
  const open: (Data[] | DataObject)[] = [top];
  let key = "";
  function fail(message: string, line: number, column: number): never {
    throw new MontiumError(`${fileName}:${line + 1}:${column + 1}: ${message}`);
  }
  function add(value: Data): void {
    const parent = open[open.length - 1];
    if (Array.isArray(parent)) parent.push(value);
    else setMember(parent, key, value);
  }
  function begin(value: Data[] | DataObject, line: number, column: number): void {
    add(value);
    if (open.push(value) > MAX_DEPTH) fail(`the data nests more than ${MAX_DEPTH} deep`, line, column);
  }
  // An array that grew has room for more, which in millions of short rows would fill the heap.
  function endArray(): void {
    const [items, parent] = [open.pop(), open[open.length - 1]];
    if (Array.isArray(items) && Array.isArray(parent) && parent !== top) parent[parent.length - 1] = items.slice();
  }
  // The parser sees a decimal number of the same length in place of each hex one; values come from the real text.
  const withoutHex = text.replace(/(?<=[[:,\s-])0x[\da-f]+(?=[\s,\]}])/gi, (hex) => "1".repeat(hex.length));
  visit(
    withoutHex,
    {
      onObjectBegin: (_offset, _length, line, column) => begin({}, line, column),
      onArrayBegin: (_offset, _length, line, column) => begin([], line, column),
      onObjectEnd: () => open.pop(),
      onArrayEnd: endArray,
      onObjectProperty: (name, _offset, _length, line, column) => {
        key = name;
        if (member(open[open.length - 1], key) !== undefined) fail(`'${key}' is given twice`, line, column);
      },
      onLiteralValue: (value, offset, length) => {
        const source = text.slice(offset, offset + length);
        if (typeof value === "number") add(parseNumber(source) ?? source);
        else add(typeof value === "string" && !source.includes("\\") ? source.slice(1, -1) : value);
      },
      onError: (code, offset, length, line, column) => {
        const cause = printParseErrorCode(code).replace(/\B[A-Z]/g, " $&");
        const found = length > 0 ? `'${text.slice(offset, offset + Math.min(length, 20)).trim()}'` : "the end";
        fail(`this is not JSON: ${cause.toLowerCase()} at ${found}`, line, column);
      },
    },
    { allowTrailingComma: true },
  );
  return top[0];
}

/** One line of JSON, in which a bigint is an ordinary number. */
export function formatJson(data: unknown): string {
  if (typeof data === "bigint") return String(data);
  if (Array.isArray(data)) return `[${data.map(formatJson).join(",")}]`;
  if (typeof data !== "object" || data === null) return JSON.stringify(data);
  const members = Object.entries(data).filter(([, value]) => value !== undefined);
  return `{${members.map(([name, value]) => `${JSON.stringify(name)}:${formatJson(value)}`).join(",")}}`;
}
