// Rows that tie each period to the next, such as x⁺ = F x + G u, show the periods in the pattern alone.
import { countEntries } from "../../linalg/matrix.js";
import type { Cone } from "../../problem/cones.js";
import type { Problem } from "../../problem/model.js";
import { Graph, keyOf } from "./graph.js";
import { Matching } from "./matching.js";

/** The search may look at so many pairs of rows for each end of an edge. */
const EFFORT = 0.25;

const found = new WeakMap<object, Int32Array | undefined>();

/** For each node, the one that is a period later. Undefined if the pattern shows no periods, as a dense one cannot. */
export function nextPeriod({ A, cones }: Problem): Int32Array | undefined {
  if (!found.has(keyOf(A))) {
    const isDense = 2 * countEntries(A) > A.rows * A.cols;
    found.set(keyOf(A), isDense ? undefined : matchPeriods(new Graph(A), cones));
  }
  return found.get(keyOf(A));
}

function matchPeriods(graph: Graph, cones: readonly Cone[]): Int32Array | undefined {
  const { variables, size, start, index } = graph;
  let matching: Matching | undefined;
  let pairsLeft = 1000 + EFFORT * index.length;
  for (let row = variables; row < size && pairsLeft > 0; row++) {
    for (let p = start[row + 1] - 1; p >= start[row] && (!matching || matching.isUntouched(row)); p--) {
      const j = index[p];
      for (let q = start[j] + graph.placeOf(j, row) + 1; q < start[j + 1] && pairsLeft-- > 0; q++) {
        if (!isNextPeriod(graph, row, index[q], p - start[row])) continue;
        matching ??= new Matching(graph, graph, cones);
        matching.suppose(row, index[q]);
        break;
      }
    }
  }
  return matching?.finish();
}

/**
 * Whether the variable at this place in `row` is the one that `next` takes over from it, and a third row repeats the move
 * from `row` to `next`, entry by entry.
 */
function isNextPeriod(graph: Graph, row: number, next: number, place: number): boolean {
  const { size, start, index } = graph;
  const [third, length] = [2 * next - row, graph.degree(row)];
  if (third >= size || graph.degree(next) !== length || graph.degree(third) !== length) return false;
  const j = index[start[row] + place];
  const stride = index[start[next] + place] - j;
  if (stride <= 0 || index[start[row] + graph.placeOf(next, j)] !== j - stride) return false;
  for (let k = 0; k < length; k++) {
    if (index[start[row] + k] + index[start[third] + k] !== 2 * index[start[next] + k]) return false;
  }
  return true;
}
