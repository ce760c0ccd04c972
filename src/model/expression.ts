// Expressions and constraints as the caller writes them: a node of the graph, its shape, and its text for messages.
import type { Indices, Vector as Numbers } from "../client/forms.js";
import { sizeOf } from "../formats/shapes.js";
import { type Data, readData, showData } from "./data.js";
import { ModelError } from "./error.js";
import * as graph from "./graph.js";
import {
  type Matrix,
  type Narrower,
  readShape,
  type Scalar,
  type Shape,
  showShape,
  type Vector,
  type Wider,
  widest,
} from "./shape.js";

/** Numbers may stand wherever an expression may. */
export type Operand = Expression | Data;

export type ShapeOf<T> = T extends { readonly shape: infer S extends Shape }
  ? S
  : T extends number
    ? Scalar
    : T extends Numbers
      ? Vector
      : Matrix;

/** `lesser ≤ greater` or `lesser = greater`, entry by entry. */
export class Constraint<S extends Shape = Shape> {
  constructor(
    readonly relation: "le" | "ge" | "eq",
    readonly lesser: graph.Node,
    readonly greater: graph.Node,
    readonly shape: S,
  ) {}
}

const LONGEST_TEXT = 160;

export const MIXED_CURVATURE = "it joins a convex expression and a concave one. Keep to one kind, or use them apart";

/** A scalar, a vector or a matrix that is affine, convex or concave. It never changes: each method makes a new one. */
export class Expression<S extends Shape = Shape> {
  private readonly text: string;
  private transpose?: Expression;

  /** `fault` says why the node may have no curvature. */
  constructor(
    readonly node: graph.Node,
    readonly shape: S,
    text: string,
    fault?: string,
  ) {
    this.text = text.length > LONGEST_TEXT ? `${text.slice(0, 50)} … ${text.slice(-50)}` : text;
    if (!node.isConvex && !node.isConcave) {
      throw new ModelError(this.text, `is neither convex nor concave by the rules of DCP, since ${fault}`);
    }
  }

  plus<A extends Shape, B extends Operand>(this: Expression<A>, other: B): Expression<Wider<A, ShapeOf<B>>> {
    return add(this, other, 1, `${this}.plus(${show(other)})`);
  }

  minus<A extends Shape, B extends Operand>(this: Expression<A>, other: B): Expression<Wider<A, ShapeOf<B>>> {
    return add(this, other, -1, `${this}.minus(${show(other)})`);
  }

  neg(): Expression<S> {
    return new Expression(graph.multiple(this.node, -1), this.shape, `${this}.neg()`);
  }

  /** Entry by entry. The product of matrices is `dot`. */
  times<A extends Shape, B extends Operand>(this: Expression<A>, other: B): Expression<Wider<A, ShapeOf<B>>> {
    const text = `${this}.times(${show(other)})`;
    return multiplyEntries(this, toExpression(text, other), text);
  }

  dividedBy<A extends Shape, B extends Data>(this: Expression<A>, divisor: B): Expression<Wider<A, ShapeOf<B>>> {
    const text = `${this}.dividedBy(${show(divisor)})`;
    if (divisor instanceof Expression) {
      throw new ModelError(text, "a divisor must be numbers. Multiply by a parameter that holds the reciprocal");
    }
    const { shape, values } = readData(text, divisor);
    if (values.includes(0)) throw new ModelError(text, "divides by zero");
    const reciprocal = graph.constant(values.map((value) => 1 / value));
    return multiplyEntries(this, new Expression(reciprocal, shape, text), text);
  }

  /** An entry of a vector or a row of a matrix, or with two indices an entry of a matrix. −1 is the last. */
  at<A extends Shape>(this: Expression<A>, index: number): Expression<Narrower<A>>;
  at(this: Expression<Matrix>, row: number, column: number): Expression<Scalar>;
  at(...indices: number[]): Expression {
    const text = `${this}.at(${indices.join(", ")})`;
    const shape = this.shape.slice(indices.length) as readonly number[] as Shape;
    const size = sizeOf(shape);
    const place = indices.reduce(
      (row, index, axis) => row * this.extent(text, axis) + this.place(text, index, axis),
      0,
    );
    return this.select(shape, text, (i) => place * size + i);
  }

