// A client of one Redis server, of a group watched by Sentinel, or of a Cluster.
import { isIP } from "node:net";
import { Cluster, Command, Redis, type RedisOptions } from "ioredis";
import type { Endpoint, RedisAddress } from "./address.js";

export type Client = Redis | Cluster;

export interface RedisSettings {
  readonly address: RedisAddress;
  /** Certificates to trust, in PEM, in place of the system's. */
  readonly ca?: string;
  readonly sentinelPassword?: string;
  readonly timeoutMs: number;
  /** How many Redis replicas must hold a write before it is acknowledged. */
  readonly waitReplicas: number;
}

const retryDelay = (attempts: number): number => Math.min(50 * attempts, 500);

/**
 * A client for callers who wait: a command fails at once while Redis is away, and is never sent a second
 * time, so a step that was refused cannot be applied later behind the caller's back.
 */
export function connectImpatiently(settings: RedisSettings): Client {
  return connect(settings, {
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
    socketTimeout: settings.timeoutMs,
  });
}

/** A client for job workers, whose commands wait until Redis is back. One may block for `blockMs` by its own wish. */
export const connectPatiently = (settings: RedisSettings, blockMs: number): Client =>
  connect(settings, {
    enableOfflineQueue: true,
    maxRetriesPerRequest: null,
    socketTimeout: settings.timeoutMs + blockMs,
  });

/** If SELECT is refused, ioredis goes on in db 0, which may be another service's. This client hangs up instead. */
class RedisInItsDb extends Redis {
  constructor(options: Omit<RedisOptions, "replyMapping">) {
    super(options);
    this.on("error", ({ command }: Error & { command?: { name: string } }) => {
      if (command?.name === "select") this.stream.destroy();
    });
  }

  override duplicate = ((changes?: object) => new RedisInItsDb({ ...this.options, ...changes })) as Redis["duplicate"];
}

function connect({ address, ca, sentinelPassword, timeoutMs }: RedisSettings, manner: RedisOptions): Client {
  const { topology, nodes, usesTls, username, password, masterName, db } = address;
  // Node sends a host's name in the handshake only when told to, and a front that serves many may need it.
  const tlsFor = (host?: string) => (usesTls ? { ca, servername: host && !isIP(host) ? host : undefined } : undefined);
  const { enableOfflineQueue, ...ofNode } = manner;
  const common = { ...ofNode, username, password, connectTimeout: timeoutMs };
  if (topology === "cluster") {
    const withTls = (node: Endpoint) => ({ ...node, tls: tlsFor(node.host) });
    const cluster = new Cluster(nodes.map(withTls), {
      redisOptions: { ...common, tls: tlsFor() },
      natMap: (name) => withTls(splitName(name)),
      enableOfflineQueue,
      // If this check finds the Cluster down, connect() never settles. A job worker awaits it, and would stop for good.
      enableReadyCheck: !enableOfflineQueue,
      clusterRetryStrategy: retryDelay,
      slotsRefreshInterval: 1000,
      // A certificate names a host, so hosts must not be turned into addresses first.
      dnsLookup: (host, found) => found(null, host),
      ...(!enableOfflineQueue && { retryDelayOnFailover: 0, retryDelayOnClusterDown: 0 }),
    });
    // Left to connect on first use, a node would refuse the commands that come meanwhile.
    const connectMasters = (): void => {
      const idle = cluster.status === "ready" ? mastersOf(cluster).filter(({ status }) => status === "wait") : [];
      for (const node of idle) node.connect().catch(() => {});
    };
    return cluster.on("ready", connectMasters).on("refresh", connectMasters);
  }
  const options = {
    ...common,
    db,
    enableOfflineQueue,
    retryStrategy: retryDelay,
    // After a failover the old master may still answer, as a replica.
    reconnectOnError: (error: Error) => error.message.startsWith("READONLY"),
  };
  const [{ host, port }] = nodes;
  if (topology === "server") return new RedisInItsDb({ ...options, host, port, tls: tlsFor(host) });
  return new RedisInItsDb({
    ...options,
    sentinels: [...nodes],
    name: masterName,
    tls: usesTls ? { ca } : undefined,
    natMap: (name) => ({ ...splitName(name), ...tlsFor(splitName(name).host) }),
    sentinelPassword,
    // All sentinels share these options.
    sentinelTLS: tlsFor(nodes.every((node) => node.host === host) ? host : undefined),
    enableTLSForSentinelMode: usesTls,
    sentinelRetryStrategy: retryDelay,
    sentinelCommandTimeout: timeoutMs,
    failoverDetector: true,
  });
}

/** ioredis names a node HOST:PORT, with no brackets round an IPv6 address. */
function splitName(name: string): Endpoint {
  const colon = name.lastIndexOf(":");
  return { host: name.slice(0, colon), port: Number(name.slice(colon + 1)) };
}

export const mastersOf = (client: Client): Redis[] => (client instanceof Cluster ? client.nodes("master") : [client]);

export const slotOf = (key: string): number => new Command("get", [key]).getSlot() as number;

/** The connection to the server that is believed to hold a key. One that does not will say where it is. */
export function masterOf(client: Client, key: string): Redis {
  if (!(client instanceof Cluster)) return client;
  const name = client.slots[slotOf(key)]?.[0];
  const masters = mastersOf(client);
  const master = masters.find(({ options: { host, port } }) => `${host}:${port}` === name) ?? masters[0];
  if (!master) throw new Error("No master of the Cluster is known");
  return master;
}
