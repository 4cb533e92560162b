/** How long the harness waits, in milliseconds. They are read where they are used, so that tests can shorten them. */
export const timings = {
  /** Idle threads are kept this long for the next experiment. */
  spareThreads: 1000,
  /** The most that a run steps back before it claims a folder again. */
  lockBackOff: 128,
  /** The least time that the speed gate gives an algorithm in each round. */
  speedRound: 1500,
  /** How often workers look for runs that have begun or ended. */
  poll: 250,
  /** How often a coordinator puts back what Redis has lost. */
  upkeep: 2000,
  /** A worker that is silent for this long is taken for dead, and its tasks go to another. */
  taskLock: 8000,
};
