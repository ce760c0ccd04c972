// The elimination tree, in which a column's parent is the first row of L below its diagonal (Liu, 1990).
import { foresee } from "../host";
import { Ints, NONE } from "../views";
import { noteWork } from "../work";
import { Graph, listEarlierNeighbours, VISIT } from "./graph";

/** A column with fewer entries than this is quicker alone than in a panel. */
export const LEAST_HEIGHT = 10;

@unmanaged
export class Tree {
  /**
   * The node eliminated at each step. The twigs come first: the subtrees that have only short columns. They go by their
   * height in the tree, so that a column need not wait for the one before. Among the rest, each subtree is a range of steps
   * that ends with its root.
   */
  order: Ints;
  twigColumns: i32 = 0;
  parent: Ints;
  /** The strict lower triangle of the matrix in that order, by rows. */
  earlier: Graph;
  /** The entries of each column of L, below the diagonal. */
  counts: Ints;

  /** The tree's order makes the same fill as `roughOrder`. */
  constructor(graph: Graph, roughOrder: Ints) {
    const size = graph.size;
    const earlier = new Graph(size, Ints.zeros(size + 1), Ints.zeros(graph.start[size] / 2));
    this.earlier = earlier;
    this.order = Ints.zeros(size);
    this.parent = Ints.zeros(size);
    this.counts = Ints.zeros(size);
    listEarlierNeighbours(graph, roughOrder, earlier);
    const parent = findParents(earlier);
    const counts = countColumns(earlier, parent);
    const rank = this.rankTwigsFirst(postorder(size, parent), parent, counts);
    for (let j = 0; j < size; j++) {
      this.order[rank[j]] = roughOrder[j];
      this.parent[rank[j]] = parent[j] === NONE ? NONE : rank[parent[j]];
      this.counts[rank[j]] = counts[j];
    }
    listEarlierNeighbours(graph, this.order, earlier);
  }

  private rankTwigsFirst(order: Ints, parent: Ints, counts: Ints): Ints {
    const size = this.earlier.size;
    const isTrunk = Ints.zeros(size);
    const level = Ints.zeros(size);
    const next = Ints.zeros(size + 1);
    for (let j = 0; j < size; j++) {
      isTrunk[j] |= i32(counts[j] >= LEAST_HEIGHT);
      if (!isTrunk[j]) next[level[j] + 1]++;
      if (parent[j] === NONE) continue;
      isTrunk[parent[j]] |= isTrunk[j];
      level[parent[j]] = max(level[parent[j]], level[j] + 1);
    }
    for (let height = 0; height < size; height++) next[height + 1] += next[height];
    this.twigColumns = next[size];
    const rank = Ints.zeros(size);
    for (let j = 0; j < size; j++) if (!isTrunk[j]) rank[j] = next[level[j]]++;
    for (let k = 0, trunk = this.twigColumns; k < size; k++) if (isTrunk[order[k]]) rank[order[k]] = trunk++;
    return rank;
  }
}

function findParents(earlier: Graph): Ints {
  const size = earlier.size;
  const start = earlier.start;
  const index = earlier.index;
  const parent = Ints.zeros(size).fill(size, NONE);
  const shortcut = Ints.zeros(size).fill(size, NONE);
  for (let i = 0; i < size; i++) {
    noteWork(VISIT * (start[i + 1] - start[i]));
    for (let k = start[i], end = start[i + 1]; k < end; k++) {
      for (let j = index[k]; j !== NONE && j !== i; ) {
        const next = shortcut[j];
        shortcut[j] = i;
        if (next === NONE) parent[j] = i;
        j = next;
      }
    }
  }
  return parent;
}

/** Row i of L holds the columns on the paths from its neighbours up to i. */
function countColumns(earlier: Graph, parent: Ints): Ints {
  const size = earlier.size;
  const start = earlier.start;
  const index = earlier.index;
  const counts = Ints.zeros(size);
  const seenBy = Ints.zeros(size).fill(size, NONE);
  let entries: f64 = 0;
  for (let i = 0; i < size; i++) {
    let inRow = 0;
    seenBy[i] = i;
    for (let k = start[i], end = start[i + 1]; k < end; k++) {
      for (let j = index[k]; seenBy[j] !== i; j = parent[j]) {
        seenBy[j] = i;
        counts[j]++;
        inRow++;
      }
    }
    entries += inRow;
    if (noteWork(VISIT * inRow)) foresee(entries);
  }
  foresee(entries);
  return counts;
}

/** The columns in an order in which each subtree is a range that ends with its root. */
function postorder(size: i32, parent: Ints): Ints {
  const subtree = Ints.zeros(size).fill(size, 1);
  for (let j = 0; j < size; j++) if (parent[j] !== NONE) subtree[parent[j]] += subtree[j];
  const order = Ints.zeros(size);
  const lastFree = Ints.zeros(size);
  for (let j = size - 1, lastFreeRoot = size - 1; j >= 0; j--) {
    const up = parent[j];
    const place = up === NONE ? lastFreeRoot : lastFree[up];
    if (up === NONE) lastFreeRoot -= subtree[j];
    else lastFree[up] -= subtree[j];
    lastFree[j] = place - 1;
    order[place] = j;
  }
  return order;
}
