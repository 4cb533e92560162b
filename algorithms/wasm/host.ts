import { Vector } from './vector';

// What harness/tasks/compiled.ts provides.

export declare function setting(name: string, length: i32): f64;
export declare function readMarket(means: Vector<f64>, covariance: Vector<f64>): void;
export declare function rankAssets(into: Vector<i32>): void;
export declare function rankAscending(values: Vector<f64>, into: Vector<i32>): void;
export declare function rankDescending(values: Vector<f64>, into: Vector<i32>): void;
export declare function sortFront(values: Vector<i32>, count: i32): void;

/** Has the harness evaluate a portfolio, with this much budget left before it. Returns the best objective so far. */
export declare function offer(assets: Vector<i32>, weights: Vector<f64>, remaining: i32): f64;