  /** The entries or rows from `from` up to but not including `to`. Negative indices count from the end. */
  slice(from = 0, to?: number): Expression<S> {
    const text = `${this}.slice(${from}${to === undefined ? "" : `, ${to}`})`;
    const length = this.extent(text, 0);
    const [first, end] = [from, to ?? length].map((index) => (index === length ? index : this.place(text, index, 0)));
    if (end < first) throw new ModelError(text, `ends at ${end}, before its start at ${first}`);
    return this.selectRows(end - first, text, (i) => first + i);
  }

  /** The entries or rows with these indices, in their order. */
  take(indices: Indices): Expression<S> {
    const text = `${this}.take(${show(indices)})`;
    const places = readData(text, indices).values.map((index) => this.place(text, index, 0));
    return this.selectRows(places.length, text, (i) => places[i]);
  }

  /** The transpose of a matrix. It is made once, so that a loop over `X.T.at(j)` transposes once. */
  get T(): Expression<S> {
    const [rows, columns] = this.shape;
    if (rows === undefined || columns === undefined) return this;
    const text = this.text.endsWith(".T") ? this.text.slice(0, -2) : `${this}.T`;
    this.transpose ??= this.select([columns, rows], text, (i) => (i % rows) * columns + Math.floor(i / rows));
    this.transpose.transpose = this;
    return this.transpose as Expression<S>;
  }

  /** The same entries, row after row. */
  reshape<const To extends Shape>(shape: To): Expression<Lengths<To>> {
    const text = `${this}.reshape([${shape}])`;
    const copy: Shape = readShape(text, shape);
    if (sizeOf(copy) !== this.node.size) throw new ModelError(text, `the shape must hold ${this.node.size} entries`);
    return new Expression(this.node, copy as Lengths<To>, text);
  }

  le<A extends Shape, B extends Operand>(this: Expression<A>, other: B): Constraint<Wider<A, ShapeOf<B>>> {
    return compare(this, "le", other);
  }

  ge<A extends Shape, B extends Operand>(this: Expression<A>, other: B): Constraint<Wider<A, ShapeOf<B>>> {
    return compare(this, "ge", other);
  }

  eq<A extends Shape, B extends Operand>(this: Expression<A>, other: B): Constraint<Wider<A, ShapeOf<B>>> {
    return compare(this, "eq", other);
  }

  /** The expression as it was written, with the middle of a long one left out. */
  toString(): string {
    return this.text;
  }

  private extent(subject: string, axis: number): number {
    const length = this.shape[axis];
    if (length !== undefined) return length;
    throw new ModelError(subject, `has too many indices for the shape ${showShape(this.shape)}`);
  }

  private place(subject: string, index: number, axis: number): number {
    const length = this.extent(subject, axis);
    if (Number.isInteger(index) && index >= -length && index < length) return index < 0 ? index + length : index;
    throw new ModelError(subject, `${index} is not an index of the shape ${showShape(this.shape)}`);
  }

  private select(shape: Shape, text: string, at: (i: number) => number): Expression {
    return new Expression(graph.selection(this.node, sizeOf(shape), at), shape, text);
  }

  private selectRows(count: number, text: string, rowAt: (i: number) => number): Expression<S> {
    const width = this.shape[1] ?? 1;
    const shape: Shape = this.shape.length === 2 ? [count, width] : [count];
    return this.select(shape, text, (i) => rowAt(Math.floor(i / width)) * width + (i % width)) as Expression<S>;
  }
}

/** The compiler keeps the number of axes, and not their lengths. */
export type Lengths<S extends Shape> = [Scalar, Vector, Matrix][S["length"]];

export const show = (operand: unknown): string => (operand instanceof Expression ? `${operand}` : showData(operand));

export const showAll = (operands: readonly unknown[]): string =>
  `${operands.slice(0, 4).map(show).join(", ")}${operands.length > 4 ? ", …" : ""}`;

