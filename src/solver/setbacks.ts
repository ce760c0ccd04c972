// What a session has learnt of its attempts, so that it does not pay for the same failure at every step.

/** An attempt that has lately failed, or has cost more than a cold solve, more often than it has paid. */
export interface Setback {
  /** By how many times. */
  readonly losses: number;
  /** How many more solves pass it over. */
  readonly wait: number;
  /** How far from optimal the start was when it last lost. */
  readonly distance: number;
}

/** By the attempt's name. They are stored with the basic set, so every replica takes the same path. */
export type Setbacks = Readonly<Record<string, Setback>>;

/** The wait after so many losses. One is no pattern, and the last is still short enough to notice calmer data. */
const WAITS = [0, 0, 4, 16, 64];
/** From a start that is so many times nearer, an attempt does not wait. */
const NEARER = 10;

/** The setbacks as one solve finds them, and as it leaves them. */
export class Experience {
  private distance?: number;

  /** `measure` gives the distance of this solve's start. Without a setback, it is never needed. */
  constructor(
    public setbacks: Setbacks | undefined,
    private readonly measure: () => number,
  ) {}

  /** Whether this solve should pass the attempt over. Ask once. */
  passesOver(name: string): boolean {
    const known = this.setbacks?.[name];
    if (!known || !(known.wait > 0 && NEARER * this.distanceOfStart >= known.distance)) return false;
    this.set(name, { ...known, wait: known.wait - 1 });
    return true;
  }

  hasLost(name: string): boolean {
    return this.setbacks?.[name] !== undefined;
  }

  /** An attempt loses once by failing, and once by costing more than a cold solve. With neither, it has paid. */
  note(name: string, hasFailed: boolean, wasDear = false): void {
    const known = this.setbacks?.[name];
    const lost = Number(hasFailed) + Number(wasDear);
    if (lost > 0) {
      const losses = Math.min((known?.losses ?? 0) + lost, WAITS.length - 1);
      this.set(name, { losses, wait: WAITS[losses], distance: this.distanceOfStart });
    } else if (known) {
      this.set(name, known.losses > 1 ? { ...known, losses: known.losses - 1, wait: 0 } : undefined);
    }
  }

  private get distanceOfStart(): number {
    this.distance ??= this.measure();
    return this.distance;
  }

  private set(name: string, setback: Setback | undefined): void {
    const { [name]: _, ...others } = this.setbacks ?? {};
    this.setbacks = setback ? { ...others, [name]: setback } : Object.keys(others).length > 0 ? others : undefined;
  }
}
