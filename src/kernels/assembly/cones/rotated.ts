// The rotated cone: K = K* = {(u, v, w): 2 u v ≥ ‖w‖², u, v ≥ 0}. The standard form holds it as a second-order cone.
import { dot, scale, weightedSize } from "../vector";
import { Doubles, larger } from "../views";
import { Cone } from "./cone";

function normOfW(dim: i32, s: Doubles): f64 {
  return sqrt(dot(dim - 2, s.from(2), s.from(2)));
}

export class Rotated extends Cone {
  isLinear(): bool {
    return false;
  }

  heads(): i32 {
    return 2;
  }

  boost(offset: i32): f64 {
    return offset === 0 ? 1 : offset === 1 ? -1 : 0;
  }

  /** Unlike a distance, it is the same for (k u, v / k) as for (u, v). */
  violation(s: Doubles, size: Doubles, out: Doubles): void {
    for (let k = this.first, end = this.end, start = this.start; k < end; k++) {
      const at = start[k];
      const dim = start[k + 1] - at;
      const u = larger(s[at], 0);
      const v = larger(s[at + 1], 0);
      const norm = normOfW(dim, s.from(at));
      out[at] = larger(-s[at] / size[at], -s[at + 1] / size[at + 1]);
      if (norm === 0) continue;
      // The root nearest to zero of 2 (u + η sizeOfU) (v + η sizeOfV) = (‖w‖ − η sizeOfW)².
      const sizeOfW = weightedSize(dim - 2, s.from(at + 2), size.from(at + 2)) / norm;
      const excess = norm * norm - 2 * u * v;
      const slope = u * size[at + 1] + v * size[at] + norm * sizeOfW;
      const bend = 2 * size[at] * size[at + 1] - sizeOfW * sizeOfW;
      out[at] = larger(excess / (slope + sqrt(larger(0, slope * slope + bend * excess))), out[at]);
    }
  }

  moveIntoDual(y: Doubles): void {
    for (let k = this.first, end = this.end, start = this.start; k < end; k++) {
      const dim = start[k + 1] - start[k];
      const own = y.from(start[k]);
      own[0] = larger(own[0], 0);
      own[1] = larger(own[1], 0);
      const room = sqrt(2 * own[0] * own[1]);
      const norm = normOfW(dim, own);
      if (norm > room) scale(dim - 2, own.from(2), room / norm, own.from(2));
    }
  }

  /** The margin is √(2 u v) − ‖w‖. Where u or v is not positive, it is the lesser of the two. */
  tangent(dim: i32, s: Doubles, _isDual: bool, weight: f64, normal: Doubles): f64 {
    const u = s[0];
    const v = s[1];
    const room = u > 0 && v > 0 ? sqrt(2 * u * v) : 0;
    const norm = normOfW(dim, s);
    scale(dim - 2, normal.from(2), room > 0 && norm > 0 ? -weight / norm : 0, s.from(2));
    normal[0] = weight * (room > 0 ? v / room : f64(u <= v));
    normal[1] = weight * (room > 0 ? u / room : f64(u > v));
    return room > 0 ? room - norm : min(u, v);
  }
}
