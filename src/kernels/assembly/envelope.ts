// A Cholesky factor fills each row only from its first nonzero on (Jennings, 1966). If that envelope is small, as that of a
// band or of dense blocks is, it needs neither an ordering nor an analysis.
import { diagonalOf, Matrix } from "./matrix";
import { dot } from "./vector";
import { Doubles, Ints } from "./views";
import { noteWork } from "./work";

/** Beyond so many multiplications for each entry, a supernodal factorisation is the quicker. */
const MOST_WORK: f64 = 50;
/** The envelope may hold so many times the entries of the matrix. */
const MOST_FILL: f64 = 2;

/**
 * Whether sign · P, scaled to a diagonal of ones, is symmetric to `asymmetry` and positive definite with `ridge` added.
 * It is also false if the envelope is too large to tell.
 */
export function isConvexByEnvelope(P: Matrix, sign: f64, asymmetry: f64, ridge: f64): bool {
  const n = P.rows;
  // Row i holds the columns [first[i], i), and column j of it lies at origin[i] + j.
  const first = Ints.zeros(n);
  const origin = Ints.zeros(n);
  let size: f64 = 0;
  let work: f64 = 0;
  for (let i = 0; i < n; i++) {
    let k = P.start[i];
    while (k < P.start[i + 1] && P.values[k] === 0) k++;
    first[i] = k < P.start[i + 1] ? min(i, P.index[k]) : i;
    origin[i] = i32(size) - first[i];
    const length = f64(i - first[i]);
    size += length;
    work += (length * length) / 2;
  }
  if (size > MOST_FILL * P.start[n] || work > MOST_WORK * P.start[n]) return false;

  const inverse = Doubles.zeros(n);
  for (let j = 0; j < n; j++) {
    const entry = sign * diagonalOf(P, j);
    if (entry < 0) return false;
    inverse[j] = 1 / sqrt(abs(entry));
  }
  const L = Doubles.zeros(i32(size));
  const mirror = Doubles.zeros(i32(size));
  for (let i = 0; i < n; i++) {
    for (let k = P.start[i], end = P.start[i + 1]; k < end; k++) {
      const j = P.index[k];
      if (j === i || P.values[k] === 0) continue;
      const entry = sign * P.values[k] * inverse[i] * inverse[j];
      if (j < i) L[origin[i] + j] = entry;
      else if (i >= first[j]) mirror[origin[j] + i] = entry;
      else return false;
    }
  }
  for (let k = 0; k < i32(size); k++) if (!(abs(L[k] - mirror[k]) <= asymmetry)) return false;
  return hasFactor(n, first, origin, L, 1 + ridge, inverse);
}

/** Factorises L in place, with `diagonal` all along its diagonal. `inverse` takes the inverses of the pivots. */
function hasFactor(n: i32, first: Ints, origin: Ints, L: Doubles, diagonal: f64, inverse: Doubles): bool {
  for (let i = 0; i < n; i++) {
    const row = L.from(origin[i]);
    let left = diagonal;
    for (let j = first[i]; j < i; j++) {
      const from = max(first[i], first[j]);
      row[j] = (row[j] - dot(j - from, row.from(from), L.from(origin[j] + from))) * inverse[j];
      left -= row[j] * row[j];
    }
    noteWork(f64(i - first[i]) * (i - first[i]));
    if (!(left > 0)) return false;
    inverse[i] = 1 / sqrt(left);
  }
  return true;
}
