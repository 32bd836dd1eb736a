import type { TriggerSource } from './source.js';

export const watchWebSocket: TriggerSource<string> = (url, { services }) => {
  services.warnings.push(`This Lull cannot listen to ${url}`);
  return () => undefined;
};
