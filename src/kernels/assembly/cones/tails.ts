// Arithmetic on the tail v̄ of a cone's vector (v₀, v̄). Most cones have three rows, and that tail is one register.
import { combine, dot, scale, squaresOfSum } from "../vector";
import { addProduct, Doubles, total } from "../views";

// biome-ignore lint/complexity/noStaticOnlyClass: only a method can carry @inline in valid TypeScript.
export class Tail {
  @inline
  static dot(dim: i32, u: Doubles, v: Doubles): f64 {
    return dim === 3 ? total(f64x2.mul(u.pair(1), v.pair(1))) : dot(dim - 1, u.from(1), v.from(1));
  }

  @inline
  static norm(dim: i32, v: Doubles): f64 {
    return sqrt(Tail.dot(dim, v, v));
  }

  /** ‖u + a v‖² */
  @inline
  static squaresOfSum(dim: i32, u: Doubles, a: f64, v: Doubles): f64 {
    if (dim !== 3) return squaresOfSum(dim - 1, u.from(1), a, v.from(1));
    const sum = addProduct(u.pair(1), f64x2.splat(a), v.pair(1));
    return total(f64x2.mul(sum, sum));
  }

  /** out = a u */
  @inline
  static scale(dim: i32, out: Doubles, a: f64, u: Doubles): void {
    if (dim === 3) out.setPair(1, f64x2.mul(f64x2.splat(a), u.pair(1)));
    else scale(dim - 1, out.from(1), a, u.from(1));
  }

  /** out = a u + b v */
  @inline
  static combine(dim: i32, out: Doubles, a: f64, u: Doubles, b: f64, v: Doubles): void {
    if (dim === 3) out.setPair(1, addProduct(f64x2.mul(f64x2.splat(a), u.pair(1)), f64x2.splat(b), v.pair(1)));
    else combine(dim - 1, out.from(1), a, u.from(1), b, v.from(1));
  }
}
