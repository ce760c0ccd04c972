import { maxHeaderSize, type ServerResponse, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import type { FastifyError, FastifyReply } from "fastify";
import { FAILURES, type FailureReport, reportOf } from "../formats/failure.js";

/** As RFC 9457 has them. HTTP has a `status` of its own for a few faults. */
export function problemDetails(
  report: FailureReport,
  status: number = FAILURES[report.code].status,
): { status: number; type: string; bytes: Buffer } {
  const { title } = FAILURES[report.code];
  return { status, type: "application/problem+json", bytes: Buffer.from(JSON.stringify({ title, status, ...report })) };
}

export function sendFailure(reply: FastifyReply, report: FailureReport): void {
  const { status, type, bytes } = problemDetails(report);
  if (status === 401) reply.header("www-authenticate", "Bearer");
  if (status === 503) reply.header("retry-after", 1);
  reply.request.failureCode = report.code;
  reply.code(status).type(type).send(bytes);
}

export function sendError(reply: FastifyReply, error: unknown): void {
  const report = reportOf(error) ?? reportOfFastify(error as FastifyError);
  if (!report) reply.log.error({ reqId: reply.request.id, err: error }, "A request failed");
  const detail = `Something went wrong. The log has more under the request id ${reply.request.id}`;
  sendFailure(reply, report ?? { code: "internal_error", detail });
}

/** Fastify refuses some requests itself, such as one whose URL is not valid. */
function reportOfFastify({ statusCode = 500, message }: FastifyError): FailureReport | undefined {
  if (statusCode >= 500) return undefined;
  return { code: statusCode === 415 ? "unsupported_media_type" : "malformed_request", detail: message.slice(0, 200) };
}

const UNPARSED: Readonly<Record<string, [FailureReport, status: number]>> = {
  HPE_HEADER_OVERFLOW: [{ code: "too_large", detail: `The headers are past the limit of ${maxHeaderSize} bytes` }, 431],
  ERR_HTTP_REQUEST_TIMEOUT: [{ code: "too_slow", detail: "The request took too long to arrive" }, 408],
};

/** Answers what Node's parser has refused, which never becomes a request, and hangs up. */
export function refuseUnparsed(error: NodeJS.ErrnoException, socket: Socket & { _httpMessage?: ServerResponse }): void {
  // A reply that has begun must not be broken into.
  if (socket.writable && !socket._httpMessage?.headersSent) {
    const malformed = { code: "malformed_request", detail: `This is not valid HTTP. ${error.message}` } as const;
    const { status, type, bytes } = problemDetails(...(UNPARSED[error.code ?? ""] ?? [malformed]));
    const headers = `content-type: ${type}\r\ncontent-length: ${bytes.length}\r\nconnection: close`;
    socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${bytes}`);
  }
  socket.destroy();
}

export function refuseExpectation(_request: unknown, response: ServerResponse): void {
  const { status, type, bytes } = problemDetails({ code: "unsupported", detail: "Expect must be 100-continue" }, 417);
  response.writeHead(status, { "content-type": type, "content-length": bytes.length }).end(bytes);
}
