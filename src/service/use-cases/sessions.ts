// A session is a problem that moves: each perturbation builds on the last.
import { readBody, readProblemBody } from "../../formats/body.js";
import { Failure, within, withinIfAbout } from "../../formats/failure.js";
import type { Edit } from "../../formats/models/names.js";
import { checkReplyBytes, checkReplySize, encodeReply, encodeResults, present } from "../../formats/reply.js";
import { sessionRequest, stepRequest, stepsRequest } from "../../formats/requests.js";
import { checkPoint } from "../../problem/validate.js";
import { advance, type State, type Summary } from "../../store/record.js";
import type { Transaction } from "../transaction.js";
import { DRY_RUN_AFTER_MS, dryRun, itemField, optionsFor, type Solved, solveChanged } from "./changes.js";
import { describeRecord, readSummary, type Showing, startingState } from "./records.js";
import { recognise } from "./repeats.js";
import type { Answer, Posting } from "./request.js";

export async function openSession(tx: Transaction, posting: Showing<Posting>): Promise<Answer> {
  const { key, body, encoding, ttlMs } = posting;
  const answer = (summary: Summary): Answer => ({
    reply: encodeReply(describeRecord(key, summary, ttlMs), encoding),
    created: key.id,
  });
  const { earlier, mark } = await recognise(tx, posting, []);
  if (earlier) return answer(await readSummary(tx, key));
  const request = readProblemBody(sessionRequest, body, tx.limits);
  const state = await startingState(tx, key, request);
  const options = optionsFor(request.options, tx.limits, state.options);
  const { warmStart } = request;
  if (warmStart) within("warmStart", () => checkPoint(warmStart, state.problem));
  const { result, basis } = withinIfAbout("problem", request.problem ?? {}, () =>
    tx.solve(state.problem, { options, basis: warmStart ?? state.basis }),
  );
  tx.save(key, { ...state, basis }, { result }, mark);
  return answer({ ...state, result });
}

export async function takeStep(tx: Transaction, { key, body, encoding }: Posting): Promise<Answer> {
  const request = readBody(stepRequest, body, tx.limits);
  const { state } = await tx.open(key);
  checkStep(state, request.expectStep);
  const options = optionsFor(request.options, tx.limits, state.options);
  const solved = solveChanged(tx, state, "perturbation", request.perturbation, options, "step");
  tx.save(key, advance(state, solved, 1), { result: solved.result, taken: solved.taken });
  return { reply: encodeReply(present(solved.result, options.fields, solved, state.step + 1), encoding) };
}

/** One write holds the end of the whole batch, so every step is stored or none. */
export async function takeSteps(tx: Transaction, { key, body, encoding }: Posting): Promise<Answer> {
  const { limits } = tx;
  const { perturbations, ...request } = readBody(stepsRequest, body, limits);
  const { state } = await tx.open(key, true);
  checkStep(state, request.expectStep);
  const options = optionsFor(request.options, limits, state.options);
  checkReplySize(perturbations.length, state, options.fields, encoding, limits);

  const pieces: Uint8Array[] = [];
  const taken: Edit[] = [];
  let replyBytes = 0;
  let dryRunAt = performance.now() + DRY_RUN_AFTER_MS;
  let last: Solved | undefined;
  for (const [k, perturbation] of perturbations.entries()) {
    last = solveChanged(tx, last ?? state, itemField(k), perturbation, options, "step");
    taken.push(...last.taken);
    pieces.push(encodeReply(present(last.result, options.fields, last, state.step + k + 1), encoding));
    replyBytes += pieces[k].length;
    checkReplyBytes(replyBytes, limits);
    if (performance.now() < dryRunAt) continue;
    dryRun(last, perturbations, { first: k + 1, accumulates: true }, tx);
    dryRunAt = Infinity;
  }
  if (last) tx.save(key, advance(state, last, pieces.length), { result: last.result, taken });
  return { reply: encodeResults(pieces, pieces.length, encoding) };
}

function checkStep({ step }: State, expected: number | undefined): void {
  if (expected === undefined || expected === step) return;
  const detail = `expectStep is ${expected}, but the session is at step ${step}. GET it to see its latest result`;
  throw new Failure("step_mismatch", detail, { step });
}
