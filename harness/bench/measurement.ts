import { Bench } from 'tinybench';

export interface Measurement {
  readonly section: string;
  readonly name: string;
  readonly unit: string;
  /** The median. Lower is better. */
  readonly value: number;
  /** The relative margin of error of the mean, in percent. */
  readonly margin: number;
  readonly samples: number;
  readonly note?: string;
}

/** Times `action`, in nanoseconds for each of the `operations` that one call of it performs. */
export async function timed(
  action: () => unknown,
  operations: number,
  milliseconds: number,
): Promise<Pick<Measurement, 'value' | 'margin' | 'samples'>> {
  const bench = new Bench({
    time: milliseconds,
    iterations: 3,
    warmupTime: milliseconds / 2,
    warmupIterations: 1,
    throws: true,
  });
  const [{ result }] = await bench
    .add('', action, { async: action.constructor.name === 'AsyncFunction' })
    .run();
  if (result.state !== 'completed') throw new Error(`a benchmark ended as ${result.state}`);
  const { p50, rme, samplesCount } = result.latency;
  return { value: (1e6 * p50) / operations, margin: rme, samples: samplesCount };
}
