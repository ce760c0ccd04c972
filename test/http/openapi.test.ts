import { beforeAll, describe, expect, test } from "vitest";
import { EXAMPLE_FAMILY, EXAMPLES } from "../../src/http/examples.js";
import { component, type Document, type Schema } from "../../src/http/openapi/document.js";
import { PlainSchemas } from "../../src/http/openapi/plain-schemas.js";
import { ROUTES } from "../../src/http/routes.js";
import { type Api, startApi } from "../support/api.js";

let api: Api;
beforeAll(async () => {
  api = await startApi();
  return api.close;
});

/** Every object in a tree. */
const nodesOf = (tree: unknown): Schema[] =>
  typeof tree === "object" && tree !== null ? [tree as Schema, ...Object.values(tree).flatMap(nodesOf)] : [];

const fieldsOf = (nodes: Schema[]): Schema[] => nodes.flatMap(({ properties = {} }) => Object.values(properties));

describe.each(["openapi.json", "openapi-plain.json"])("%s", (file) => {
  let document: Document;
  beforeAll(async () => {
    document = (await api.get(`/${file}`)).body;
  });

  test("is what the schemas give; `npm run openapi` writes it again", async () => {
    await expect(`${JSON.stringify(document, null, 2)}\n`).toMatchFileSnapshot(`../../openapi/${file}`);
  });

  test("refers to every component, and to nothing else", () => {
    const targets = ["schemas", "parameters", "headers"].flatMap((kind) =>
      Object.keys(document.components[kind] ?? {}).map((id) => `#/components/${kind}/${id}`),
    );
    expect(new Set(nodesOf(document).flatMap(({ $ref }) => $ref ?? []))).toEqual(new Set(targets));
  });

  test("has no schema that refers to itself, which would not compile in TypeScript", () => {
    for (const [id, schema] of Object.entries(document.components.schemas)) {
      expect(nodesOf(schema)).not.toContainEqual(component("schemas", id));
    }
  });

  test("makes every number a double", () => {
    const numbers = nodesOf(document).filter(({ type }) => [type].flat().includes("number"));
    expect(new Set(numbers.map(({ format }) => format))).toEqual(new Set(["double"]));
  });

  test("gives no field a default, which would make it required in TypeScript", () => {
    expect(fieldsOf(nodesOf(document)).filter((field) => "default" in field)).toEqual([]);
    expect(document.components.schemas.Cone.properties.count.description).toBe("Default: 1.");
  });
});

describe("the plain description", () => {
  let document: Document;
  beforeAll(async () => {
    document = (await api.get("/openapi-plain.json")).body;
  });

  const reachedFrom = (tree: unknown): Schema[] =>
    nodesOf(tree).flatMap((node) => {
      const name = node.$ref?.split("#/components/schemas/")[1];
      return name ? reachedFrom(document.components.schemas[name]) : [node];
    });
  const schemasOf = (part: "requestBody" | "responses"): Schema[] =>
    reachedFrom(nodesOf(document.paths).map((node) => node[part]));

  test("has every operation", async () => {
    const idsOf = (tree: unknown): unknown[] => nodesOf(tree).flatMap(({ operationId }) => operationId ?? []);
    expect(idsOf(document)).toEqual(idsOf((await api.get("/openapi.json")).body));
  });

  test("has no union, and no object without a name", () => {
    const nodes = nodesOf(document);
    expect(nodes.filter(({ anyOf, oneOf, allOf, type }) => anyOf || oneOf || allOf || Array.isArray(type))).toEqual([]);
    expect(nodes.filter(({ properties }) => properties)).toEqual(Object.values(document.components.schemas));
  });

  test("leaves every optional list and map of a request unset", () => {
    const optional = schemasOf("requestBody").flatMap(({ properties = {}, required = [] }) =>
      Object.entries(properties).filter(([key, { type }]) => /array|object/.test(type) && !required.includes(key)),
    );
    expect(optional.map(([key]) => key)).toEqual(expect.arrayContaining(["lower", "fields", "rhs"]));
    expect(optional.filter(([, field]) => !field["x-nullable"])).toEqual([]);
  });

  test("gives every field of a request a type", () => {
    expect(fieldsOf(schemasOf("requestBody")).filter(({ type, $ref }) => !type && !$ref)).toEqual([]);
  });

  test("lets every reply gain fields and values", () => {
    const nodes = schemasOf("responses");
    const objects = nodes.filter(({ properties }) => properties);
    expect(new Set(objects.map(({ additionalProperties }) => additionalProperties))).toEqual(new Set([true]));
    expect(nodes.filter((node) => node.enum)).toEqual([]);
  });
});

