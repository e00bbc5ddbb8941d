export { Checkpoint } from './checkpoint.js';
export { type FollowedBatch, type FollowOptions, followFile } from './follow.js';
export type { Position } from './position.js';
