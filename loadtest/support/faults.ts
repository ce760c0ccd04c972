// A deployment on loopback, and the faults that can be done to it. Each is mended before it returns.
import { once } from "node:events";
import { connect } from "node:net";
import { type Server, startHotcone, until } from "../../test/support/processes.js";
import { type Faults, restart, type Storage } from "./redis-faults.js";
import { times } from "./workload.js";

const PENDING_BYTES = `${2 ** 24}`;

/** Two replicas and a job worker, which wait for Redis's own replicas. */
export class Deployment {
  private constructor(
    readonly replicas: readonly Server[],
    private readonly worker: Server,
    readonly storage: Storage,
  ) {}

  static async start(storage: Storage): Promise<Deployment> {
    const env = {
      REDIS_URL: storage.url,
      REDIS_WAIT_REPLICAS: "1",
      LOG_LEVEL: "error",
      JOB_LEASE_SECONDS: "2",
      MAX_REQUEST_SECONDS: "4",
      MAX_BODY_BYTES: PENDING_BYTES,
      MAX_PENDING_BYTES: PENDING_BYTES,
    };
    const replicas = await Promise.all(times(2, () => startHotcone("serve", { ...env, JOB_WORKERS: "0" })));
    return new Deployment(replicas, await startHotcone("worker", env), storage);
  }

  /** `batchPath` is where a batch of what-ifs gets a large reply. */
  faults(batchPath: string): Faults {
    const [one, other] = this.replicas;
    return {
      "a replica killed": (ms) => restart(one, ms),
      "the other replica killed": (ms) => restart(other, ms),
      "the worker killed": (ms) => restart(this.worker, ms),
      "slow readers": () => readSlowly(one, batchPath),
      ...this.storage.faults,
    };
  }
}

/** Asks for large replies and never reads them, until the service has been seen to hold them and to let them go. */
async function readSlowly({ port, url }: Server, path: string): Promise<void> {
  const body = JSON.stringify({ perturbations: times(1000, () => ({})) });
  const head = `POST ${path} HTTP/1.1\r\nhost: x\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
  const sockets: ReturnType<typeof connect>[] = [];
  const isHolding = async (): Promise<boolean> => {
    const metrics = await (await fetch(`${url}/metrics`)).text();
    return Number(/^hotcone_memory_bytes{part="requests"} (\d+)/m.exec(metrics)?.[1]) > 2 ** 22;
  };
  // One at a time: on a busy machine, several batches would only run each other out of time.
  const addReader = async (): Promise<boolean> => {
    const socket = connect(port, "127.0.0.1").on("error", () => {});
    sockets.push(socket);
    socket.write(`${head}\r\n\r\n${body}`);
    await once(socket, "readable");
    return isHolding();
  };
  await until("a reply that is held", addReader, 120_000);
  await until("the readers to be dropped", async () => !(await isHolding()));
  for (const socket of sockets) socket.destroy();
}