describe("a union in a plain schema", () => {
  const number = { type: "number", format: "double" };
  const infinity = { type: "string", const: "Infinity" };
  const arrayOf = (items: Schema): Schema => ({ type: "array", items });
  const objectOf = (properties: Record<string, Schema>): Schema => ({
    type: "object",
    properties,
    required: Object.keys(properties),
  });
  const tree = component("schemas", "Tree");
  const plain = (): PlainSchemas => new PlainSchemas({ Tree: { anyOf: [number, arrayOf(tree)] } }, []);

  test.each([
    ["a number that may be spelt", [number, infinity], number],
    ["a number or null", [number, infinity, { type: "null" }], { ...number, nullable: true }],
    ["a number or an object", [number, objectOf({ add: number })], number],
    ["nested arrays", [tree], arrayOf(number)],
    ["whole constants", [1, -1].map((value) => ({ ...number, const: value })), { type: "integer", enum: [1, -1] }],
  ])("of %s is sent as one type, and answered as any", (_, anyOf, sent) => {
    expect(plain().sent({ anyOf })).toMatchObject(sent);
    expect(Object.keys(plain().answered({ anyOf }))).toEqual(["description"]);
  });

  test("of objects is sent as one object, which requires what they all do", () => {
    const schemas = plain();
    const forms = [objectOf({ data: number, row: number }), objectOf({ data: number, col: number }), arrayOf(number)];
    expect(schemas.sent({ anyOf: forms }, "Merged")).toEqual(component("schemas", "Merged"));
    expect(schemas.components().Merged).toMatchObject({
      properties: { data: number, row: number, col: number },
      required: ["data"],
    });
  });

  test("cannot take the name of another", () => {
    const schemas = plain();
    schemas.sent(objectOf({ row: number }), "Taken");
    expect(() => schemas.sent({ anyOf: [objectOf({ col: number })] }, "Taken")).toThrow("the name Taken");
  });
});

test.each(ROUTES.filter((route) => route.reply || route.method === "DELETE"))(
  "the example of $operationId runs, and its reply is as described",
  async (route) => {
    await api.post("/v1/families", EXAMPLES.family);
    const collection = route.path.split("/")[2];
    // The examples are about a disc, but only an LP has ranges, and only an infeasible problem a conflict.
    const upper = { ranging: [2], conflict: [0] }[route.path.split("/").at(-1)];
    const lp = upper && { problem: { c: [1], A: [[1]], b: [-1], cones: [{ type: "nonneg", dim: 1 }], upper } };
    const made = lp || { sessions: EXAMPLES.solve, jobs: EXAMPLES.job }[collection];
    const id = made ? (await api.post(`/v1/${collection}`, made)).body.id : EXAMPLE_FAMILY;
    const reply = await api[route.method.toLowerCase()](route.path.replace("{id}", id), route.example);

    const { paths } = (await api.get("/openapi.json")).body;
    expect(reply.status).toBeLessThan(300);
    expect(paths[route.path][route.method.toLowerCase()].responses).toHaveProperty(`${reply.status}`);
    // Parsing drops the fields that a schema lacks.
    const parsed = route.reply?.parse(reply.body) ?? {};
    expect(Object.keys(parsed).sort()).toEqual(Object.keys(reply.body).sort());
  },
);

describe("null, which is how Go sends an empty list or map,", () => {
  const solve = async (body: object) => (await api.post("/v1/solve", body)).body;
  const problem = { c: [1], A: [], b: [], cones: [], lower: [3] };

  test("is empty where the field is required", async () => {
    const A = { shape: [0, 1], row: null, col: null, data: null };
    const variables = { only: { shape: null, index: [0] } };
    expect((await solve({ problem: { ...problem, A, b: null, cones: null, variables } })).variables).toEqual({
      only: 3,
    });
  });

  test("is left out where it is optional", async () => {
    const session = await api.create("sessions", {
      problem: { ...problem, upper: null, parameters: null },
      options: { fields: ["z"] },
    });
    const perturbation = { parameters: null, remove: { rows: null } };
    const { body } = await api.post(`${session}/solve`, { perturbation, options: { fields: null } });
    expect([body.x, body.z]).toEqual([undefined, [1]]);
  });

  test("is refused for a number, and for a change", async () => {
    expect((await solve({ problem: { ...problem, offset: null } })).errors[0].field).toBe("problem.offset");
    const { body } = await api.post("/v1/sessions", { problem, perturbation: { lower: null } });
    expect(body.errors[0].field).toBe("perturbation.lower");
  });
});

test("/docs serves the reference", async () => {
  expect((await api.get("/docs").expect(200)).text).toContain("swagger-ui");
  expect((await api.get("/docs/json")).body.info.title).toBe("hotcone");
});
