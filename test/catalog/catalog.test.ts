import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ALL_NEEDS } from '../../main/catalog/needs/index.js';
import { ALL_TRIGGERS } from '../../main/catalog/triggers/index.js';
import { ALL_WORK } from '../../main/kinds/index.js';
import { ROOT, sandbox } from '../support/sandbox.js';

const schema = fs.readFileSync(path.join(ROOT, 'dist', 'job-file.schema.json'), 'utf8');

test('every definition reaches the flags of `lull add` and the JSON Schema', async () => {
  const help = (await sandbox().lull('help', 'add', 'all')).stdout.replace(/\s+/g, ' ');
  const inputs = [...ALL_NEEDS.map(([, need]) => need.input), ...ALL_WORK.flatMap(([, work]) => work.inputs)];
  for (const { flag } of inputs.filter((input) => input.flag))
    expect(help).toContain(`${flag.usage} ${flag.help}`);
  for (const [kind, { form }] of ALL_TRIGGERS)
    expect(help).toContain(form ? `${kind}=${form.argument}` : `${kind},`);
  for (const [key] of [...ALL_NEEDS, ...ALL_WORK, ...ALL_TRIGGERS]) expect(schema).toContain(`"${key}"`);
});

test.each(ALL_NEEDS)(
  'the need %s has a flag, a field, and a signal in a simulation',
  (_key, { input, told, signal }) => {
    expect(input.flag?.usage).toMatch(/^--/);
    expect(input.control?.label).toBeTruthy();
    if (signal !== 'clock')
      expect(typeof signal === 'string' ? told.readings : told.probe).toBeTypeOf('function');
  },
);
