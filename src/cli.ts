#!/usr/bin/env node
import { readFileSync } from "node:fs";

interface Command {
  readonly summary: string;
  /** A command's module is loaded only when it runs. `run` resolves to the exit code. */
  readonly load: () => Promise<{ run(args: string[]): Promise<number> }>;
}

const COMMANDS: Readonly<Record<string, Command>> = {
  serve: { summary: "Serve the HTTP API", load: () => import("./commands/serve.js") },
  worker: { summary: "Run queued jobs from Redis", load: () => import("./commands/worker.js") },
  solve: { summary: "Solve an LP, MPS, QPS, CBF or JSON file", load: () => import("./commands/solve.js") },
  sweep: { summary: "Move one number of such a file over a range", load: () => import("./commands/sweep.js") },
  convert: { summary: "Write such a file in another format", load: () => import("./commands/convert.js") },
};

const USAGE_ERROR = 2;

const USAGE = [
  "Usage: hotcone COMMAND [--help]\n",
  ...Object.entries(COMMANDS).map(([name, { summary }]) => `  ${name.padEnd(10)}${summary}`),
].join("\n");

async function main([name = "", ...args]: string[]): Promise<number> {
  if (name === "--help" || name === "-h" || name === "help") {
    console.log(USAGE);
    return 0;
  }
  if (name === "--version") {
    console.log(JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).version);
    return 0;
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    console.error(name ? `hotcone: there is no command ${JSON.stringify(name)}\n\n${USAGE}` : USAGE);
    return USAGE_ERROR;
  }
  try {
    return await (await COMMANDS[name].load()).run(args);
  } catch (error) {
    if (!isUsageError(error)) throw error;
    console.error(`hotcone ${name}: ${error.message}`);
    return USAGE_ERROR;
  }
}

const isUsageError = (error: unknown): error is Error =>
  error instanceof Error &&
  (["ConfigError", "UsageError", "AddressSpaceError"].includes(error.name) ||
    String((error as NodeJS.ErrnoException).code).startsWith("ERR_PARSE_ARGS"));

process.exitCode = await main(process.argv.slice(2));
