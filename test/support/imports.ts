import { readFileSync } from "node:fs";
import { join } from "node:path";

/** Every built file and package that loading `entry` loads, in order of name. */
export function importsOf(entry: string): string[] {
  const reached = new Set([entry]);
  for (const name of reached) {
    const source = name.startsWith("dist/") ? readFileSync(name, "utf8") : "";
    for (const [, imported] of source.matchAll(/(?:from|import) "(.*)";/g))
      reached.add(imported[0] === "." ? join(name, "..", imported) : imported);
  }
  return [...reached].sort();
}
