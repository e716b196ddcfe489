// Part of `npm run build`: joins the command's modules into one script, since loading hundreds of them takes longer
// than most compilations. The library, the worker threads and MONTIUM_DEBUG=1 use the modules that tsc wrote.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, posix, relative, sep } from "node:path";
import { build } from "esbuild";
import { BUNDLE, BYTECODE, loadBundle, startBundle } from "../dist/cli/bundle.js";

/** Gives each module the URL that it has outside the bundle, so that it still finds the files beside it. */
const ownUrls = {
  name: "own-urls",
  setup({ onLoad }) {
    onLoad({ filter: /[\\/]dist[\\/].*\.js$/ }, ({ path }) => {
      const text = readFileSync(path, "utf8");
      if (!text.includes("import.meta.url")) return undefined;
      const place = relative(dirname(BUNDLE), path).replaceAll(sep, posix.sep);
      return { contents: text.replaceAll("import.meta.url", `(new URL("${place}", bundleUrl).href)`) };
    });
  },
};

rmSync(BYTECODE, { force: true });
await build({
  entryPoints: ["dist/cli/program.js"],
  outfile: BUNDLE,
  bundle: true,
  platform: "node",
  format: "cjs",
  banner: { js: '(function (require, bundleUrl) {"use strict";' },
  footer: { js: "})" },
  // These two load WebAssembly of their own, and only the commands that use them pay for it.
  external: ["@viz-js/viz", "web-tree-sitter"],
  minifyWhitespace: true,
  // Its default build hides its imports from a bundler.
  alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
  supported: { "dynamic-import": false },
  plugins: [ownUrls],
  logLevel: "error",
});

// V8 saves the bytecode of the functions that have run, so run a typical command. It would refuse that bytecode later
// if the command had changed V8's flags.
const script = loadBundle();
const require = createRequire(BUNDLE);
const withFixedFlags = (name) => (name === "node:v8" ? { setFlagsFromString() {} } : require(name));
process.argv.splice(2, Infinity, "run", "examples/kernels/fir5.c", "--input", "examples/kernels/fir5.json");
process.stdout.write = () => true;
process.on("exit", () => writeFileSync(BYTECODE, script.createCachedData()));
startBundle(script, Object.assign(withFixedFlags, require));
