import { destination, pino } from "pino";
import { collectWhenIdle } from "../commands/garbage.js";
import { readConfig, SETTING_NAMES } from "../config.js";
import { PRIVATE_LOOP } from "../service/loop-solver.js";
import { Service } from "../service/service.js";
import { BRIEF, warmUp } from "../service/warm-up.js";
import { servePipes } from "./serve.js";

/** Nobody shares this process, so a call may take as long as its caller likes. */
const DEFAULTS = { WORKERS: "1", MAX_REQUEST_SECONDS: "86400", MAX_BODY_BYTES: `${500 * 2 ** 20}` };

/** Resolves once the service answers on standard input and output. */
export async function start(): Promise<void> {
  // The parent's environment is not meant for us: its REDIS_URL or WORKERS may well be another program's.
  const own = SETTING_NAMES.filter((name) => /^(MAX_|WORKERS|CACHE_|STORAGE_)|_TTL_/.test(name))
    .map((name) => [name, process.env[`HOTCONE_${name}`]])
    .filter(([, value]) => value);
  const { service: settings } = readConfig({ ...DEFAULTS, ...Object.fromEntries(own) });
  const log = pino({ level: "error" }, destination(process.stderr.fd));
  const service = await Service.start({ ...settings, loopBudget: PRIVATE_LOOP }, log);
  collectWhenIdle(() => service.localBytes);
  servePipes(service, process.stdin, process.stdout, log);
  process.stdin.once("data", () => setImmediate(() => warmUp(BRIEF)));
}
