// The functions that stand in for the reads and writes of a loop over frames: while it is profiled, and while it is a pipeline.
import { block, paragraphs } from "./c-text.js";

type Name = "fread" | "read" | "fwrite" | "write";

const FORMS: Record<Name, { result: string; parameters: string; call: string; bytes: string }> = {
  fread: {
    result: "size_t",
    parameters: "void *block, size_t size, size_t count, FILE *stream",
    call: "fread(block, size, count, stream)",
    bytes: "size * count",
  },
  fwrite: {
    result: "size_t",
    parameters: "const void *block, size_t size, size_t count, FILE *stream",
    call: "fwrite(block, size, count, stream)",
    bytes: "size * count",
  },
  read: {
    result: "ssize_t",
    parameters: "int file, void *block, size_t count",
    call: "read(file, block, count)",
    bytes: "count",
  },
  write: {
    result: "ssize_t",
    parameters: "int file, const void *block, size_t count",
    call: "write(file, block, count)",
    bytes: "count",
  },
};

/** What goes in front of the library function's name. Reads and writes are each counted from 0. */
export function wrapperPrefix(prefix: string, index: number): string {
  return `${prefix}_${index}_`;
}

function wrapper(prefix: string, name: Name, index: number, body: string[]): string[] {
  const { result, parameters } = FORMS[name];
  return block(`${result} ${wrapperPrefix(prefix, index)}${name}(${parameters})`, body);
}

/** `usual` is tried first. The rest is a function of its own, so that the usual way saves no registers. */
function inTwoParts(prefix: string, name: Name, index: number, usual: string, rest: string[]): string[] {
  const { result, parameters, call } = FORMS[name];
  return [
    ...block(`static __attribute__((noinline)) ${result} montium_other${index}_${name}(${parameters})`, rest),
    ...wrapper(prefix, name, index, [`return ${usual} ? count : montium_other${index}_${call};`]),
  ];
}

export function transferWrapper(prefix: string, name: Name, index: number): string[] {
  const { result, call, bytes } = FORMS[name];
  const [stream, file] = name.startsWith("f") ? ["stream", "fileno(stream)"] : ["(void *)file", "file"];
  const [given, isRead] = [`${index}, ${stream}, block, ${bytes}`, name.endsWith("read")];
  return inTwoParts(prefix, name, index, `montium_${isRead ? "take" : "put"}(${given})`, [
    isRead ? `if (montium_take_later(${given})) return count;` : `montium_before_write(block, ${bytes});`,
    `${result} done = ${call};`,
    `montium_note_${isRead ? "read" : "write"}(${index}, ${stream}, ${file}, block, ${bytes}, (size_t)done == count);`,
    "return done;",
  ]);
}

/** Leaves every frame to the host. `PREFIX_blocks` has the address and size of each read's last block, and then each write's. */
export function idlePipeline(prefix: string, dispatcher: string, reads: Name[], writes: Name[]): string {
  const noting = (name: Name, index: number, record: number): string[] =>
    wrapper(prefix, name, index, [
      `${prefix}_blocks[${record}][0] = (long)block, ${prefix}_blocks[${record}][1] = ${FORMS[name].bytes};`,
      `return ${FORMS[name].call};`,
    ]);
  return paragraphs(
    reads.length + writes.length > 0 ? ["#include <stdio.h>", "#include <unistd.h>"] : [],
    [
      `long ${prefix}_blocks[${reads.length + writes.length + 1}][2];`,
      `const int *const ${prefix}_batch = &(const int){0};`,
      `int ${prefix}_next(void) { return 0; }`,
      `int ${dispatcher}(void *const *given) { return 0; }`,
      `void ${prefix}_leave(int *scope) {}`,
    ],
    ...reads.map((name, at) => noting(name, at, at)),
    ...writes.map((name, at) => noting(name, at, reads.length + at)),
  );
}
