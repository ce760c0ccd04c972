// The solver within a process: the nearest point of a triangle to a target that circles it.
import { Solver } from "hotcone";
import { minimize, parameter, sum, sumSquares, variable } from "hotcone/model";

const target = parameter("target", [2], { value: 0 });
const point = variable("point", [2], { lower: 0 });
const solver = new Solver(
  minimize(sumSquares(point.minus(target)), {
    parameters: [target],
    variables: [point],
    constraints: { edge: sum(point).le(1) },
  }),
);

for (let degrees = 0; degrees < 360; degrees += 45) {
  const angle = (degrees * Math.PI) / 180;
  const { variables, start } = solver.solve({ parameters: { target: [2 * Math.cos(angle), 2 * Math.sin(angle)] } });
  console.log(
    `${degrees}°: (${variables?.point.map((entry) => Math.round(1000 * entry) / 1000).join(", ")}), ${start}`,
  );
}
