// From the graph to a cone program. Each node is expanded once, after its arguments, into an affine form for each
// entry. An atom's form is its epigraph variable, which the rules of DCP make exact at the optimum.
import {
  type Application,
  addConicBound,
  addEpigraph,
  addQuadraticCost,
  evaluate,
  isConic,
  type Weight,
} from "./epigraph.js";
import { ModelError } from "./error.js";
import type { Constraint } from "./expression.js";
import { type Form, type Forms, NONE } from "./forms.js";
import { type Atom, isConstant, type Node, type Piece } from "./graph.js";
import type { Parameter, Variable } from "./leaves.js";
import { Program } from "./program.js";

interface Model {
  readonly objective: Node;
  readonly constraints: readonly Constraint[];
  readonly parameters: readonly Parameter[];
  readonly variables: readonly Variable[];
}

/** How a model uses a node. */
interface Usage {
  count: number;
  /** Whether it reaches a constraint or an atom. Squares that do not can go to P. */
  isInRows: boolean;
  /** Whether its user, if it has just one, can expand it as a part of itself. */
  isAbsorbable: boolean;
  /** The form of its first entry. The others follow. */
  first: Form;
}

export class Expansion {
  readonly program = new Program();
  private readonly forms: Forms = this.program.forms;
  private readonly usages = new Map<Node, Usage>();
  /** The first column of each variable, and the first entry of each parameter. */
  private readonly places = new Map<Node, number>();
  /** The sums of squares that go to P. Until the objective gives their weights, the k-th has the column −1 − k. */
  private readonly squares: Application[] = [];

  constructor(model: Model) {
    for (const parameter of model.parameters) this.places.set(parameter.node, this.program.addParameter(parameter));
    for (const { node } of model.variables) this.places.set(node, this.program.addColumns(node.size));
    for (const node of this.survey(model)) if (!this.isAbsorbed(node)) this.usage(node).first = this.expand(node);
    this.addObjective(this.first(model.objective));
  }

  /** The zero-based columns of a variable. */
  columnsOf({ node, name }: Variable): number[] {
    const first = this.placeOf(node, name) - 1;
    return listOf(node.size, (i) => first + i);
  }

  /** Returns the rows whose duals are the constraint's. */
  addConstraint({ relation, lesser, greater }: Constraint): number[] {
    const { program, forms } = this;
    const upper = this.first(greater);
    if (this.isAbsorbed(lesser)) {
      return this.applications(lesser, lesser.operation as Atom).map((each, i) =>
        addConicBound(program, each, upper + i),
      );
    }
    const lower = this.first(lesser);
    const cone = relation === "eq" ? "zero" : "nonneg";
    return listOf(lesser.size, (i) => program.addCone(cone, [forms.combine(upper + i, -1, lower + i)]));
  }

  /** Notes the usage of each node of the model. Returns them all, each after its arguments. */
  private survey({ objective, constraints, variables }: Model): Node[] {
    const nodes: Node[] = [];
    const use = (node: Node, isAbsorbable = false): Usage => {
      let usage = this.usages.get(node);
      if (!usage) {
        usage = { count: 0, isInRows: false, isAbsorbable, first: -1 };
        this.usages.set(node, usage);
        nodes.push(node);
      }
      usage.count++;
      return usage;
    };
    use(objective);
    for (const { node } of variables) use(node);
    for (const { lesser, greater } of constraints) {
      // ‖x‖ ≤ t is a cone as it stands, and needs no epigraph variable.
      use(lesser, isConic(lesser.operation.kind) && !isConstant(lesser)).isInRows = true;
      use(greater).isInRows = true;
    }
    // The list grows as it is read. A sum within a sum is absorbed, so that a chain of n sums does not cost n².
    for (const node of nodes) for (const arg of node.args) use(arg, isCombination(node) && isCombination(arg));

    nodes.sort((one, other) => one.id - other.id);
    for (const node of nodes.toReversed()) {
      const isInRows = this.usage(node).isInRows || isAtom(node);
      for (const arg of node.args) this.usage(arg).isInRows ||= isInRows;
    }
    return nodes;
  }

