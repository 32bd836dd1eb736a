import { type Paths, pathsIn } from '../base/paths.js';
import { currentPlatform } from '../platform/current.js';

export const resolvePaths = (folder = process.env.LULL_HOME || currentPlatform.defaultHome()): Paths =>
  pathsIn(folder);
