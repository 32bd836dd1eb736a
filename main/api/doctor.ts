import type { Api } from '../contract/methods.js';
import { type DoctorParts, examine } from '../checks/doctor.js';
import type { Handlers } from './handler.js';

export const handlers: Handlers<'doctor', DoctorParts & { api: Api }> = {
  'doctor.run': async (parts) => ({ checks: await examine(parts, parts.api) }),
};
