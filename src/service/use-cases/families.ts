// A family is a fixed base problem. Its solves are what-ifs, which store nothing and run side by side.
import { readBody, readProblemBody } from "../../formats/body.js";
import { Failure, quote, withinIfAbout } from "../../formats/failure.js";
import { isSameLegend } from "../../formats/models/legend.js";
import type { SentPerturbation } from "../../formats/perturbation.js";
import { isSameProblem } from "../../formats/problem.js";
import { checkReplyBytes, checkReplySize, encodeReply, joinItems, present } from "../../formats/reply.js";
import { familyRequest, whatIfRequest, whatIfsRequest } from "../../formats/requests.js";
import type { Options } from "../../solver/options.js";
import { pack, unpack } from "../../store/packing.js";
import { decodeRecord, decodeSummary, type State } from "../../store/record.js";
import type { Transaction } from "../transaction.js";
import { DRY_RUN_AFTER_MS, dryRun, itemField, optionsFor, solveChanged, split } from "./changes.js";
import { describeRecord, showRecord, startingState } from "./records.js";
import { recognise } from "./repeats.js";
import type { Answer, Asking, Posting } from "./request.js";

/** The id in `key` serves if the body names none. There is no write if the same family exists already. */
export async function createFamily(tx: Transaction, posting: Posting): Promise<Answer> {
  const { key: unnamed, body, encoding } = posting;
  const { earlier, mark } = await recognise(tx, posting, []);
  if (earlier) return { ...(await showRecord(tx, { key: unnamed, encoding, ttlMs: Infinity })), created: unnamed.id };
  const request = readProblemBody(familyRequest, body, tx.limits);
  const options = optionsFor(request.options, tx.limits);
  const id = request.id ?? unnamed.id;
  const key = { ...unnamed, id };
  const state = await startingState(tx, key, request);

  const existing = request.id === undefined ? undefined : await tx.find(key);
  if (existing) {
    const held = decodeRecord(key, existing).state;
    if (!isSameProblem(held.problem, state.problem) || !isSameLegend(held.legend, state.legend)) {
      throw new Failure("family_exists", `The family ${quote(id)} holds another problem. Delete it, or use another id`);
    }
    return {
      reply: encodeReply(describeRecord(key, { ...held, ...decodeSummary(key, existing.fields) }, Infinity), encoding),
    };
  }
  const { result, basis } = withinIfAbout("problem", state.problem, () => tx.solve(state.problem, { options }));
  tx.save(key, { ...state, basis }, { result }, mark);
  return { reply: encodeReply(describeRecord(key, { ...state, result }, Infinity), encoding), created: id };
}

export async function solveWhatIf(tx: Transaction, { key, body, encoding }: Posting): Promise<Answer> {
  const request = readBody(whatIfRequest, body, tx.limits);
  const { state } = await tx.open(key);
  const options = optionsFor(request.options, tx.limits, state.options);
  const solved = solveChanged(tx, state, "perturbation", request.perturbation, options);
  return { reply: encodeReply(present(solved.result, options.fields, solved), encoding) };
}

/** A part of a batch, which any thread can solve. */
export interface Share {
  /** Of the family, which must not change under the batch. */
  readonly revision: string;
  readonly options: Options;
  /** The position in the batch of the first of the packed perturbations. */
  readonly first: number;
  readonly perturbations: Uint8Array;
}

/** How long to solve before judging what the rest of a batch will cost. */
const PROBE_MS = 2;
/** The least work that repays a message to another thread. */
const SHARE_MS = 10;
const MAX_SHARES = 64;

/** Solves the first what-ifs of a batch. If the rest would take long, they are returned as shares. */
export async function beginWhatIfs(
  tx: Transaction,
  { key, body, encoding }: Posting,
): Promise<{ count: number; run: Uint8Array; shares: Share[] }> {
  const { limits } = tx;
  const { perturbations, ...request } = readBody(whatIfsRequest, body, limits);
  const count = perturbations.length;
  const { state, revision } = await tx.open(key, true);
  const options = optionsFor(request.options, limits, state.options);
  checkReplySize(count, state, options.fields, encoding, limits);

  const pieces: Uint8Array[] = [];
  const began = performance.now();
  for (const piece of solveEach(tx, state, { perturbations, first: 0, options, encoding })) {
    const done = pieces.push(piece);
    const spentMs = performance.now() - began;
    const restMs = (spentMs / done) * (count - done);
    if (spentMs < PROBE_MS || restMs < 2 * SHARE_MS) continue;
    if (restMs > DRY_RUN_AFTER_MS) dryRun(state, perturbations, { first: done, accumulates: false }, tx);
    const shares = split(perturbations.slice(done), Math.min(Math.floor(restMs / SHARE_MS), MAX_SHARES)).map(
      ({ first, items }): Share => ({ revision, options, first: done + first, perturbations: pack(items) }),
    );
    return { count, run: joinItems(pieces, encoding), shares };
  }
  return { count, run: joinItems(pieces, encoding), shares: [] };
}

export async function solveShare(tx: Transaction, share: Asking & Share): Promise<Uint8Array> {
  const { state, revision } = await tx.open(share.key, true);
  if (revision !== share.revision) {
    throw new Failure("write_conflict", `The family ${quote(share.key.id)} was replaced during the batch`);
  }
  const pieces = solveEach(tx, state, { ...share, perturbations: unpack(share.perturbations) });
  return joinItems([...pieces], share.encoding);
}

/** The encoded result of each what-if. */
function* solveEach(
  tx: Transaction,
  state: State,
  batch: Pick<Share & Asking, "first" | "options" | "encoding"> & { perturbations: SentPerturbation[] },
): Generator<Uint8Array> {
  const { perturbations, first, options, encoding } = batch;
  let replyBytes = 0;
  for (const [k, perturbation] of perturbations.entries()) {
    const solved = solveChanged(tx, state, itemField(first + k), perturbation, options);
    const piece = encodeReply(present(solved.result, options.fields, solved), encoding);
    replyBytes += piece.length;
    checkReplyBytes(replyBytes, tx.limits);
    yield piece;
  }
}
