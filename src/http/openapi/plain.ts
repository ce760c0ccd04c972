// The plain description: the same routes in OpenAPI 3.0 and JSON alone, for generators that cannot handle unions.
import { FAILURE_CONTENT, OVERVIEW } from "./complete.js";
import {
  type Content,
  type Document,
  mapValues,
  type Operation,
  type Parameter,
  type Responses,
  type Schema,
} from "./document.js";
import { PlainSchemas } from "./plain-schemas.js";

const PURPOSE = `This description is for generators of clients. Where a request may take several forms, it keeps those \
that fit one type. Where a reply may, it gives no type. \`openapi.json\` has every form, MessagePack and model files.`;

/** A client then has one place to look for an error, or two, and not one for each status. */
const FAILURES: Responses = {
  "4XX": { description: "The request was refused, and has changed nothing.", content: FAILURE_CONTENT },
  "5XX": { description: "The service failed, or cannot answer now.", content: FAILURE_CONTENT },
};

export function toPlain(complete: Document): Document {
  const { schemas: originals, securitySchemes, headers } = complete.components;
  const bodies = Object.values(complete.paths)
    .flatMap(Object.values)
    .flatMap(({ requestBody }: Operation) => (requestBody ? [requestBody.content["application/json"].schema] : []));
  const schemas = new PlainSchemas(originals, bodies);
  const paths = mapValues(complete.paths, (path) => mapValues(path, (operation) => plainOperation(operation, schemas)));
  return {
    ...complete,
    openapi: "3.0.3",
    info: { ...complete.info, description: `${OVERVIEW}\n\n${PURPOSE}` },
    paths,
    components: { securitySchemes, headers, schemas: schemas.components() },
  };
}

function plainOperation(operation: Operation, schemas: PlainSchemas): Operation {
  const { parameters = [], requestBody, responses } = operation;
  const successes = Object.entries(responses).filter(([status]) => status.startsWith("2"));
  return {
    ...operation,
    // Each is an argument of every call in Java, so the headers for tracing and the query of a model file are left out.
    parameters: parameters
      .filter((parameter): parameter is Parameter => "in" in parameter && !(requestBody && parameter.in === "query"))
      .map((parameter) => ({ ...parameter, schema: schemas.sent(parameter.schema) })),
    requestBody: requestBody && {
      ...requestBody,
      content: plainContent(requestBody.content, (schema) => schemas.sent(schema)),
    },
    responses: mapValues({ ...Object.fromEntries(successes), ...FAILURES }, (response) => ({
      ...response,
      content: response.content && plainContent(response.content, (schema) => schemas.answered(schema)),
    })),
  };
}

/** The first media type is the service's default. Examples are dropped, since they may use any form. */
function plainContent(content: Content, convert: (schema: Schema) => Schema): Content {
  const [[mediaType, { schema }]] = Object.entries(content);
  return { [mediaType]: { schema: convert(schema) } };
}
