// The private solver process that the Python package starts. It listens on nothing, and ends when its input does.

/** The parent skips whatever was printed before this. If it never comes, what was printed is the reason. */
const GREETING = "hotcone is ready\n";

// No solver thread could start once the parent's working folder had been deleted.
process.chdir("/");
process.stdin.on("end", () => process.exit()).on("error", () => process.exit());
process.stdout.on("error", () => process.exit());
try {
  // Loading can fail too, where the kernels get no memory.
  await (await import("./start.js")).start();
  process.stdout.write(GREETING);
} catch (error) {
  console.log((error as Error).message);
  process.exit(1);
}
