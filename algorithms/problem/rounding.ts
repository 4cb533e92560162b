/** Slack for rounding alone: equal weights must meet a floor of ln K. */
export const ROUNDING = 1e-12;
