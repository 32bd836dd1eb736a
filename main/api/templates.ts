import fs from 'node:fs';
import path from 'node:path';
import { packagePath } from '../base/paths.js';
import type { Template } from '../contract/views.js';
import { parseJobFile } from '../jobs/job-file.js';
import type { Handlers } from './handler.js';

/** An example opens with a comment: its first line is the title, and the rest says what it does. */
function templateOf(file: string): Template {
  const text = fs.readFileSync(packagePath('examples', file), 'utf8');
  const [title = file, ...description] = (/^(?:#.*\n)+/.exec(text)?.[0] ?? '')
    .split('\n')
    .map((line) => line.slice(1).trim());
  return {
    id: path.basename(file, '.yaml'),
    title,
    description: description.join(' ').trim(),
    jobs: parseJobFile(text, file).jobs,
  };
}

export const handlers: Handlers<'templates', unknown> = {
  'templates.list': () => ({
    templates: fs
      .readdirSync(packagePath('examples'))
      .filter((file) => file.endsWith('.yaml'))
      .map(templateOf),
  }),
};
