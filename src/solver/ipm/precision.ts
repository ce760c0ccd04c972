/** How much care a path takes. */
export interface Precision {
  /** The error that a direction may have, as a share of the residuals that it is to remove. */
  readonly predictor: number;
  readonly corrector: number;
  /** What is added to H at first, and once the residuals are small. The less, the fewer refinements, but the sooner pivots are lost. */
  readonly regularisation: { readonly first: number; readonly last: number };
  /**
   * Whether it saves what solves it can: τ is held once it has found the scale of the answer, the rounding that H magnifies
   * is not refined, and the path ends at a point that is resolved.
   */
  readonly isBrief: boolean;
}

export const CAREFUL: Precision = {
  predictor: 0.1,
  corrector: 1e-3,
  regularisation: { first: 1e-8, last: 1e-8 },
  isBrief: false,
};

/** For a re-solve: its problem was well posed a moment ago, and a cold start follows if this fails. */
export const BRIEF: Precision = {
  predictor: 0.5,
  corrector: 0.03,
  regularisation: { first: 1e-10, last: 1e-12 },
  isBrief: true,
};
