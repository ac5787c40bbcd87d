import type { RareHistory } from '../rare-histories';
export const RARE_HISTORIES: RareHistory[] = [];
