// The supernodes of L and their rows, worked out once for a pattern. They say how much memory the factor needs.
import { Ints, larger, NONE } from "../views";
import { noteWork } from "../work";
import { adjacency, Places, VISIT } from "./graph";
import { minimumDegreeOrder } from "./ordering";
import { strideOf } from "./shape";
import { LEAST_HEIGHT, Tree } from "./tree";

/** A panel of this width stays in the cache. */
const MAX_WIDTH = 48;
/** The share of a panel that may be zeros, for the sake of its width. */
const RELAXATION: f64 = 0.1;
/** A panel that is narrower than this, and short too, is quicker column by column. */
const LEAST_WIDTH = 4;

/** The lengths of a `Factor`'s arrays. The caller sees these fields as an array, in this order. */
@unmanaged
export class Sizes {
  supernodes: f64;
  twigs: f64;
  twigEntries: f64;
  below: f64;
  updates: f64;
  values: f64;
  scratch: f64;
  strips: f64;
  /** The entries of L, and the multiplications that find them. */
  entries: f64;
  operations: f64;
}

/** `first`, `belowStart`, `below` and `ownRows` are as in a `Factor`. */
@unmanaged
export class Analysis {
  supernodes: i32 = 0;
  first: Ints;
  belowStart: Ints;
  below: Ints;
  ownRows: Ints;
  /** The supernode of each column. */
  owner: Ints;
  /** The entries of L to the left of each column. */
  private entriesBefore: Ints;

  constructor(
    public places: Places,
    public tree: Tree,
  ) {
    this.first = Ints.zeros(places.size + 1);
    this.belowStart = Ints.zeros(places.size + 1);
    this.below = Ints.zeros(0);
    this.ownRows = Ints.zeros(places.size);
    this.owner = Ints.zeros(places.size);
    this.entriesBefore = Ints.zeros(places.size + 1);
    for (let j = 0; j < places.size; j++) this.entriesBefore[j + 1] = this.entriesBefore[j] + tree.counts[j];
    this.groupColumns();
    this.listRowsBelow();
  }

  /**
   * A supernode is a chain of columns, each the parent of the last. Or it is several chains that have one parent and
   * nearly all of its rows, as the assets of a factor model do.
   */
  private groupColumns(): void {
    const parent = this.tree.parent;
    const counts = this.tree.counts;
    for (let j = 0; j < this.tree.twigColumns; j++) this.addSupernode(j, j + 1, counts[j]);
    for (let from = this.tree.twigColumns, to = from; from < this.places.size; from = to) {
      to = this.endOfTwins(from);
      if (to - from >= LEAST_WIDTH) {
        this.addSupernode(from, to, counts[parent[from]] + 1);
        this.ownRows[this.supernodes - 1] = 1;
        continue;
      }
      to = this.endOfChain(from);
      const chain = to;
      if (counts[chain - 1] >= LEAST_HEIGHT) to = this.endOfSiblings(from, chain);
      if (to > chain) this.addSupernode(from, to, counts[parent[to - 1]] + 1);
      else if (to - from >= LEAST_WIDTH || counts[to - 1] >= LEAST_HEIGHT) this.addSupernode(from, to, counts[to - 1]);
      else for (let j = from; j < to; j++) this.addSupernode(j, j + 1, counts[j]);
    }
  }

  /** Neighbouring columns with one parent do not touch each other, so their own block is diagonal. Half may be zeros. */
  private endOfTwins(from: i32): i32 {
    const parent = this.tree.parent;
    if (parent[from] === NONE) return from;
    const least = (this.tree.counts[parent[from]] + 1) / 2;
    let to = from;
    while (to - from < MAX_WIDTH && parent[to] === parent[from] && this.tree.counts[to] >= least) to++;
    return to;
  }

  private endOfChain(from: i32): i32 {
    let to = from + 1;
    while (to < this.places.size && this.tree.parent[to - 1] === to && this.fits(from, to + 1, this.tree.counts[to]))
      to++;
    return to;
  }

