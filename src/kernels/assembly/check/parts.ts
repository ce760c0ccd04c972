// The independent parts of a problem: the sets of variables that no constraint and no entry of P links.
import { diagonalOf, Matrix } from "../matrix";
import { Source } from "../source";
import { clear } from "../vector";
import { Ints, larger } from "../views";
import { ROUNDOFF } from "./point";

/** Labels each variable with the first of its part, by union-find on the patterns. */
export function findParts(source: Source): void {
  const A = source.A;
  const part = source.part;
  for (let j = 0; j < A.cols; j++) part[j] = j;
  for (let j = 0; j < A.cols; j++) joinRows(part, source.P, j, j + 1);
  for (let run = source.cones; !run.isEnd; run = run.next) {
    for (let i = run.from, to = run.isLinear() ? run.to : i; i < to; i++) joinRows(part, A, i, i + 1);
    for (let k = run.first; k < run.end; k++) joinRows(part, A, run.start[k], run.start[k + 1]);
  }
  for (let j = 0; j < A.cols; j++) part[j] = part[part[j]];
}

function joinRows(part: Ints, M: Matrix, from: i32, to: i32): void {
  for (let k = M.start[from], end = M.start[to], first = -1; k < end; k++) {
    let root = M.index[k];
    for (; part[root] !== root; root = part[root]) part[root] = part[part[root]];
    if (first < 0) first = root;
    part[max(first, root)] = min(first, root);
    first = min(first, root);
  }
}

/** Sets for each variable the largest |cⱼ| + |Pⱼⱼ| in its part, as a share of the largest of all. With no cost, it is 1. */
export function weighParts(source: Source): void {
  const n = source.A.cols;
  const part = source.part;
  const weight = source.partWeight;
  let most: f64 = 0;
  clear(n, weight);
  for (let j = 0; j < n; j++) {
    weight[part[j]] = larger(weight[part[j]], abs(source.c[j]) + abs(diagonalOf(source.P, j)));
    most = larger(most, weight[part[j]]);
  }
  for (let j = n - 1; j >= 0; j--) weight[j] = weight[part[j]] > ROUNDOFF * most ? weight[part[j]] / most : 1;
}
