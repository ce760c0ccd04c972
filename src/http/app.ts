import { readFile } from "node:fs/promises";
import type { FastifyBaseLogger, FastifyInstance } from "fastify";
import type { Service } from "../service/service.js";
import { type ApiSettings, serveApi } from "./api.js";
import { describeApi } from "./openapi/complete.js";
import { toPlain } from "./openapi/plain.js";
import { buildServer, type ServerSettings } from "./server.js";

export type AppSettings = ServerSettings & ApiSettings;

/** The build puts these in dist/reference. */
const REFERENCE_FILES = [
  { route: "/docs", name: "index.html", type: "text/html" },
  { route: "/docs/swagger-ui.css", name: "swagger-ui.css", type: "text/css" },
  { route: "/docs/swagger-ui-bundle.js", name: "swagger-ui-bundle.js", type: "text/javascript" },
];

/** The whole API and its reference, not yet listening. */
export function buildApp(service: Service, settings: AppSettings, log: FastifyBaseLogger): FastifyInstance {
  const app = buildServer(service, settings, log);
  serveApi(app, service, settings);
  serveReference(app);
  return app;
}

function serveReference(app: FastifyInstance): void {
  const document = describeApi();
  app.get("/openapi.json", async () => document);
  let plain: object | undefined;
  app.get("/openapi-plain.json", async () => (plain ??= toPlain(document)));
  app.get("/docs/json", async () => document);
  // JSON is YAML too.
  app.get("/docs/yaml", async (_request, reply) => reply.type("application/x-yaml").send(JSON.stringify(document)));
  app.get("/docs/", async (_request, reply) => reply.redirect("../docs"));
  for (const { route, name, type } of REFERENCE_FILES) {
    // Read when first asked for, and then shared, so that slow readers hold no copies.
    let bytes: Buffer | undefined;
    app.get(route, async (_request, reply) => {
      bytes ??= await readFile(new URL(`../../dist/reference/${name}`, import.meta.url));
      return reply.type(`${type}; charset=utf-8`).send(bytes);
    });
  }
}
