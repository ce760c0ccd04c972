import { times } from "../../../support/workload.js";
import { type Affine, affine, Constraints, type Term } from "../constraints.js";
import { Random, vectorOf } from "../random.js";
import type { Workload } from "../sequence.js";
import { openLoop } from "./loop.js";

const LOST_TRAFFIC_COST = 40;

/**
 * Routes the traffic of several sources over a torus of links at least cost. In each step another link is out, and the
 * last is back (b). The variables go source by source: the flows each way on each link, and each node's lost traffic.
 */
export function outages(side = 7, sources = 8): Workload {
  const nodes = side * side;
  const links = times(nodes, (node) => [
    [node, node - (node % side) + ((node + 1) % side)],
    [node, (node + side) % nodes],
  ]).flat();
  const arcs = links.flatMap(([one, other]) => [
    { from: one, to: other },
    { from: other, to: one },
  ]);
  const width = arcs.length + nodes;

  return (seed, steps) => {
    const random = new Random(seed);
    const lengths = random.uniforms(links.length, 1, 3);
    const capacities = random.uniforms(links.length, 10, 24);
    const c = vectorOf(sources * width, (j) =>
      j % width < arcs.length ? lengths[(j % width) >> 1] : LOST_TRAFFIC_COST,
    );
    // inflow − outflow + lost = demand, at every node but the source's own.
    const balances = times(sources, (source) => {
      const origin = Math.floor(((source + random.uniform(0, 1)) * nodes) / sources);
      return times(nodes, (node): Affine[] => {
        const flows = arcs.flatMap(({ from, to }, arc): Term[] =>
          from === node || to === node ? [[source * width + arc, to === node ? 1 : -1]] : [],
        );
        const lost: Term = [source * width + arcs.length + node, 1];
        return node === origin ? [] : [affine(-random.uniform(0.3, 1.5), ...flows, lost)];
      });
    }).flat(2);
    const order = [...links.keys()].sort((one, other) => capacities[other] - capacities[one]);

    return openLoop(steps, (step) => {
      // The network starts whole, and the largest links are the first to fail.
      const failed = step > 0 ? order[(step - 1) % links.length] : undefined;
      const loads = links.map((_, link) => {
        const flows = times(2 * sources, (k): Term => [(k >> 1) * width + 2 * link + (k % 2), -1]);
        return affine(link === failed ? 0 : capacities[link], ...flows);
      });
      return new Constraints()
        .add("zero", balances)
        .add("nonneg", loads)
        .toProblem(c, { lower: new Float64Array(c.length) });
    });
  };
}
