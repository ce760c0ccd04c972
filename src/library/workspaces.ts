// The garbage collector cannot free the kernels' memory, and says nothing of a dropped Solver until the event loop has a
// turn. So the workspaces are a cache, and the least recently used are freed. Their solvers keep their basic sets.
import type { Workspace } from "../solver/workspace.js";

/** The kernels' memory ends at 4 GiB, and one solve may take half of it. */
const [FIRST_BUDGET_BYTES, LARGEST_BUDGET_BYTES] = [2 ** 27, 2 ** 31];
/** About what a workspace holds on the JavaScript heap. */
const OVERHEAD_BYTES = 2 ** 16;

export class WorkspaceCache {
  private current?: Workspace;
  /** The others with their sizes, the least recently used first. */
  private readonly idle = new Map<Workspace, number>();
  private readonly evicted = new WeakMap<Workspace, number>();
  private idleBytes = 0;

  constructor(private budgetBytes = FIRST_BUDGET_BYTES) {}

  /** Call it before each use. One that returns after its eviction was not garbage, so the budget grows to hold it. */
  use(workspace: Workspace): void {
    const { current } = this;
    if (workspace === current) return;
    this.budgetBytes = Math.min(this.budgetBytes + (this.evicted.get(workspace) ?? 0), LARGEST_BUDGET_BYTES);
    this.forget(workspace);
    this.current = workspace;
    if (current) {
      this.idle.set(current, current.bytes + OVERHEAD_BYTES);
      this.idleBytes += current.bytes + OVERHEAD_BYTES;
    }
    for (const [oldest, bytes] of this.idle) {
      if (this.idleBytes <= this.budgetBytes) break;
      this.dispose(oldest);
      this.evicted.set(oldest, bytes);
    }
  }

  dispose(workspace: Workspace): void {
    this.forget(workspace);
    workspace.dispose();
  }

  private forget(workspace: Workspace): void {
    if (workspace === this.current) this.current = undefined;
    this.idleBytes -= this.idle.get(workspace) ?? 0;
    this.idle.delete(workspace);
    this.evicted.delete(workspace);
  }
}
