import { expect, test } from "vitest";
import { hotcone, jsonLines } from "../support/command.js";
import { near } from "../support/models.js";
import { TRANSPORT } from "../support/parametric.js";

const run = (command: string, ...flags: string[]) =>
  hotcone([command, "-", ...flags], { input: JSON.stringify(TRANSPORT) });
const RANGE = ["--from", "2", "--to", "6", "--points", "3"];

test.concurrent("solve takes whole values and entries, and answers by name", async () => {
  const flags = ["--parameter", "demand=[5, 4]", "--parameter", "freight[0,1]=6"];
  const [result] = jsonLines((await run("solve", ...flags, "--json")).stdout);
  expect([result.objective, result.variables.ship[0]]).toEqual([near(25), [near(5), near(1)]]);
  expect((await run("solve", ...flags)).stdout).toMatch(/ship\[0,0\] +5\n/);
  expect((await run("solve", "--ranging")).stdout).toMatch(/supply\[1\] +3 +-2 +3 +1 +1\n/);
  expect((await run("solve", "--parameter", "demand=[5, 5]")).stdout).toMatch(
    /supply\[0\] +<= +6\n.*served\[1\] +>= +5\n/s,
  );
});

test.concurrent("sweep moves an entry, and shows each entry of a variable", async () => {
  const { stdout } = await run("sweep", "--parameter", "demand[0]", ...RANGE, "--show", "ship", "--csv", "-");
  expect(stdout.split("\n")).toEqual([
    'demand[0],status,objective,"ship[0,0]","ship[0,1]","ship[1,0]","ship[1,1]",start',
    "2,optimal,18,2,1,0,3,hot",
    "4,optimal,22,4,1,0,3,hot",
    "6,infeasible,,,,,,hot",
    "",
  ]);
  expect((await run("sweep", "--rhs", "served[0]", ...RANGE)).stderr).toMatch(
    /^Warning: A parameter is added[^\n]*\n$/,
  );
});

test.concurrent("convert keeps the parameters in JSON", async () => {
  expect(JSON.parse((await run("convert", "--to", "json")).stdout)).toMatchObject(TRANSPORT);
});

test.concurrent.each([
  [["solve", "--parameter", "demnd=1"], /no parameter "demnd". The nearest is "demand"/],
  [["solve", "--parameter", "demand=[1,"], /--parameter: "\[1,": it is not JSON/],
  [["solve", "--parameter", "demand=[1,null]"], /--parameter: demand\[1\]: must be a number/],
  [["sweep", "--parameter", "demand", ...RANGE], /"demand" is an array. Name one entry, such as "demand\[0\]"/],
  [["sweep", "--parameter", "demand[0]", ...RANGE, "--from", "-1"], /at -1: .*must be at least 0/],
])("%j exits with 2 and names the cause", async ([command, ...flags], message) => {
  expect(await run(command, ...flags)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
