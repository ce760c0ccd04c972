import type { Arena } from "../kernels/arena.js";
import { checkHeldConvex } from "../problem/convexity.js";
import { hasBounds, haveSameShape, type Point, type Problem } from "../problem/model.js";
import { ResidentProblem } from "../problem/resident.js";
import { Squares } from "../problem/squares.js";
import { Engines } from "./engines.js";
import { type Basis, basisOf } from "./result.js";
import { Run } from "./run.js";

/**
 * A problem as it was sent, with the engines that solve it. It is changed once on its way down, where its squares become
 * rotated cones, and its multipliers once on their way up.
 */
export class Loaded {
  readonly squares: Squares;
  readonly engines: Engines;
  /** The methods know a basis again by its identity. */
  private readonly heldBases = new WeakMap<Basis, Basis>();

  /** Throws an InputError if the problem is not convex. */
  constructor(
    readonly arena: Arena,
    public sent: Problem,
    rotatesSquares: boolean,
  ) {
    this.squares = new Squares(sent, rotatesSquares);
    const source = new ResidentProblem(arena, this.squares.rotate(sent));
    source.concavity = checkHeldConvex(source, arena);
    this.engines = new Engines(arena, new Run(arena, source));
  }

  /** Takes the parts of `next` that are new. False, with this spoilt, if its structure is another. */
  update(next: Problem): boolean {
    const { sent, engines, squares } = this;
    if (!haveSameShape(sent, next) || !engines.source.update(squares.rotate(next))) return false;
    if (next.P !== sent.P) engines.source.concavity = checkHeldConvex(engines.source, this.arena);
    this.sent = next;
    return true;
  }

  /** Multipliers of the problem as it is held, in the terms in which it was sent. They are copied. */
  toSent({ y, z }: Omit<Point, "x">): Omit<Point, "x"> {
    return { y: this.squares.restoreDuals(y.slice()), z: hasBounds(this.sent) ? z?.slice() : undefined };
  }

  toHeld(basis: Basis): Basis {
    const { squares, heldBases } = this;
    if (squares.isEmpty || basis.y.length !== this.sent.b.length) return basis;
    const held = heldBases.get(basis) ?? basisOf({ ...basis, y: squares.turnDuals(basis.y.slice()) });
    heldBases.set(basis, held);
    return held;
  }
}
