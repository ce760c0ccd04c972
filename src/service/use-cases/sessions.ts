// A session is a problem that moves: each perturbation builds on the last.
import { readBody, readProblemBody } from "../../formats/body.js";
import { Failure, withinIfAbout } from "../../formats/failure.js";
import type { Edit } from "../../formats/models/edits.js";
import { checkReplyBytes, checkReplySize, encodeReply, encodeResults, present } from "../../formats/reply.js";
import { sessionRequest, stepRequest, stepsRequest } from "../../formats/requests.js";
import { advance, type State, type Summary } from "../../store/record.js";
import type { Transaction } from "../transaction.js";
import {
  DRY_RUN_AFTER_MS,
  dryRun,
  optionsFor,
  type Solved,
  solveChanged,
  solveFromNearest,
  startingAt,
} from "./changes.js";
import { describeRecord, readSummary, type Showing, startingState } from "./records.js";
import { recognise, recogniseNamed } from "./repeats.js";
import type { Answer, Posting } from "./request.js";

/** The id in `key` serves if the body names none. */
export async function openSession(tx: Transaction, posting: Showing<Posting>): Promise<Answer> {
  const { body, encoding, ttlMs } = posting;
  const { id, perturbation, warmStart, ...request } = readProblemBody(sessionRequest, body, tx.limits);
  const key = id === undefined ? posting.key : { ...posting.key, id };
  const answer = (summary: Summary): Answer => ({
    reply: encodeReply(describeRecord(key, summary, ttlMs), encoding),
    created: key.id,
  });
  const { earlier, mark } = await (id === undefined ? recognise(tx, posting, []) : recogniseNamed(tx, posting, key));
  if (earlier) return answer(await readSummary(tx, key));

  const copied = await startingState(tx, key, request);
  const options = optionsFor(request.options, tx.limits, copied.options);
  const order = { perturbation: perturbation ?? {}, options, warmStart, step: 0 };
  const solved =
    perturbation && copied.remembering
      ? await solveFromNearest(tx, key, copied, order)
      : withinIfAbout("problem", request.problem ?? {}, () => solveChanged(tx, copied, order));
  const state = advance(copied, solved, 0);
  tx.save(key, state, { result: solved.result }, mark);
  return answer({ ...state, result: solved.result });
}

export async function takeStep(tx: Transaction, { key, body, encoding }: Posting): Promise<Answer> {
  const { perturbation, warmStart, expectStep, options: sent } = readBody(stepRequest, body, tx.limits);
  const { state } = await tx.open(key);
  checkStep(state, expectStep);
  const options = optionsFor(sent, tx.limits, state.options);
  const step = state.step + 1;
  const solved = solveChanged(tx, state, { perturbation, options, warmStart, role: "step", step });
  tx.save(key, advance(state, solved, 1), { result: solved.result, taken: solved.taken });
  return { reply: encodeReply(present(solved.result, options.fields, solved, step), encoding) };
}

/** One write holds the end of the whole batch, so every step is stored or none. */
export async function takeSteps(tx: Transaction, { key, body, encoding }: Posting): Promise<Answer> {
  const { limits } = tx;
  const { perturbations, ...request } = readBody(stepsRequest, body, limits);
  const { state } = await tx.open(key, true);
  checkStep(state, request.expectStep);
  const options = optionsFor(request.options, limits, state.options);
  checkReplySize(perturbations.length, state, options.fields, encoding, limits);

  const first = startingAt(state, request.warmStart);
  const pieces: Uint8Array[] = [];
  const taken: Edit[] = [];
  let replyBytes = 0;
  let dryRunAt = performance.now() + DRY_RUN_AFTER_MS;
  let last: Solved | undefined;
  for (const [k, perturbation] of perturbations.entries()) {
    const step = state.step + k + 1;
    last = solveChanged(tx, last ?? first, { perturbation, options, role: "step", step, item: k });
    taken.push(...last.taken);
    pieces.push(encodeReply(present(last.result, options.fields, last, step), encoding));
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
