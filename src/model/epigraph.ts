// How each atom becomes rows of a cone program, or entries of P.
import { eachEntry } from "../linalg/matrix.js";
import { type Form, type Forms, NONE } from "./forms.js";
import type { Atom } from "./graph.js";
import type { Program } from "./program.js";

/** An atom of one group of entries. */
export interface Application {
  readonly atom: Atom;
  readonly entries: readonly Form[];
}

export const isConic = (kind: string): boolean => kind === "norm2" || kind === "sumSquares";

/** A new column t, with t ≥ the atom. */
export function addEpigraph(program: Program, application: Application): number {
  const { forms } = program;
  const { atom, entries } = application;
  const column = program.addColumns(1);
  const t = forms.term(column, NONE, 1);
  if (isConic(atom.kind)) {
    addConicBound(program, application, t);
  } else if (atom.kind === "normInf") {
    for (const x of entries) program.addCone("nonneg", [forms.combine(t, -1, x), forms.combine(t, 1, x)]);
  } else {
    // An entry with no variables, such as the 0 of max(x, 0), is a bound and needs no row.
    const bound = entries.findIndex((x) => forms.termsOf(x).every((term) => term.column === NONE));
    for (const [k, x] of entries.entries()) {
      if (k === bound) program.setBound("lower", column, x);
      else program.addCone("nonneg", [forms.combine(t, -1, x)]);
    }
  }
  return column;
}

/** t ≥ ‖x‖ or 2 · t · ½ ≥ ‖R x‖². Returns the row of t, whose dual is that of the inequality. */
export function addConicBound(program: Program, application: Application, t: Form): number {
  const { forms } = program;
  return application.atom.kind === "norm2"
    ? program.addCone("soc", [t, ...application.entries])
    : program.addCone("rsoc", [t, forms.term(NONE, NONE, 0.5), ...factored(forms, application)]);
}

/** The sum of value · p[parameter]. */
export type Weight = { readonly parameter: number; readonly value: number }[];

/** Adds weight · x'Q x to the objective, where Q is the identity if the atom has none. The weight has no columns. */
export function addQuadraticCost(program: Program, { atom: { Q }, entries }: Application, weight: Weight): void {
  const x = entries.map((entry) => toOneTerm(program, entry));
  function addProduct(i: number, j: number, scale: number): void {
    for (const { parameter, value } of weight)
      program.addCost(x[i].column, x[j].column, parameter, x[i].value * x[j].value * scale * value);
  }
  if (Q) eachEntry(Q.matrix, (i, j, k) => addProduct(i, j, Q.matrix.values[k]));
  else for (let i = 0; i < x.length; i++) addProduct(i, i, 1);
}

/**
 * The form if it is one term with no parameter, and else a residual variable equal to it. Multiplied out, its square
 * would be dense, or quadratic in parameters, and x² − 2ax + a² would lose a small residual in the rounding of a².
 */
function toOneTerm(program: Program, form: Form): { column: number; value: number } {
  const { forms } = program;
  const terms = forms.termsOf(form);
  if (terms.length <= 1 && !terms[0]?.parameter) return terms[0] ?? { column: NONE, value: 0 };
  const column = program.addColumns(1);
  program.addCone("zero", [forms.combine(form, -1, forms.term(column, NONE, 1))]);
  return { column, value: 1 };
}

/** The value of an atom whose entries are constants. */
export function evaluate(forms: Forms, application: Application): number {
  const { kind } = application.atom;
  const x = factored(forms, application).map((form) => forms.constant(form));
  if (kind === "max") return x.reduce((most, entry) => Math.max(most, entry));
  if (kind === "normInf") return x.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  const squares = x.reduce((total, entry) => total + entry ** 2, 0);
  return kind === "norm2" ? Math.sqrt(squares) : squares;
}

/** R x, where R'R = Q. */
function factored(forms: Forms, { atom: { Q }, entries }: Application): readonly Form[] {
  if (!Q) return entries;
  return Q.root.map(({ index, values }) => {
    for (let k = 0; k < index.length; k++) forms.addMultiple(entries[index[k]], values[k]);
    return forms.close();
  });
}
