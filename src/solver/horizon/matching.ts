import { CONES, type Cone, eachCone } from "../../problem/cones.js";
import type { Graph } from "./graph.js";

const NONE = -1;

/**
 * Which node of the old problem each node of the new one was. A model is written by a loop over its periods, so if one
 * row was another, its k-th variable was the other's k-th, and the same holds for a variable's rows. A node that all
 * periods share was itself.
 */
export class Matching {
  private readonly source: Int32Array;
  private readonly isTaken: Uint8Array;
  /** Of a row's cone, as in `CONES`. Only nodes of one kind match. */
  private readonly kind: Int8Array;
  /** For a row of a curved cone, that cone's first node, and else 0. */
  private readonly head: Int32Array;
  private readonly queue: number[] = [];

  constructor(
    private readonly now: Graph,
    private readonly before: Graph,
    cones: readonly Cone[],
  ) {
    this.source = new Int32Array(now.size).fill(NONE);
    this.isTaken = new Uint8Array(now.size);
    this.kind = new Int8Array(now.size).fill(NONE);
    this.head = new Int32Array(now.size);
    eachCone(cones, (type, from, dim) => {
      const first = now.variables + from;
      this.kind.fill(CONES[type].kind, first, first + dim);
      if (!CONES[type].isLinear) this.head.fill(first, first, first + dim);
    });
  }

  /** Whether u is neither matched nor a match. */
  isUntouched(u: number): boolean {
    return this.source[u] === NONE && !this.isTaken[u];
  }

  /**
   * Takes u to have been v, with all that follows, unless that contradicts what is known. If both are in use already, u is
   * the last period of one series and v the first of the next.
   */
  suppose(u: number, v: number): void {
    if (!(this.isUntouched(u) || this.isUntouched(v)) || !this.isFree(u, v) || !this.areAlike(u, v)) return;
    const { queue } = this;
    this.match(u, v);
    for (let k = 0; k < queue.length; k++) this.follow(queue[k]);
    queue.length = 0;
  }

  /** The old node of each. One that is new, as the last period's are, keeps its own. */
  finish(): Int32Array {
    return this.source.map((v, u) => (v === NONE ? u : v));
  }

  private isFree(u: number, v: number): boolean {
    return this.source[u] === NONE && !this.isTaken[v] && this.kind[u] === this.kind[v];
  }

  private match(u: number, v: number): void {
    if (!this.isFree(u, v)) return;
    this.source[u] = v;
    this.isTaken[v] = 1;
    if (u !== v) this.queue.push(u);
  }

  /** Whether the two have as many neighbours, and none of those is matched otherwise. */
  private areAlike(u: number, v: number): boolean {
    const { now, before, source } = this;
    if (now.degree(u) !== before.degree(v)) return false;
    for (let p = now.start[u], q = before.start[v], end = now.start[u + 1]; p < end; p++, q++) {
      const known = source[now.index[p]];
      if (known !== NONE && known !== before.index[q]) return false;
    }
    return true;
  }

  private follow(u: number): void {
    const { now, before, source, head } = this;
    const v = source[u];
    if (head[u] !== head[v] && u - head[u] === v - head[v]) {
      for (const step of [-1, 1])
        if (head[u + step] === head[u] && head[v + step] === head[v]) this.match(u + step, v + step);
    }
    if (this.areAlike(u, v)) {
      for (let p = now.start[u], q = before.start[v], end = now.start[u + 1]; p < end; p++, q++) {
        if (source[now.index[p]] === NONE) this.match(now.index[p], before.index[q]);
      }
      return;
    }
    // The first period is often written differently. Its nodes lie as far before the second's as those do before the third's.
    for (let q = before.start[v]; q < before.start[v + 1]; q++) {
      const second = before.index[q];
      const first = 2 * second - source[second];
      if (source[second] !== NONE && now.placeOf(u, first) >= 0) this.match(first, second);
    }
  }
}
