import { Vector } from './vector';

// These are the functions that harness/tasks/compiled.ts provides to the WebAssembly module.

export declare function setting(name: string, length: i32): f64;
export declare function readMarket(means: Vector<f64>, covariance: Vector<f64>): void;
export declare function rankAssets(into: Vector<i32>): void;
export declare function rankAscending(values: Vector<f64>, into: Vector<i32>): void;
export declare function rankDescending(values: Vector<f64>, into: Vector<i32>): void;
export declare function sortFirst(values: Vector<i32>, count: i32): void;

/** A field of the problem's model. Of a list it gives the length, and copies it to `into` unless that is 0. */
export declare function modelField(name: string, length: i32, into: usize): f64;
export declare function project(
  assets: Vector<i32>,
  weights: Vector<f64>,
  count: i32,
  withFloors: bool,
  invested: f64,
): f64;
export declare function invested(): f64;

/** Has the harness evaluate a portfolio, with this much budget left before it. Returns the best objective so far. */
export declare function offer(assets: Vector<i32>, weights: Vector<f64>, count: i32, remaining: i32): f64;
