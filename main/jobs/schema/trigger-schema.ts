import * as z from 'zod';
import { sameData } from '../../base/data.js';
import { badInput } from '../../base/errors.js';
import * as fields from '../../catalog/fields.js';
import { ALL_TRIGGERS, type Trigger } from '../../catalog/triggers/index.js';

interface Form {
  kind: string;
  keys: Record<string, z.ZodType>;
}

const words = ALL_TRIGGERS.flatMap(([kind, { form }]) => (form ? [] : [kind])) as [string, ...string[]];

const SYNONYMS = {
  login: 'logon, sign in, boot, reboot, @reboot, startup',
  resume: 'wake, wake up, waking',
  ac: 'mains, power, plugged in, plug in',
  online: 'network, connected, back online, reconnect',
};

/** The keys of all forms are read together, so that a misspelt one gets the nearest of them all. */
function ofOneForm(forms: Form[], given: Record<string, unknown>): Trigger {
  const [form, another] = forms.filter(({ kind }) => given[kind] !== undefined);
  if (!form || another || sameData(given[form.kind], []))
    throw badInput(`needs exactly one of ${forms.map(({ kind }) => kind).join(', ')}`);
  const stray = Object.keys(given).find((key) => !(key in form.keys));
  if (stray === undefined) return given as Trigger;
  const owners = forms.filter(({ keys }) => stray in keys);
  const options = Object.keys(owners[0]?.keys ?? {}).filter((key) => key !== owners[0]?.kind);
  throw badInput(
    `${options.join(' and ')} ${options.length > 1 ? 'go' : 'goes'} with ${owners.map(({ kind }) => kind).join(' or ')}`,
  );
}

export function triggerSchema(): z.ZodType<Trigger> {
  const forms = ALL_TRIGGERS.flatMap(([kind, { form }]) =>
    form ? [{ kind, keys: form.schema(fields) as Form['keys'] }] : [],
  );
  return z.union([
    fields
      .section(
        fields.optionalKeys<Record<string, unknown>>(forms.flatMap(({ keys }) => Object.entries(keys))),
      )
      .transform(fields.reading((given) => ofOneForm(forms, given))),
    z
      .string()
      .meta({ examples: words })
      .pipe(fields.keyword(words, SYNONYMS) as z.ZodType<string, string>),
  ]) as z.ZodType<Trigger>;
}
