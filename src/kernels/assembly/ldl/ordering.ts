// Approximate minimum degree, after Amestoy, Davis and Duff (1996). An eliminated node becomes an element, which
// stands for the clique of its neighbours. Variables with the same neighbours merge, and add their weights.
import { Buckets } from "../buckets";
import { foresee } from "../host";
import { Ints, NONE } from "../views";
import { noteWork } from "../work";
import { adjacency, Graph, Places } from "./graph";

const WORK_PER_NEIGHBOUR: f64 = 100;

@unmanaged
class QuotientGraph {
  private size: i32;
  /** A variable's list holds its elements and then its variables. An element's holds its variables. */
  private lists: Ints;
  private capacity: i32;
  private used: i32;
  private start: Ints;
  private length: Ints;
  private elements: Ints;
  /** How many nodes a variable stands for. Zero once it is merged, eliminated or set aside. */
  private weight: Ints;
  /** A variable's bound on its degree, and an element's weight, which is zero once it is absorbed. */
  private degree: Ints;
  /**
   * How many dense nodes a variable touches, at least. They count towards its place in the queue, or an asset of a factor
   * model might go before its own helper variables, and make their columns as long as its own.
   */
  private denseDegree: Ints;
  /** The pivot whose element last held this variable, or that last met this element. */
  private metBy: Ints;
  /** For an element, the weight of its variables outside the pivot's. */
  private outside: Ints;
  private hash: Ints;
  private bucket: Ints;
  private nextInBucket: Ints;
  private markedBy: Ints;
  private marks: i32 = 0;
  /** The nodes that a variable stands for, as a ring. */
  private nextMember: Ints;
  /** The variables by their degree, none of which is below `leastDegree`. */
  private queue: Buckets;
  private leastDegree: i32 = 0;
  private remaining: i32 = 0;

  order: Ints;
  private placed: i32 = 0;
  /** The entries of L so far, not counting those of the dense nodes. */
  private fill: f64 = 0;

  constructor(graph: Graph) {
    const size = graph.size;
    const used = graph.start[size];
    const capacity = used + used / 2 + 2 * size;
    this.size = size;
    this.lists = graph.index.grown(used, capacity);
    this.capacity = capacity;
    this.used = used;
    this.start = graph.start.grown(size, size);
    this.length = Ints.zeros(size);
    this.elements = Ints.zeros(size);
    this.weight = Ints.zeros(size);
    this.degree = Ints.zeros(size);
    this.denseDegree = Ints.zeros(size);
    this.metBy = Ints.zeros(size).fill(size, NONE);
    this.outside = Ints.zeros(size);
    this.hash = Ints.zeros(size);
    this.bucket = Ints.zeros(size).fill(size, NONE);
    this.nextInBucket = Ints.zeros(size);
    this.markedBy = Ints.zeros(size);
    this.nextMember = Ints.zeros(size);
    this.queue = new Buckets(size, size);
    this.order = Ints.zeros(size);
    this.queueVariables(graph);
  }

  /** A dense node would be met at almost every step, so it is set aside and goes last. */
  private queueVariables(graph: Graph): void {
    const size = this.size;
    const start = graph.start;
    const dense = max(16, i32(10 * sqrt(f64(size))));
    this.queue.first.fill(size + 1, NONE);
    for (let i = 0, last = size; i < size; i++) {
      this.length[i] = start[i + 1] - start[i];
      this.nextMember[i] = i;
      if (this.length[i] > dense) this.order[--last] = i;
      else this.weight[i] = 1;
    }
    for (let i = 0; i < size; i++) {
      if (this.weight[i] === 0) continue;
      let degree = 0;
      for (let k = start[i], end = start[i + 1]; k < end; k++) degree += this.weight[graph.index[k]];
      this.denseDegree[i] = this.length[i] - degree;
      this.enqueue(i, degree);
      this.remaining++;
    }
  }

  @inline
  private enqueue(i: i32, degree: i32): void {
    this.degree[i] = degree;
    this.queue.insert(i, degree + this.denseDegree[i]);
    this.leastDegree = min(this.leastDegree, degree + this.denseDegree[i]);
  }

  get isDone(): bool {
    return this.remaining === 0;
  }

  eliminateNext(): void {
    while (this.queue.first[this.leastDegree] === NONE) this.leastDegree++;
    const pivot = this.queue.first[this.leastDegree];
    this.queue.remove(pivot, this.leastDegree);
    const before = this.placed;
    this.place(pivot);
    this.formElement(pivot);
    const from = this.start[pivot];
    const to = this.used;
    for (let k = from; k < to; k++) this.measureElements(this.lists[k], pivot);
    for (let k = from; k < to; k++) this.prune(this.lists[k], pivot);
    for (let k = from; k < to; k++) this.mergeTwins(this.lists[k]);
    this.requeue(pivot);
    const width = f64(this.placed - before);
    this.fill += width * (this.degree[pivot] + (width - 1) / 2);
    if (noteWork(WORK_PER_NEIGHBOUR * (to - from + 1))) foresee(this.fill);
  }

  private place(i: i32): void {
    let member = i;
    do {
      this.order[this.placed++] = member;
      member = this.nextMember[member];
    } while (member !== i);
    this.remaining -= this.weight[i];
    this.weight[i] = 0;
  }

