import { times } from "../../../support/workload.js";
import { affine, Constraints, type Term } from "../constraints.js";
import { Random } from "../random.js";
import type { Workload } from "../sequence.js";
import { openLoop } from "./loop.js";

const RECIPES = 3;
const PARTS_A_RECIPE = 4;
/** The stock of a part, over what mean demand would use if it were spread evenly over the recipes. */
const COVER = 0.8;

/**
 * The second stage of assembly to order: the most profit from the parts in stock, with a few recipes for each product.
 * Each step is an independent scenario of demands and deliveries (b). The variables go recipe by recipe.
 */
export function assembly(products = 300, parts = 120): Workload {
  const variables = RECIPES * products;
  return (seed, steps) => {
    const random = new Random(seed);
    const meanDemands = random.uniforms(products, 5, 25);
    const profits = random.uniforms(variables, 4, 10);
    const uses = times(parts, (): Term[] => []);
    for (let j = 0; j < variables; j++) {
      for (let k = 0; k < PARTS_A_RECIPE; k++) {
        uses[Math.floor(random.uniform(0, parts))].push([j, -Math.ceil(random.uniform(0, 3))]);
      }
    }
    const stocks = uses.map(
      (terms) => (COVER / RECIPES) * terms.reduce((sum, [j, used]) => sum - used * meanDemands[j % products], 0),
    );
    return openLoop(steps, () => {
      const boom = random.normal(0.15);
      const demands = times(products, (product) => {
        const made = times(RECIPES, (recipe): Term => [recipe * products + product, -1]);
        return affine(meanDemands[product] * Math.exp(boom + random.normal(0.3)), ...made);
      });
      const supplies = uses.map((terms, part) => affine(stocks[part] * random.uniform(0.85, 1.05), ...terms));
      return new Constraints()
        .add("nonneg", [...demands, ...supplies])
        .toProblem(profits, { sense: "max", lower: new Float64Array(variables) });
    });
  };
}
