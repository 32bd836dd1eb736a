import { resolveUserPath } from '../../../base/paths.js';
import type { Task } from '../../../engine/index.js';
import { type Address, isRemote } from '../places.js';
import { borgRepository } from './borg.js';
import type { Repository } from './repository.js';
import { resticRepository } from './restic.js';
import type { ToolContext } from './tool-runner.js';

const DRIVERS = { restic: resticRepository, borg: borgRepository };

export const placeOf = (to: string, cwd?: string): string => (isRemote(to) ? to : resolveUserPath(to, cwd));

export const openRepository = (address: Address, task: Task, context: ToolContext): Repository =>
  DRIVERS[address.with]({ ...address, to: placeOf(address.to, task.work.cwd) }, task, context);
