// Compiles the named targets of ../assembly/asconfig.json side by side. The first also writes ../bindings.ts.
import { writeFileSync } from "node:fs";
import { isMainThread, Worker, workerData } from "node:worker_threads";

if (isMainThread) {
  for (const [k, target] of process.argv.slice(2).entries()) {
    new Worker(new URL(import.meta.url), { workerData: { target, writesBindings: k === 0 } });
  }
} else {
  const [asc, { writeBindings }] = await Promise.all([import("assemblyscript/asc"), import("./bindings.js")]);
  let program;
  const transform = {
    afterInitialize(initialised) {
      program = initialised;
    },
    afterCompile: () => writeFileSync("src/kernels/bindings.ts", writeBindings(program)),
  };
  const { error, stderr } = await asc.main(
    ["--config", "src/kernels/assembly/asconfig.json", "--target", workerData.target],
    { transforms: workerData.writesBindings ? [transform] : [] },
  );
  if (error) throw new Error(`${error.message}\n${stderr}`);
}
