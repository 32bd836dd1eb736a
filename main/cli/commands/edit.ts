import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import { stringify } from 'yaml';
import { sameData } from '../../base/data.js';
import { LullError, badInput } from '../../base/errors.js';
import { shellWord, windowsWord } from '../../base/quote.js';
import { readTextFile } from '../../base/text-file.js';
import type { JobDetail } from '../../contract/views.js';
import { resolvePaths } from '../../host/home.js';
import { currentPlatform } from '../../platform/current.js';
import { confirm, isInteractive } from '../ask.js';
import { api, examples } from '../context.js';
import { type JsonOption, warn } from '../output.js';
import { reportChanges } from './apply.js';
import { listLinks } from './link.js';

const HEADING = '# Save and close to apply. An empty file changes nothing. Comments are not stored.\n';

async function editorCommand(): Promise<string> {
  const chosen = process.env.VISUAL || process.env.EDITOR;
  if (chosen) return chosen;
  const processes = await currentPlatform.processes();
  const search = process.env.PATH ?? '';
  const found = ['editor', 'nano', 'vi', 'notepad'].find((name) => processes.findProgram(name, search, '.'));
  if (!found) throw badInput('there is no editor; name one in the variable EDITOR');
  return found;
}

/** The variable may hold options, as in `code --wait`, so a shell reads it. */
function openIn(editor: string, file: string): void {
  const word = path.sep === '/' ? shellWord(file) : windowsWord(file);
  const { status, signal } = spawnSync(`${editor} ${word}`, { shell: true, stdio: 'inherit' });
  if (status !== 0)
    throw new LullError('failed', `the editor "${editor}" ended with ${signal ?? `exit ${status}`}`);
}

/** Gives the warnings, or null where the text changes nothing. */
async function store(job: JobDetail, yaml: string): Promise<string[] | null> {
  if (!yaml.replace(/^\s*#.*$/gm, '').trim()) return null;
  const { definition, warnings } = await api().call('jobs.preview', { yaml });
  if (sameData(definition, job.definition)) return null;
  try {
    await api().call('jobs.edit', { id: job.id, job: definition, base: job.definition });
  } catch (error) {
    if (!(error instanceof LullError) || error.code !== 'conflict') throw error;
    job.definition = (await api().call('jobs.get', { job: job.id })).definition;
    throw badInput(`${error.message}; saving once more replaces that change`);
  }
  return warnings;
}

async function editUntilValid(job: JobDetail, editor: string, file: string): Promise<string[] | null> {
  for (;;) {
    openIn(editor, file);
    try {
      return await store(job, await readTextFile(file));
    } catch (error) {
      if (!(error instanceof LullError) || error.code !== 'bad-input' || !isInteractive()) throw error;
      warn(error.message);
      if (!(await confirm('Edit it again?', true))) throw badInput('the job is unchanged');
    }
  }
}

export default function edit(command: Command): void {
  command.argument('<name>').option('--discard', 'start from the job, not from the text that was kept');
  examples(command, 'lull edit backup', "EDITOR='code --wait' lull edit backup").action(
    async (name: string, options: JsonOption & { discard?: boolean }) => {
      const job = await api().call('jobs.get', { job: name });
      const editor = await editorCommand();
      if (job.retired)
        throw badInput(`"${job.name}" is retired; put it back in ${job.source} to have it again`);
      if (job.linked && job.source) {
        openIn(editor, job.source);
        return listLinks(options);
      }
      const file = path.join(resolvePaths().home, 'edits', `job-${job.id}.yaml`);
      const original = HEADING + stringify(job.definition, { lineWidth: 0, aliasDuplicateObjects: false });
      fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
      if (options.discard || !fs.existsSync(file)) fs.writeFileSync(file, original, { mode: 0o600 });
      else warn('going on with the text that was kept; --discard starts from the job instead');
      const warnings = await editUntilValid(job, editor, file).catch((error: unknown) => {
        if (!fs.existsSync(file) || fs.readFileSync(file, 'utf8') === original)
          fs.rmSync(file, { force: true });
        else if (error instanceof Error)
          error.message += `\nYour text is kept in ${file}, and "lull edit" goes on with it.`;
        throw error;
      });
      fs.rmSync(file, { force: true });
      const edited = await api().call('jobs.get', { job: job.id });
      reportChanges(options, {
        jobs: [{ ...edited, change: warnings ? 'updated' : 'unchanged' }],
        warnings: warnings ?? [],
      });
    },
  );
}
