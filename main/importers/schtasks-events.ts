import { badInput } from '../base/errors.js';
import type { Trigger } from '../catalog/triggers/index.js';
import type { Translation } from './importer.js';
import { parseXml } from './xml.js';

/* The events of Windows' logs that mean what one of Lull's triggers does. */

/** By provider, without `Microsoft-Windows-`, and id. `data` is the one further test that the query must have. */
const EVENTS: Partial<Record<string, { on: Trigger; data?: RegExp }>> = {
  'power-troubleshooter 1': { on: 'resume' },
  'kernel-power 107': { on: 'resume' },
  // The end of Modern Standby.
  'kernel-power 507': { on: 'resume' },
  'kernel-power 105': { on: 'ac', data: /AcOnline['"]\s*\]\s*=\s*['"]true/i },
  'networkprofile 10000': { on: 'online' },
};

/** Each id goes with the provider that was named last before it, or else with its log's. */
function eventsIn(query: string, log: string): string[] {
  let provider = log.replace(/\/.*/, '');
  return [...query.matchAll(/Provider\s*\[\s*@Name\s*=\s*['"]([^'"]+)|EventID\s*=\s*['"]?(\d+)/gi)].flatMap(
    ([, name, id]) => {
      provider = name ?? provider;
      return id ? `${provider.replace(/^Microsoft-Windows-/i, '')} ${id}` : [];
    },
  );
}

export function triggersOfEvents(subscription: string, job: Translation): Trigger[] {
  const parts = parseXml(subscription).flatMap((list) => list.children.flatMap((query) => query.children));
  const triggers = new Set<Trigger>();
  const others: string[] = [];
  for (const part of parts) {
    const events = part.name === 'Select' ? eventsIn(part.text, part.attribute('Path') ?? '') : [];
    if (!events.length) others.push(`a ${part.name} of other events`);
    for (const event of events) {
      const known = EVENTS[event.toLowerCase()];
      if (!known || known.data?.test(part.text) === false) others.push(`the event ${event}`);
      else triggers.add(known.on);
      if (known && !known.data && /EventData|UserData/i.test(part.text))
        job.warn(`EventTrigger: the job runs at each event ${event}, whatever its data`);
    }
  }
  if (!triggers.size) throw badInput(`Lull has no trigger for ${others[0] ?? 'its events'}`);
  if (others.length) job.warn(`EventTrigger: ${others.join(', ')} is left out: Lull has no such trigger`);
  return [...triggers];
}
