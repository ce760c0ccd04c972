// Compiles the named targets of ../assembly/asconfig.json side by side. The first also writes ../bindings.ts.
import { writeFileSync } from "node:fs";
import { isMainThread, Worker, workerData } from "node:worker_threads";

/** V8 inlines no WebAssembly, and a call in a loop spills its registers. So any function of up to this size is inlined. */
const MOST_INLINED = 300;

if (isMainThread) {
  for (const [k, target] of process.argv.slice(2).entries()) {
    new Worker(new URL(import.meta.url), { workerData: { target, writesBindings: k === 0 } });
  }
} else {
  const [asc, { default: binaryen }, { writeBindings }] = await Promise.all([
    import("assemblyscript/asc"),
    import("assemblyscript/binaryen"),
    import("./bindings.js"),
  ]);
  let program;
  const bindings = {
    afterInitialize(initialised) {
      program = initialised;
    },
    afterCompile: () => writeFileSync("src/kernels/bindings.ts", writeBindings(program)),
  };
  const inlining = {
    afterCompile(module) {
      binaryen.setAlwaysInlineMaxSize(MOST_INLINED);
      module.runPasses(["inlining-optimizing"]);
    },
  };
  const { error, stderr } = await asc.main(
    ["--config", "src/kernels/assembly/asconfig.json", "--target", workerData.target],
    { transforms: workerData.writesBindings ? [bindings, inlining] : [inlining] },
  );
  if (error) throw new Error(`${error.message}\n${stderr}`);
}
