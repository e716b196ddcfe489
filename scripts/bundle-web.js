// `npm run build:web`: writes the workbench, with the whole compiler in it, as a static site in web/dist/.
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const SITE = "web/dist";
const EXAMPLE_GROUPS = { kernels: "Kernels", everyday: "As libraries write them" };
const COMMON = { bundle: true, minify: true, target: "es2023", metafile: true, logLevel: "error" };

const WORKER = `
  import grammar from "tree-sitter-c/tree-sitter-c.wasm";
  import parser from "web-tree-sitter/web-tree-sitter.wasm";
  import { startWorker } from "./web/compiler/worker.ts";
  startWorker(parser, grammar);`;

/** The compiler asks Node for two packages by name. The worker brings the grammar, and reads no table of delays. */
const withoutNode = {
  name: "without-node",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:module$/ }, ({ path }) => ({ path, namespace: "absent" }));
    onLoad({ filter: /./, namespace: "absent" }, () => ({
      contents: 'export function createRequire() { throw new Error("a browser has no packages"); }',
    }));
  },
};

/** An example's case file has the sizes of its pointers. */
function exampleOf(folder, name) {
  const read = (extension) => readFileSync(`examples/${folder}/${name}.${extension}`, "utf8");
  const sizes = Object.entries(JSON.parse(read("json")).sizes ?? {}).map((pair) => pair.join("="));
  return { group: EXAMPLE_GROUPS[folder], name, text: read("c"), settings: { size: sizes.join(" ") } };
}

/** The licences of the packages in the bundles, which must travel with their code. */
function licences(bundles) {
  const paths = bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(paths.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const texts = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const files = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
    return [`${name} ${version} (${license})`, ...files.map((file) => readFileSync(`${folder}/${file}`, "utf8"))].join(
      "\n\n",
    );
  });
  return texts.join(`\n\n${"-".repeat(80)}\n\n`);
}

const examples = Object.keys(EXAMPLE_GROUPS).flatMap((folder) =>
  readdirSync(`examples/${folder}`).flatMap((file) =>
    file.endsWith(".c") ? exampleOf(folder, file.slice(0, -2)) : [],
  ),
);

rmSync(SITE, { recursive: true, force: true });
const page = await build({
  ...COMMON,
  entryPoints: [
    { in: "web/page/main.ts", out: "workbench" },
    { in: "web/page/workbench.css", out: "workbench" },
  ],
  outdir: SITE,
  define: { EXAMPLES: JSON.stringify(examples) },
});
const worker = await build({
  ...COMMON,
  stdin: { contents: WORKER, resolveDir: "." },
  write: false,
  loader: { ".wasm": "binary" },
  // The parser's library imports these only under Node.
  external: ["fs/promises", "module"],
  define: { "import.meta.url": "location.href" },
  // Node takes this package's CommonJS build, and the source is written for that one's exports.
  alias: { alawmulaw: "alawmulaw/dist/alawmulaw.js" },
  plugins: [withoutNode],
});
writeFileSync(`${SITE}/compiler.js`, `const COMPILER_SCRIPT = ${JSON.stringify(worker.outputFiles[0].text)};\n`);
writeFileSync(`${SITE}/licences.txt`, licences([page, worker]));
copyFileSync("web/index.html", `${SITE}/index.html`);
