/** The work could not be finished, through no fault in the input: a full disk, a lost Redis, a failed task. */
export class UnfinishedError extends Error {
  override readonly name = 'UnfinishedError';
}
