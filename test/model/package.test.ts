// The export as a user meets it, by the package's name.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parameter, sumSquares, variable } from "../../src/model/index.js";
import { runProgram } from "../support/command.js";
import { importsOf } from "../support/imports.js";

test("the layer loads neither the solver nor the server, and no package", () => {
  expect(importsOf("dist/model/index.js").filter((name) => !name.startsWith("dist/model/"))).toEqual([
    "dist/formats/shapes.js",
    "dist/kernels/deadline.js",
    "dist/linalg/blocks.js",
    "dist/linalg/matrix.js",
    "dist/linalg/square-root.js",
    "dist/problem/errors.js",
    "dist/problem/printing.js",
    "dist/problem/semidefinite.js",
  ]);
});

test("the compiler knows a model's names and shapes, and refuses others", async () => {
  const compiled = await runProgram([process.execPath, "node_modules/typescript/bin/tsc", "-p", "test/model/typed"]);
  expect(compiled).toMatchObject({ code: 0, stdout: "" });
});

test("the manual shows its example's output and its error as they are", async () => {
  const manual = readFileSync("docs/modelling.md", "utf8");
  const [input, output, error] = Array.from(manual.matchAll(/```\w+\n(.*?)```/gs), ([, block]) => block);
  const ran = await runProgram([process.execPath, "--input-type=module"], { input });
  expect(ran).toEqual({ code: 0, stdout: output, stderr: "" });
  expect(() => parameter("aversion", [], { value: 1 }).times(sumSquares(variable("x", [2])))).toThrow(error.trim());
});
