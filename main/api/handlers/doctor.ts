import { examine } from '../doctor.js';
import { type Handlers, handle } from './index.js';

export const handlers: Handlers<'doctor.run'> = {
  'doctor.run': async (services) => ({
    checks: await examine(services, { call: (method, params) => handle(services, method, params) }),
  }),
};
