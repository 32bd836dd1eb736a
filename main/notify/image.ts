import type { Services } from '../host/services.js';

/** A local copy of a notice's image, where there is one to be had. */
export function fetchImage(_url: string, _services: Services): Promise<string | undefined> {
  return Promise.resolve(undefined);
}
