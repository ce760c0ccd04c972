import { LRUCache } from "lru-cache";
import { bytesOfBasis } from "../solver/result.js";
import type { Workspace } from "../solver/workspace.js";
import { bytesOfModel } from "../store/model.js";
import type { Snapshot } from "../store/record.js";
import type { Recall } from "./recall.js";

/** A record that a thread holds decoded, beside the workspace that holds its factorisation. */
export interface Resident {
  readonly snapshot: Snapshot;
  readonly workspace: Workspace;
  readonly recall?: Recall;
  /** Solving from a stale copy would waste more than asking the store first, so ask. */
  readonly needsCheck: boolean;
}

const MAX_RESIDENTS = 4096;
const RESIDENT_OVERHEAD_BYTES = 2048;
const LEGEND_ENTRY_BYTES = 80;

/** A resident that is larger than the whole cache stays as its only entry, so that it re-solves hot, but not for long. */
const OVERSIZED_TTL_MS = 60_000;

/** One thread's residents, bounded by bytes. A resident is taken out while in use, so it is never evicted then. */
export class ResidentCache {
  bytes = 0;
  private readonly residents: LRUCache<string, { resident: Resident; bytes: number }>;
  private oversized?: { readonly name: string; readonly until: number };

  constructor(private readonly maxBytes: number) {
    const leastBytes = Math.ceil(maxBytes / MAX_RESIDENTS);
    this.residents = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: ({ bytes }) => Math.min(Math.max(bytes, leastBytes), maxBytes),
      dispose: ({ resident, bytes }, _name, reason) => {
        this.bytes -= bytes;
        if (reason !== "delete") resident.workspace.dispose();
      },
    });
  }

  take(name: string): Resident | undefined {
    const held = this.residents.peek(name);
    this.residents.delete(name);
    return held?.resident;
  }

  forget(name: string): void {
    this.take(name)?.workspace.dispose();
  }

  put(name: string, resident: Resident): void {
    const bytes = sizeOf(resident);
    this.residents.set(name, { resident, bytes });
    this.bytes += bytes;
    this.oversized = bytes > this.maxBytes ? { name, until: Date.now() + OVERSIZED_TTL_MS } : undefined;
  }

  tidy(): void {
    if (this.oversized && Date.now() > this.oversized.until) this.forget(this.oversized.name);
  }
}

function sizeOf({ snapshot: { state }, workspace, recall }: Resident): number {
  const { basis, legend } = state;
  const legendBytes = legend ? legend.nameBytes + LEGEND_ENTRY_BYTES * (legend.rows + legend.columns) : 0;
  // What is solved, with the terms sorted by their places in it, weighs up to twice what it was worked out from.
  const modelBytes = bytesOfModel(state) * (state.parameters ? 3 : 1);
  const setBytes = (basis ? bytesOfBasis(basis) : 0) + (recall?.local.bytes ?? 0);
  return RESIDENT_OVERHEAD_BYTES + modelBytes + setBytes + legendBytes + workspace.bytes;
}