  /** Lists the pivot's neighbours, direct or through its elements, which it absorbs. */
  private formElement(pivot: i32): void {
    if (this.used + this.remaining > this.capacity) {
      this.capacity *= 2;
      this.lists = this.lists.grown(this.used, this.capacity);
    }
    const lists = this.lists;
    const start = this.start;
    const length = this.length;
    const begin = this.used;
    const variablesAt = start[pivot] + this.elements[pivot];
    for (let k = start[pivot]; k < variablesAt; k++) {
      const element = lists[k];
      if (this.degree[element] > 0) this.collect(pivot, start[element], start[element] + length[element]);
      this.degree[element] = 0;
    }
    this.collect(pivot, variablesAt, start[pivot] + length[pivot]);
    start[pivot] = begin;
  }

  private collect(pivot: i32, from: i32, to: i32): void {
    const lists = this.lists;
    const weight = this.weight;
    const metBy = this.metBy;
    for (let k = from; k < to; k++) {
      const i = lists[k];
      if (weight[i] === 0 || metBy[i] === pivot) continue;
      metBy[i] = pivot;
      lists[this.used++] = i;
      this.queue.remove(i, this.degree[i] + this.denseDegree[i]);
      this.denseDegree[i] = max(this.denseDegree[i], this.denseDegree[pivot]);
    }
  }

  private measureElements(i: i32, pivot: i32): void {
    const lists = this.lists;
    const metBy = this.metBy;
    const outside = this.outside;
    for (let k = this.start[i], end = k + this.elements[i]; k < end; k++) {
      const element = lists[k];
      if (metBy[element] !== pivot) {
        metBy[element] = pivot;
        outside[element] = this.degree[element];
      }
      outside[element] -= this.weight[i];
    }
  }

  /** Drops from i's list what the pivot now covers, adds the pivot, and bounds i's degree outside it. */
  private prune(i: i32, pivot: i32): void {
    const lists = this.lists;
    const weight = this.weight;
    const outside = this.outside;
    const from = this.start[i];
    const variablesAt = from + this.elements[i];
    let end = from;
    let degree = 0;
    let hash = 0;
    for (let k = from; k < variablesAt; k++) {
      const element = lists[k];
      if (outside[element] <= 0) {
        this.degree[element] = 0;
        continue;
      }
      degree += outside[element];
      hash += element;
      lists[end++] = element;
    }
    const pivotAt = end;
    for (let k = variablesAt, last = from + this.length[i]; k < last; k++) {
      const j = lists[k];
      if (weight[j] === 0 || this.metBy[j] === pivot) continue;
      degree += weight[j];
      hash += j;
      lists[end++] = j;
    }
    if (degree === 0 && this.denseDegree[i] === this.denseDegree[pivot]) {
      this.place(i);
      return;
    }
    // There is room: the pivot itself, or an element that it absorbed, has left the list.
    lists[end] = lists[pivotAt];
    lists[pivotAt] = pivot;
    this.elements[i] = pivotAt + 1 - from;
    this.length[i] = end + 1 - from;
    this.degree[i] = min(this.degree[i], degree);
    this.hash[i] = i32(u32(hash) % u32(this.size));
    this.nextInBucket[i] = this.bucket[this.hash[i]];
    this.bucket[this.hash[i]] = i;
  }

  /** Empties the bucket of `member`, merging the variables there that have the same list. */
  private mergeTwins(member: i32): void {
    const lists = this.lists;
    const start = this.start;
    const length = this.length;
    const weight = this.weight;
    const markedBy = this.markedBy;
    const nextInBucket = this.nextInBucket;
    const nextMember = this.nextMember;
    if (weight[member] === 0) return;
    const first = this.bucket[this.hash[member]];
    this.bucket[this.hash[member]] = NONE;
    for (let i = first; i !== NONE && nextInBucket[i] !== NONE; i = nextInBucket[i]) {
      if (weight[i] === 0) continue;
      const mark = ++this.marks;
      for (let k = start[i]; k < start[i] + length[i]; k++) markedBy[lists[k]] = mark;
      for (let j = nextInBucket[i]; j !== NONE; j = nextInBucket[j]) {
        if (weight[j] === 0 || length[j] !== length[i] || this.denseDegree[j] !== this.denseDegree[i]) continue;
        let k = start[j];
        while (k < start[j] + length[j] && markedBy[lists[k]] === mark) k++;
        if (k < start[j] + length[j]) continue;
        weight[i] += weight[j];
        weight[j] = 0;
        const afterI = nextMember[i];
        nextMember[i] = nextMember[j];
        nextMember[j] = afterI;
      }
    }
  }

  private requeue(pivot: i32): void {
    const lists = this.lists;
    const weight = this.weight;
    const degree = this.degree;
    const from = this.start[pivot];
    let end = from;
    let total = 0;
    for (let k = from; k < this.used; k++) {
      total += weight[lists[k]];
      if (weight[lists[k]] > 0) lists[end++] = lists[k];
    }
    for (let k = from; k < end; k++) {
      const i = lists[k];
      this.enqueue(i, min(degree[i] + total, this.remaining) - weight[i]);
    }
    this.used = end;
    this.length[pivot] = end - from;
    degree[pivot] = total;
  }
}

/** The nodes in an order of elimination that makes little fill. */
export function minimumDegreeOrder(graph: Graph): Ints {
  const quotient = new QuotientGraph(graph);
  while (!quotient.isDone) quotient.eliminateNext();
  return quotient.order;
}

export function orderPlaces(places: Places, out: Ints): void {
  const order = minimumDegreeOrder(adjacency(places));
  for (let k = 0; k < places.size; k++) out[k] = order[k];
}
