import { writeFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { UsageError } from "../usage.js";
import { STANDARD_STREAM } from "./input.js";
import { printable } from "./text.js";

/** What a shell reports of a program that SIGPIPE has ended. */
const BROKEN_PIPE = 141;

/** Waits until standard output has taken the text. If its reader has gone, as `head` does, the process ends quietly. */
export function print(text: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (error?.code === "EPIPE") process.exit(BROKEN_PIPE);
      if (error) reject(error);
      else resolve();
    });
  });
}

/** A path that ends in .gz is gzipped. */
export async function save(path: string, content: string | Uint8Array): Promise<void> {
  if (path === STANDARD_STREAM) return print(content);
  await writeFile(path, /\.gz$/i.test(path) ? gzipSync(content) : content).catch((error) => {
    throw UsageError.fromSystem(path, error);
  });
}

/** For a command whose output has no place for them. */
export function warn(warnings: Iterable<string> = []): void {
  for (const warning of warnings) console.error(`Warning: ${printable(warning)}`);
}