  /** Returns the form of the node's first entry. */
  private expand(node: Node): Form {
    const { forms } = this;
    const { operation, args, size } = node;
    switch (operation.kind) {
      case "constant":
        return this.formsOf(size, (i) => forms.add(NONE, NONE, operation.values[i]));
      case "parameter": {
        const entry = this.placeOf(node, operation.name);
        return this.formsOf(size, (i) => forms.add(NONE, entry + i, 1));
      }
      case "variable": {
        const column = this.placeOf(node, operation.name);
        for (const side of ["lower", "upper"] as const) {
          const bound = operation[side] && this.first(operation[side]);
          if (bound !== undefined) for (let i = 0; i < size; i++) this.program.setBound(side, column + i, bound + i);
        }
        return this.formsOf(size, (i) => forms.add(column + i, NONE, 1));
      }
      case "combination":
        return this.expandCombination(node);
      case "sum": {
        const [{ length, at }, first] = [operation.groups, this.first(args[0])];
        return this.formsOf(size, (i) => {
          for (let k = 0; k < length; k++) forms.addMultiple(first + at(i, k), 1);
        });
      }
      case "product": {
        const [left, right] = args.map((arg) => this.first(arg));
        const addProduct = (k: number, l: number): void => forms.addProduct(left + k, right + l);
        return this.formsOf(size, (i) => operation.pairs(i, addProduct));
      }
      default:
        return this.expandAtom(node, operation);
    }
  }

  private expandCombination(node: Node): Form {
    const pieces: Piece[] = [];
    for (const stack: Piece[] = [{ node, scale: 1, offset: 0 }]; stack.length > 0; ) {
      const outer = stack.pop() as Piece;
      const { operation } = outer.node;
      if (operation.kind === "combination" && (outer.node === node || this.isAbsorbed(outer.node))) {
        for (const { node, scale, offset } of operation.pieces.toReversed()) {
          stack.push({ node, scale: outer.scale * scale, offset: outer.offset + offset });
        }
      } else if (outer.node.size > 0) pieces.push(outer);
    }
    // One sweep through the entries, with the pieces that cover the current one.
    pieces.sort((one, other) => one.offset - other.offset);
    const firsts = pieces.map((piece) => this.first(piece.node));
    const active: number[] = [];
    let next = 0;
    return this.formsOf(node.size, (i) => {
      while (pieces[next]?.offset === i) active.push(next++);
      let kept = 0;
      for (const k of active) {
        const { node, scale, offset } = pieces[k];
        this.forms.addMultiple(firsts[k] + i - offset, scale);
        if (i + 1 < offset + node.size) active[kept++] = k;
      }
      if (kept < active.length) active.length = kept;
    });
  }

  private expandAtom(node: Node, atom: Atom): Form {
    const { program, forms } = this;
    const applications = this.applications(node, atom);
    if (isConstant(node) || atom.groups.length === 0) {
      const values = applications.map((each) => evaluate(forms, each));
      return this.formsOf(node.size, (i) => forms.add(NONE, NONE, values[i]));
    }
    const goesToP = atom.kind === "sumSquares" && !this.usage(node).isInRows;
    const columns = applications.map((each) => (goesToP ? -this.squares.push(each) : addEpigraph(program, each)));
    return this.formsOf(node.size, (i) => forms.add(columns[i], NONE, 1));
  }

  private addObjective(objective: Form): void {
    const weights = this.squares.map((): Weight => []);
    this.forms.eachTerm(objective, (column, parameter, value) => {
      if (column < 0) weights[-1 - column].push({ parameter, value });
      else this.program.addCost(column, NONE, parameter, value);
    });
    for (const [k, weight] of weights.entries()) {
      if (weight.length > 0) addQuadraticCost(this.program, this.squares[k], weight);
    }
  }

  private applications({ args }: Node, atom: Atom): Application[] {
    const [{ size, length, at }, first] = [atom.groups, this.first(args[0])];
    return listOf(size, (i) => ({ atom, entries: listOf(length, (k) => first + at(i, k)) }));
  }

  /** Makes `count` forms in a row, of the terms that `addTerms` adds to each. Returns the first. */
  private formsOf(count: number, addTerms: (i: number) => void): Form {
    const first = this.forms.next;
    for (let i = 0; i < count; i++) {
      addTerms(i);
      this.forms.close();
    }
    return first;
  }

  private placeOf(node: Node, name: string): number {
    const place = this.places.get(node);
    if (place !== undefined) return place;
    const { kind } = node.operation;
    throw new ModelError(name, `this ${kind} is used, but not listed. Add it to ${kind}s, under a name of its own`);
  }

  private usage(node: Node): Usage {
    return this.usages.get(node) as Usage;
  }

  private first(node: Node): Form {
    return this.usage(node).first;
  }

  private isAbsorbed(node: Node): boolean {
    const { count, isAbsorbable } = this.usage(node);
    return isAbsorbable && count === 1;
  }
}

const isCombination = (node: Node): boolean => node.operation.kind === "combination";
const isAtom = ({ operation }: Node): boolean => "groups" in operation && operation.kind !== "sum";

function listOf<T>(length: number, entry: (i: number) => T): T[] {
  const list: T[] = [];
  for (let i = 0; i < length; i++) list.push(entry(i));
  return list;
}
