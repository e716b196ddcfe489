// Kernels as libraries and textbooks write them.
import { it } from "vitest";
import { checkExample } from "../compiler/example-check.js";
import { EVERYDAY } from "../scheduling/examples.js";

it.each(EVERYDAY)("%s is right, and no slower", checkExample);
