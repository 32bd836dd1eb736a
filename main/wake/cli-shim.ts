import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { LullError } from '../base/errors.js';
import { shellWord } from '../base/quote.js';
import type { Launcher } from '../platform/entries.js';

const HEAD = '#!/bin/sh\n# The command line of the Lull app.\n';

const shimFile = (): string => path.join(os.homedir(), '.local', 'bin', 'lull');
const isOwn = (file: string): boolean => fs.readFileSync(file, 'utf8').startsWith(HEAD);

/** An AppImage, a zip or a dmg has no installer to put `lull` on the PATH. This does, and gives the file. */
export function installCliShim({ cli, env }: Launcher): string {
  const file = shimFile();
  if (fs.existsSync(file) && !isOwn(file))
    throw new LullError('failed', `${file} is another program; move it away first`);
  const variables = Object.entries(env).map((pair) => pair.join('='));
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, `${HEAD}${[...variables, 'exec', ...cli.map(shellWord)].join(' ')} "$@"\n`, {
    mode: 0o755,
  });
  return file;
}

export function removeCliShim(): void {
  if (fs.existsSync(shimFile()) && isOwn(shimFile())) fs.rmSync(shimFile());
}
