// Runs the commands that the README and the tutorial show, and follows the manual's links.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { compile } from "../../api/index.js";
import { STAGE_DUMPS } from "../../report/stages.js";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const commandsIn = (text) =>
  [...text.matchAll(/^```sh\n(.*?)^```/gms)].flatMap(([, block]) => block.trim().split("\n"));

function montium(command, cwd, input?) {
  const args = command.replace(/^.*?montium /, "").split(" ");
  const { status, stdout, stderr } = spawnSync(process.execPath, [join(ROOT, "dist/cli/main.js"), ...args], {
    cwd,
    input,
    encoding: "utf8",
  });
  expect(status, stderr).toBe(0);
  return stdout;
}

describe("the README", () => {
  const [example, tests] = commandsIn(read("README.md"));

  it("opens with a command that runs an example, and the one that CI runs", () => {
    expect(montium(example, ROOT)).toMatch(/^ok /m);
    expect(read(".ci/run").split("\n")).toContain(tests.replace("npm install && ", ""));
  });
});

describe("the tutorial", () => {
  const text = read("docs/tutorial.md");
  const { folder, file } = scratchFolder();
  for (const [, name, content] of text.matchAll(/Save this as `(.+?)`.*?```\w+\n(.*?)```/gs)) file(name, content);

  it.for(commandsIn(text))("%s", (command, { skip }) => {
    skip(command.includes("--host") && lacks("riscv64-unknown-elf-gcc"));
    expect(montium(command, folder)).not.toMatch(/^FAIL/m);
  });
});

describe("the architecture's walk through one loop", () => {
  const text = read("docs/architecture.md");
  const sources = [{ name: "leak.c", text: /```c\n(.*?)```/s.exec(text)[1] }];
  const dumps = [...text.matchAll(/^### `--dump (\w+)`.*?```text\n(.*?)\n```/gms)].map(([, ...both]) => both);

  it.each(dumps)("shows real lines of --dump %s", async (stage, shown) => {
    const lines = STAGE_DUMPS.get(stage)(await compile(sources)).split("\n");
    expect(lines).toEqual(expect.arrayContaining(shown.split("\n")));
  });
});

it("lists every option of compile and run in the manual", () => {
  const manual = readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => read(`docs/${name}`))
    .join();
  const options = ["compile", "run"].flatMap((name) =>
    montium(`montium ${name} --help`, ROOT).match(/(?<= )--?[a-zA-Z][\w-]*/g),
  );
  expect(options).toContain("-isystem");
  expect(options.filter((option) => !manual.includes(option) && option !== "-h")).toEqual([]);
});

const debuggerScratch = scratchFolder();

it("starts the debugger as its page says, in an empty folder", () => {
  const { folder } = debuggerScratch;
  const printed = commandsIn(read("docs/debugger.md")).map((command) => montium(command, folder, "run\n"));
  expect(printed.at(-1)).toBe("The kernel finished at cycle 1,026.\n");
});

it("has no broken links in the manual", () => {
  const pages = [
    "README.md",
    ...readdirSync(join(ROOT, "docs"))
      .filter((name) => name.endsWith(".md"))
      .map((name) => `docs/${name}`),
  ];
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