export function toExpression(subject: string, operand: Operand, infinity?: number): Expression {
  if (operand instanceof Expression) return operand;
  const { shape, values } = readData(subject, operand, infinity);
  return new Expression(graph.constant(values), shape, showData(operand));
}

export const curvatureOf = (node: graph.Node): string =>
  graph.isAffine(node) ? "affine" : node.isConvex ? "convex" : "concave";

/** The node of an expression, repeated to fill a shape. */
export function broadcast({ node, shape }: Expression, whole: Shape): graph.Node {
  if (node.size === sizeOf(whole)) return node;
  const isColumn = shape.length === 2 && shape[0] > 1;
  const width = whole.at(-1) ?? 1;
  return graph.selection(node, sizeOf(whole), isColumn ? (i) => Math.floor(i / width) : (i) => i % node.size);
}

/** The nodes of several operands in their common shape. */
export function align<S extends Shape>(subject: string, operands: readonly Operand[]): [S, graph.Node[]] {
  const all = operands.map((operand) => toExpression(subject, operand));
  const shapes = all.map(({ shape }) => shape);
  const shape = widest(subject, shapes);
  return [shape as S, all.map((each) => broadcast(each, shape))];
}

function add<S extends Shape>(one: Expression, other: Operand, scale: number, text: string): Expression<S> {
  const [shape, [left, right]] = align<S>(text, [one, other]);
  const pieces = [
    { node: left, scale: 1, offset: 0 },
    { node: right, scale, offset: 0 },
  ];
  return new Expression(graph.combination(left.size, pieces), shape, text, MIXED_CURVATURE);
}

function multiplyEntries<S extends Shape>(one: Expression, other: Expression, text: string): Expression<S> {
  const { operation } = other.node;
  if (operation.kind === "constant" && other.shape.length === 0) {
    return new Expression(graph.multiple(one.node, operation.values[0]), one.shape as S, text);
  }
  const [shape, [left, right]] = align<S>(text, [one, other]);
  return multiply(left, right, shape, text, (i, visit) => visit(i, i));
}

export function multiply<S extends Shape>(
  left: graph.Node,
  right: graph.Node,
  shape: S,
  text: string,
  pairs: graph.Pairs,
): Expression<S> {
  if (left.hasParameters && right.hasParameters && !(left.hasVariables && right.hasVariables)) {
    throw new ModelError(
      text,
      "both factors have parameters, which must enter affinely. Make their product a parameter of its own, or " +
        "put a new variable in place of one factor and constrain it to that",
    );
  }
  return new Expression(graph.product(left, right, sizeOf(shape), pairs), shape, text, productFault(left, right));
}

function productFault(left: graph.Node, right: graph.Node): string {
  if (left.hasVariables && right.hasVariables) {
    return "both factors have variables. For a square, use square, sumSquares or quadForm";
  }
  return [left, right].some((node) => !node.hasVariables && !graph.isAffine(node)) &&
    !(graph.isConstant(left) || graph.isConstant(right))
    ? "a factor is not affine in its parameters. Make that factor a parameter of its own"
    : "the factor of a convex or concave expression must have one known sign. Give a parameter {min: 0}, and make " +
        "a difference, such as 1 − a, one parameter or number";
}

function compare<S extends Shape>(one: Expression, relation: Constraint["relation"], other: Operand): Constraint<S> {
  const text = `${one}.${relation}(${show(other)})`;
  const [shape, [left, right]] = align<S>(text, [one, other]);
  const [lesser, greater] = relation === "ge" ? [right, left] : [left, right];
  const isConvex = lesser.isConvex && greater.isConcave;
  if (relation === "eq" ? graph.isAffine(left) && graph.isAffine(right) : isConvex) {
    return new Constraint(relation, lesser, greater, shape);
  }
  const rule = { le: "convex.le(concave)", ge: "concave.ge(convex)", eq: "affine.eq(affine)" }[relation];
  const found = `${curvatureOf(left)}.${relation}(${curvatureOf(right)})`;
  throw new ModelError(text, `is not a convex constraint by the rules of DCP. It is ${found}, and must be ${rule}`);
}
