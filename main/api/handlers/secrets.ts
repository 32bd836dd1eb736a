import { LullError } from '../../engine/errors.js';
import type { Handlers } from './index.js';

const refuse = (): never => {
  throw new LullError('failed', 'this Lull has no secret store');
};

export const handlers: Handlers<`secrets.${'list' | 'set' | 'remove'}`> = {
  'secrets.list': refuse,
  'secrets.set': refuse,
  'secrets.remove': refuse,
};
