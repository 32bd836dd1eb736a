import fs from 'node:fs';
import { expect, test } from 'vitest';
import * as kinds from '../../main/contract/kinds.js';
import { METHODS } from '../../main/contract/methods.js';
import * as jobs from '../../main/contract/methods/jobs.js';
import * as setup from '../../main/contract/methods/setup.js';

test('no method hides another of its name', () => {
  const areas = [jobs, setup, kinds].flatMap(Object.values);
  expect(areas.flatMap(Object.keys)).toEqual(Object.keys(METHODS));
});

test('the published types of the methods need no zod', () => {
  const types = new URL('../../dist/types/main/', import.meta.url);
  const files = fs
    .readdirSync(types, { recursive: true })
    .filter((file) => /(methods?|contract)\b.*\.d\.ts$/.test(file));
  const withZod = files.filter((file) =>
    /["'](zod|\.[./]*(contract\/)?fields\.js)/.test(fs.readFileSync(new URL(file, types), 'utf8')),
  );
  expect(withZod).toEqual([expect.stringMatching(/fields\.d\.ts$/)]);
});