  private endOfSiblings(from: i32, to: i32): i32 {
    const parent = this.tree.parent;
    const shared = parent[to - 1];
    while (to < shared) {
      const next = this.endOfChain(to);
      if (parent[next - 1] !== shared || !this.fits(from, next, this.tree.counts[shared] + 1)) break;
      to = next;
    }
    return to;
  }

  /** Whether these columns fill enough of a panel with so many rows below. */
  private fits(from: i32, to: i32, height: i32): bool {
    const width = f64(to - from);
    const entries = this.entriesBefore[to] - this.entriesBefore[from];
    return width <= MAX_WIDTH && entries >= (1 - RELAXATION) * width * (height + (width - 1) / 2);
  }

  private addSupernode(from: i32, to: i32, mostRowsBelow: i32): void {
    const s = this.supernodes++;
    this.first[s + 1] = to;
    this.belowStart[s + 1] = this.belowStart[s] + mostRowsBelow;
    this.ownRows[s] = to - from;
    this.owner.from(from).fill(to - from, s);
  }

  /** Siblings may lack some of the rows for which they have room, so the lists are closed up at the end. */
  private listRowsBelow(): void {
    const supernodes = this.supernodes;
    const start = this.tree.earlier.start;
    const index = this.tree.earlier.index;
    const parent = this.tree.parent;
    const first = this.first;
    const owner = this.owner;
    const below = Ints.zeros(this.belowStart[supernodes]);
    const next = this.belowStart.grown(supernodes, supernodes);
    const seenBy = Ints.zeros(supernodes).fill(supernodes, NONE);
    for (let i = 0; i < this.places.size; i++) {
      noteWork(VISIT * (start[i + 1] - start[i]));
      seenBy[owner[i]] = i;
      for (let k = start[i], end = start[i + 1]; k < end; k++) {
        for (let s = owner[index[k]]; seenBy[s] !== i; s = owner[parent[first[s + 1] - 1]]) {
          seenBy[s] = i;
          below[next[s]++] = i;
        }
      }
    }
    for (let s = 0, from = 0, count = 0; s < supernodes; s++) {
      for (let p = from; p < next[s]; p++) below[count++] = below[p];
      from = this.belowStart[s + 1];
      this.belowStart[s + 1] = count;
    }
    this.below = below;
  }

  /** `sizes` must be all zeros. */
  measure(sizes: Sizes): void {
    const size = this.places.size;
    const below = this.below;
    const owner = this.owner;
    sizes.supernodes = this.supernodes;
    sizes.twigs = this.tree.twigColumns;
    sizes.twigEntries = this.belowStart[this.tree.twigColumns];
    sizes.below = this.belowStart[this.supernodes];
    const side = min(size, MAX_WIDTH) + 3;
    sizes.scratch = max(size, 32 + side * side);
    for (let s = 0; s < this.supernodes; s++) {
      const width = this.first[s + 1] - this.first[s];
      const end = this.belowStart[s + 1];
      const rows = f64(this.ownRows[s] + end - this.belowStart[s]);
      sizes.values += rows * strideOf(width);
      // In strips, its width and each of its two heights are padded to a multiple of four.
      sizes.strips = larger(sizes.strips, (rows + 6) * (width + 3));
      for (let p = this.belowStart[s], target = NONE; p < end; target = owner[below[p++]]) {
        if (s < this.tree.twigColumns) sizes.updates += end - p;
        else if (owner[below[p]] !== target) sizes.updates += 1 + end - p;
      }
    }
    for (let j = 0; j < size; j++) {
      const count = f64(this.tree.counts[j]);
      sizes.entries += count;
      sizes.operations += (count * (count + 1)) / 2;
    }
  }
}

export function analyse(places: Places, sizes: Sizes): Analysis {
  const graph = adjacency(places);
  const analysis = new Analysis(places, new Tree(graph, minimumDegreeOrder(graph)));
  analysis.measure(sizes);
  return analysis;
}
