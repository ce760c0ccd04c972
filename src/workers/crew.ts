// Which threads there are. The regular ones are always there, and a few spares come and go.
import type { Protocol } from "./protocol.js";
import { type Host, Runner } from "./runner.js";

/** Enough that one owner's solves, reads and jobs together cannot take them all. */
const MOST_SPARES = 4;
/** After so many rounds of tidying, an unused spare ends, and a thread whose memory lies unused makes way for a new one. */
const ROUNDS = 3;

export interface Census {
  /** Regular threads. */
  readonly alive: number;
  readonly spares: number;
  readonly busy: number;
  readonly crashes: number;
  readonly renewals: number;
  readonly heldBytes: number;
  readonly keptBytes: number;
}

export class Crew<P extends Protocol> {
  /** By their numbers. The spares follow the regular ones. */
  readonly places: (Runner<P> | undefined)[];
  /** Also those that are about to take a place, or have just left one. */
  private readonly all = new Set<Runner<P>>();
  private readonly host: Host<P>;
  private readonly tidier: NodeJS.Timeout;
  private crashes = 0;
  private renewals = 0;
  private isRenewing = false;

  constructor(
    readonly size: number,
    host: Omit<Host<P>, "onCrash">,
    private readonly tidyMs: number,
  ) {
    this.host = { ...host, onCrash: () => this.crashes++ };
    this.places = Array.from({ length: size }, () => this.hire());
    this.tidier = setInterval(() => this.tidy(), tidyMs).unref();
  }

  get census(): Census {
    const sum = (runners: Iterable<Runner<P> | undefined>, count: (runner: Runner<P>) => number | boolean): number =>
      [...runners].reduce((total, runner) => total + Number(runner ? count(runner) : 0), 0);
    return {
      alive: sum(this.places.slice(0, this.size), ({ isAlive }) => isAlive),
      spares: sum(this.places.slice(this.size), () => 1),
      busy: sum(this.all, ({ isAlive, isIdle }) => isAlive && !isIdle),
      crashes: this.crashes,
      renewals: this.renewals,
      heldBytes: sum(this.all, ({ heldBytes }) => heldBytes),
      keptBytes: sum(this.all, ({ keptBytes }) => keptBytes),
    };
  }

  /** Set while no regular thread can be started. */
  get startFailure(): Error | undefined {
    const hasHope = this.places.some((runner, place) => place < this.size && !runner?.startFailure);
    return hasHope ? undefined : this.places[0]?.startFailure;
  }

  async start(): Promise<void> {
    await Promise.all([...this.all].map((runner) => runner.start()));
  }

  /** Sees to it that so many threads are about to be ready, if there is room. */
  startSpares(wanted: number): void {
    let coming = this.places.filter((runner) => runner && !runner.isAlive).length;
    for (let place = this.size; place < this.size + MOST_SPARES && coming < wanted; place++) {
      if (this.places[place]) continue;
      const spare = this.hire();
      this.places[place] = spare;
      // A runner whose thread fails to start tries again by itself.
      spare.start().catch(() => {});
      coming++;
    }
  }

  forget(name: string): void {
    for (const runner of this.all) runner.forget(name);
  }

  async close(): Promise<void> {
    clearInterval(this.tidier);
    await Promise.all([...this.all].map((runner) => runner.stop()));
  }

  private hire(): Runner<P> {
    const runner = new Runner(this.host);
    this.all.add(runner);
    return runner;
  }

  private tidy(): void {
    const longAgo = performance.now() - ROUNDS * this.tidyMs;
    this.places.forEach((runner, place) => {
      if (place >= this.size && runner?.isIdle && runner.busySince < longAgo) this.replace(place, undefined);
      else if (runner && runner.bloatedFor >= ROUNDS && !this.isRenewing) this.renew(place);
      else runner?.tidy();
    });
  }

  /** The old thread serves until the new one is ready. */
  private async renew(place: number): Promise<void> {
    const fresh = this.hire();
    this.isRenewing = true;
    try {
      await fresh.start();
      this.replace(place, fresh);
      this.renewals++;
      this.host.onIdle();
    } catch {
      await this.dismiss(fresh);
    }
    this.isRenewing = false;
  }

  private replace(place: number, successor: Runner<P> | undefined): void {
    const runner = this.places[place];
    this.places[place] = successor;
    if (runner) this.dismiss(runner);
  }

  private async dismiss(runner: Runner<P>): Promise<void> {
    await runner.retire();
    this.all.delete(runner);
  }
}
