import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { Cancellation } from "../../src/workers/cancellation.js";
import { Pool } from "../../src/workers/pool.js";

/** A pool whose threads run scripted-thread.js, so that a test decides when a task ends, and how. */
async function startPool(threads: number, tidyMs = 60_000) {
  const program = new URL("scripted-thread.js", import.meta.url);
  const answer = async (question) => Buffer.from(`${Buffer.from(question)}?`);
  const pool = new Pool({ threads, program, settings: {}, answer, tidyMs }, pino({ level: "silent" }));
  onTestFinished(() => pool.close());
  await pool.start();
  const run = (name: string, placement = {}, cancellation = new Cancellation()) =>
    pool.run(name, cancellation, { party: "one", ...placement });
  return { pool, run };
}

test("new work goes round the threads, and work with a home returns to it", async () => {
  const { run } = await startPool(2);
  const threadOf = async (placement?: object) => (await run("answer", placement)).thread;
  expect([await threadOf(), await threadOf(), await threadOf()]).toEqual([0, 1, 0]);
  expect([await threadOf({ home: 0 }), await threadOf({ home: 0 }), await threadOf({ home: 1 })]).toEqual([0, 0, 1]);
});

test("a long task does not hold up another while a thread is idle", async () => {
  const { run } = await startPool(2);
  const cancellation = new Cancellation();
  const long = run("spin", { home: 0 }, cancellation);
  expect((await run("answer", { home: 0, isPatient: true })).thread).toBe(1);
  cancellation.cancel(new Error("gone"));
  await expect(long).rejects.toThrow("gone");
});

test("cancelling stops a running task but keeps its thread, and a waiting task never runs", async () => {
  const { pool, run } = await startPool(1);
  const cancellation = new Cancellation();
  const cancelled = [run("spin", {}, cancellation), run("exit", {}, cancellation)];
  cancellation.cancel(new Error("gone"));
  for (const task of cancelled) await expect(task).rejects.toThrow("gone");
  expect((await run("answer")).outcome).toEqual({ tasksSoFar: 2 });
  expect(pool.census.crashes).toBe(0);
});

test("while no thread can start, tasks fail and do not wait", async () => {
  const settings = { threads: 2, program: new URL("missing.js", import.meta.url), settings: {}, tidyMs: 60_000 };
  const pool = new Pool({ ...settings, answer: async () => undefined }, pino({ level: "silent" }));
  onTestFinished(() => pool.close());
  for (const task of ["first", "later"]) {
    await expect(pool.run(task, new Cancellation(), { party: "one" })).rejects.toThrow("No solver thread can start");
  }
});

test.each(["throw", "exit"])("a thread that ends by %s fails its own task, and is replaced", async (how) => {
  const { pool, run } = await startPool(1);
  const [crashing, next] = [run(how), run("answer")];
  await expect(crashing).rejects.toMatchObject({ report: { code: "internal_error" } });
  expect((await next).outcome).toEqual({ tasksSoFar: 1 });
  expect(pool.census).toMatchObject({ alive: 1, crashes: 1 });
});

test("a task may ask the event loop, and a slice of a buffer travels without its pool", async () => {
  const { run } = await startPool(1);
  const { outcome } = await run("ask");
  expect([Buffer.from(outcome).toString(), outcome.buffer.byteLength]).toEqual(["question?", 9]);
});

test("a task that is stuck behind a long one goes before the other thread's own", async () => {
  const { run } = await startPool(2);
  const cancellation = new Cancellation();
  const long = run("spin", { home: 0 }, cancellation).catch(() => {});
  let isServed = false;
  const stuck = run("answer", { home: 0, isPatient: true }).then(() => (isServed = true));
  const crowd = async () => {
    while (!isServed) await run("answer", { home: 1, isPatient: true });
  };
  await Promise.all([stuck, crowd(), crowd(), crowd()]);
  cancellation.cancel(new Error("gone"));
  await long;
  expect((await run("answer", { home: 1 })).outcome.tasksSoFar).toBeGreaterThan(3);
});

test("parties take turns, however many tasks one of them has queued", async () => {
  const { run } = await startPool(1);
  const many = Array.from({ length: 20 }, () => run("answer"));
  expect((await run("answer", { party: "other" })).outcome).toEqual({ tasksSoFar: 2 });
  await Promise.all(many);
});

test("a party that finds every thread in another's long task gets a spare, which later ends", async () => {
  const { pool, run } = await startPool(1, 100);
  const cancellation = new Cancellation();
  const long = Promise.allSettled([run("spin", {}, cancellation), run("spin", {}, cancellation)]);
  expect((await run("answer", { party: "other" })).thread).toBe(1);
  expect(pool.census).toMatchObject({ spares: 1, busy: 1, waiting: 1 });
  await expect.poll(() => pool.census.spares).toBe(0);
  cancellation.cancel(new Error("gone"));
  await long;
  expect((await run("answer", { home: 1, isPatient: true })).thread).toBe(0);
  expect(pool.census.crashes).toBe(0);
});

test("a thread whose memory lies unused is renewed, and no task notices", async () => {
  const { pool, run } = await startPool(1, 20);
  await run("swell");
  while (pool.census.renewals === 0) await run("answer");
  await expect.poll(() => pool.census).toMatchObject({ alive: 1, keptBytes: 0, crashes: 0, renewals: 1 });
});
