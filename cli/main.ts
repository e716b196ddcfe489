#!/usr/bin/env node
// Starts the `montium` command from its bundle, or from its modules, whose stack traces name the source's files.
import { hasBundle, loadBundle, startBundle } from "./bundle.js";

if (hasBundle() && !process.env.MONTIUM_DEBUG) startBundle(loadBundle());
else await import("./program.js");
