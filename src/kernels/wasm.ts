// Loads the SIMD kernels of ./assembly, once for each thread.
import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { AddressSpaceError } from "./address-space.js";
import { bind } from "./bindings.js";
import { heedDeadline } from "./deadline.js";

interface Memory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}

// Node has WebAssembly, but its types come only with those of the browser.
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => Memory;
  validate(bytes: Uint8Array): boolean;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Parameters<typeof bind>[0] };
};

export const PAGE_BYTES = 65_536;
export const MAX_PAGES = 65_536;

/** No other thread sees it. It is shared because then its arrays stay valid when it grows. */
export const memory: Memory = reserveMemory();

function reserveMemory(): Memory {
  try {
    return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  } catch (cause) {
    throw new AddressSpaceError(cause);
  }
}

// This path holds from src/ and from dist/ alike.
const readBuild = (name: string): Buffer => readFileSync(new URL(`../../dist/kernels/${name}.wasm`, import.meta.url));

/** The build with fused multiply-add, if the engine has relaxed SIMD. Node 20's has it behind a flag. Tests name theirs. */
function chooseBuild(): Buffer {
  if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--experimental-wasm-relaxed-simd");
  const fused = readBuild(process.env.HOTCONE_TEST_KERNELS ?? "fused");
  return WebAssembly.validate(fused) ? fused : readBuild("plain");
}

/** What a kernel may ask of its caller. ./assembly/host.ts describes the calls. */
export interface Host {
  reserve(bytes: number): number;
  checkpoint?(): void;
  foresee?(entries: number): void;
}

let host: Host | undefined;

/** Lends `next` to the kernels that `work` calls. A kernel may be waiting for this to end, with a host of its own. */
export function withHost<T>(next: Host, work: () => T): T {
  const outer = host;
  host = next;
  wasm.dropChunk();
  try {
    return work();
  } finally {
    host = outer;
    wasm.dropChunk();
  }
}

const imports = {
  env: { memory },
  host: {
    reserve: (bytes: number) => host?.reserve(bytes >>> 0),
    checkpoint: () => host?.checkpoint?.(),
    foresee: (entries: number) => host?.foresee?.(entries),
    heedDeadline,
  },
};

export const wasm = bind(new WebAssembly.Instance(new WebAssembly.Module(chooseBuild()), imports).exports);
