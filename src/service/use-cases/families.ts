// A family is a fixed base problem, for what-ifs.
import { readProblemBody } from "../../formats/body.js";
import { Failure, quote, withinIfAbout } from "../../formats/failure.js";
import { isSameModel } from "../../formats/problem.js";
import { encodeReply } from "../../formats/reply.js";
import { familyRequest } from "../../formats/requests.js";
import { decodeRecord, decodeSummary } from "../../store/record.js";
import { newRevision } from "../../store/store.js";
import type { Transaction } from "../transaction.js";
import { optionsFor, startingAt } from "./changes.js";
import { describeRecord, showRecord, startingState } from "./records.js";
import { recognise } from "./repeats.js";
import type { Answer, Posting } from "./request.js";

/** The id in `key` serves if the body names none. There is no write if the same family exists already. */
export async function createFamily(tx: Transaction, posting: Posting): Promise<Answer> {
  const { key: unnamed, body, encoding } = posting;
  const { earlier, mark } = await recognise(tx, posting, []);
  if (earlier) return { ...(await showRecord(tx, { key: unnamed, encoding, ttlMs: Infinity })), created: unnamed.id };
  const request = readProblemBody(familyRequest, body, tx.limits);
  const options = optionsFor(request.options, tx.limits);
  const id = request.id ?? unnamed.id;
  const key = { ...unnamed, id };
  const remembering = request.remember ? { family: id, token: newRevision(), count: request.remember } : undefined;
  const state = { ...startingAt(await startingState(tx, key, request), request.warmStart), remembering };

  const existing = request.id === undefined ? undefined : await tx.find(key);
  if (existing) {
    const held = decodeRecord(key, existing).state;
    if (!isSameModel(held, state)) {
      throw new Failure("family_exists", `The family ${quote(id)} holds another problem. Delete it, or use another id`);
    }
    return {
      reply: encodeReply(describeRecord(key, { ...held, ...decodeSummary(key, existing.fields) }, Infinity), encoding),
    };
  }
  const { result, basis } = withinIfAbout("problem", state.problem, () =>
    tx.solve(state.problem, { options, basis: state.basis }),
  );
  tx.save(key, { ...state, basis }, { result }, mark);
  return { reply: encodeReply(describeRecord(key, { ...state, result }, Infinity), encoding), created: id };
}
